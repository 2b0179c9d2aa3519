#include "decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "big_integer.h"

/* No double, and no midpoint of two, has more than 768 significant digits. Of
 * any further digits, it matters only whether all are zero. */
enum { MOST_DIGITS = 780 };

/* The whole number with these digits, times 10^power. */
typedef struct {
  int count, power;
  unsigned char digit[MOST_DIGITS + 1];
} decimal;

/* x = significand 2^power, where 2^power is the gap to the next double. */
static uint64_t split(double x, int *power) {
  int exponent = DBL_MIN_EXP;
  if (x >= DBL_MIN)
    frexp(x, &exponent);
  *power = exponent - DBL_MANT_DIG;
  return (uint64_t)ldexp(x, -*power);
}

/* Whether d rounds to a double above x. */
static bool rounds_above(const decimal *d, double x) {
  int power;
  const uint64_t significand = split(x, &power);
  fp_big value, midpoint;
  fp_big_set(&value, 0);
  for (int i = 0; i < d->count; i++)
    fp_big_scale(&value, 10, d->digit[i]);
  fp_big_set(&midpoint, 2 * significand + 1);
  fp_big_raise(&value, 5, d->power);
  fp_big_raise(&midpoint, 5, -d->power);
  fp_big_raise(&value, 2, d->power - (power - 1));
  fp_big_raise(&midpoint, 2, (power - 1) - d->power);
  const int side = fp_big_compare(&value, &midpoint);
  return side > 0 || (side == 0 && significand % 2 == 1);
}

static double nearest_double(const decimal *d) {
  static const double ten_to[] = {
      1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
      1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (d->count == 0 || d->count + d->power < -324)
    return 0;
  if (d->count + d->power > 309)
    return INFINITY;
  const int leading = d->count < 19 ? d->count : 19;
  const int power = d->power + d->count - leading;
  uint64_t whole = 0;
  for (int i = 0; i < leading; i++)
    whole = 10 * whole + d->digit[i];
#if FLT_EVAL_METHOD == 0
  /* One operation on two exact numbers is correctly rounded. */
  if (d->count <= DBL_DIG && power >= -22 && power <= 22)
    return power < 0 ? (double)whole / ten_to[-power]
                     : (double)whole * ten_to[power];
#else
  (void)ten_to;
#endif
  /* A guess within a few doubles of the answer. */
  double x = fmin(ldexp((double)whole * pow(5, power), power), DBL_MAX);
  while (x > 0 && !rounds_above(d, nextafter(x, 0)))
    x = nextafter(x, 0);
  while (x <= DBL_MAX && rounds_above(d, x))
    x = nextafter(x, INFINITY);
  return x;
}

static int digit_value(char c, int base) {
  if (c >= '0' && c <= '9')
    return c - '0';
  return base == 16 && c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* Reads digits around an optional point, and gives in `places` the power of the
 * base that scales those kept. Returns what follows, or NULL without digits. */
static const char *read_digits(const char *text, int base, decimal *d,
                               int64_t *places) {
  bool point = false, any = false, dropped = false;
  d->count = 0;
  *places = 0;
  for (;; text++) {
    const int digit = digit_value(*text, base);
    if (*text == '.' && !point) {
      point = true;
      continue;
    }
    if (digit < 0)
      break;
    any = true;
    *places -= point;
    if (d->count == MOST_DIGITS) {
      dropped |= digit > 0;
      ++*places;
    } else if (d->count > 0 || digit > 0) {
      d->digit[d->count++] = (unsigned char)digit;
    }
  }
  if (dropped) {
    d->digit[d->count++] = 1;
    --*places;
  }
  return any ? text : NULL;
}

/* Returns what follows, or NULL without digits. */
static const char *read_exponent(const char *text, int64_t *exponent) {
  const int sign = *text == '-' ? -1 : 1;
  text += *text == '-' || *text == '+';
  const char *first = text;
  int64_t size = 0;
  for (; digit_value(*text, 10) >= 0; text++)
    if (size < INT64_C(1) << 40) /* beyond the length of any text */
      size = 10 * size + digit_value(*text, 10);
  *exponent = sign * size;
  return text > first ? text : NULL;
}

/* Any power beyond these bounds gives zero or infinity all the same. */
static int bounded(int64_t power) {
  return (int)(power < -9999 ? -9999 : power > 9999 ? 9999 : power);
}

static double from_hexadecimal(const decimal *d, int64_t power) {
  const int leading = d->count < 16 ? d->count : 16;
  uint64_t whole = 0;
  for (int i = 0; i < leading; i++)
    whole = 16 * whole + d->digit[i];
  return ldexp((double)whole, bounded(power + 4 * (d->count - leading)));
}

double fp_read_number(const char *text) {
  const double sign = *text == '-' ? -1 : 1;
  text += *text == '-' || *text == '+';
  const bool hexadecimal = text[0] == '0' && text[1] == 'x';
  decimal d;
  int64_t places, exponent = 0;
  text = hexadecimal ? read_digits(text + 2, 16, &d, &places)
                     : read_digits(text, 10, &d, &places);
  if (text && (hexadecimal ? *text == 'p' : *text == 'e' || *text == 'E'))
    text = read_exponent(text + 1, &exponent);
  const bool percent = text && *text == '%';
  if (!text || text[percent] != '\0')
    return NAN;
  if (hexadecimal)
    return sign * from_hexadecimal(&d, 4 * places + exponent) /
           (percent ? 100 : 1);
  d.power = bounded(places + exponent - 2 * percent);
  return sign * nearest_double(&d);
}

static void drop_final_zeros(decimal *d) {
  for (; d->count > 0 && d->digit[d->count - 1] == 0; d->count--)
    d->power++;
}

/* Every digit of a positive x. */
static void expand(double x, decimal *d) {
  int power;
  fp_big whole;
  fp_big_set(&whole, split(x, &power));
  fp_big_raise(&whole, 2, power);
  fp_big_raise(&whole, 5, -power);
  int first = MOST_DIGITS;
  while (whole.used > 0) {
    uint32_t nine = fp_big_divide(&whole, 1000000000);
    for (int i = 0; i < 9 && (nine > 0 || whole.used > 0); i++, nine /= 10)
      d->digit[--first] = (unsigned char)(nine % 10);
  }
  d->count = MOST_DIGITS - first;
  d->power = power < 0 ? power : 0;
  memmove(d->digit, d->digit + first, d->count);
  drop_final_zeros(d);
}

/* Cuts `exact` to fewer digits, rounding up or down. */
static void cut(const decimal *exact, int count, bool up, decimal *d) {
  memcpy(d->digit, exact->digit, count);
  while (up && count > 0 && d->digit[count - 1] == 9)
    count--;
  d->power = exact->power + exact->count - count;
  if (count == 0)
    d->digit[count++] = 0;
  d->digit[count - 1] += up;
  d->count = count;
  drop_final_zeros(d);
}

/* Finds the shortest decimal that reads back as x. For a normal double at most
 * one decimal of DBL_DIG digits or fewer does so, and the search starts there.
 * Both roundings are tried, since at a power of two the farther one may read
 * back where the nearer does not. */
static void shortest(double x, decimal *d) {
  decimal exact;
  expand(x, &exact);
  for (int count = x < DBL_MIN ? 1 : DBL_DIG; count < exact.count; count++) {
    const bool tie = exact.digit[count] == 5 && count + 1 == exact.count;
    const bool up = tie ? exact.digit[count - 1] % 2 : exact.digit[count] >= 5;
    for (int farther = 0; farther < 2; farther++) {
      cut(&exact, count, up != farther, d);
      if (nearest_double(d) == x)
        return;
    }
  }
  cut(&exact, exact.count, false, d);
}

void fp_write_number(double x, char *text) {
  decimal d;
  d.count = 1;
  d.power = d.digit[0] = 0;
  if (x != 0)
    shortest(fabs(x), &d);
  if (signbit(x))
    *text++ = '-';
  const int exponent = d.count + d.power - 1;
  const bool plain = exponent >= -4 && exponent < DBL_DIG;
  const int units = plain ? exponent : 0; /* the digit before the point */
  for (int i = units < 0 ? units : 0; i < d.count || i <= units; i++) {
    if (i == units + 1)
      *text++ = '.';
    *text++ = (char)('0' + (i >= 0 && i < d.count ? d.digit[i] : 0));
  }
  *text = '\0';
  if (!plain)
    snprintf(text, 8, "e%+03d", exponent % 1000);
}
