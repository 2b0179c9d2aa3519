/* What readxl does not tell of a worksheet's XML; see R/table-excel.R. */
#include <limits.h>
#include <string.h>

#include "calls.h"
#include "glue.h"

typedef struct {
  const char *at, *end;
} span;

typedef struct {
  span name, attributes; /* The name has no prefix. */
  bool opens, closes;
} tag;

/* The kinds of mark, in the order in which xlsx_marks() names them. */
enum { ERROR_CELL = 1, NO_VALUE, ZERO_VALUE, HIDDEN_ROW, HIDDEN_COLUMNS };

/* A mark is five numbers: its kind, its row and column (or its first and last
 * columns), and the offset and length of the cell's value. */
typedef struct {
  double *marks; /* NULL while they are only counted */
  int count;
  double rows, columns;
  bool calculated; /* Whether any formula has a value other than 0. */
} sheet;

static bool is_space(char c) {
  return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

static bool is(span text, const char *word) {
  const size_t length = strlen(word);
  return (size_t)(text.end - text.at) == length &&
         memcmp(text.at, word, length) == 0;
}

static bool starts(span text, const char *word) {
  const size_t length = strlen(word);
  return (size_t)(text.end - text.at) >= length &&
         memcmp(text.at, word, length) == 0;
}

static void pass_until(span *text, const char *word) {
  while (text->at < text->end && !(*text->at == *word && starts(*text, word)))
    text->at++;
}

static span trimmed(span text) {
  while (text.at < text.end && is_space(*text.at))
    text.at++;
  while (text.at < text.end && is_space(text.end[-1]))
    text.end--;
  return text;
}

/* Moves past the next tag, if there is one. */
static bool next_tag(span *xml, tag *found) {
  for (pass_until(xml, "<"); starts(*xml, "<!"); pass_until(xml, "<"))
    pass_until(xml, starts(*xml, "<!--")  ? "-->"
                    : starts(*xml, "<![") ? "]]>"
                                          : ">");
  if (xml->at == xml->end)
    return false;
  found->opens = !starts(*xml, "</");
  const char *at = found->name.at = xml->at + (found->opens ? 1 : 2);
  for (; at < xml->end && !is_space(*at) && *at != '/' && *at != '>'; at++)
    if (*at == ':')
      found->name.at = at + 1;
  found->name.end = found->attributes.at = at;
  for (char quote = 0; at < xml->end && (quote || *at != '>'); at++)
    if (*at == quote || (!quote && (*at == '"' || *at == '\'')))
      quote = quote ? 0 : *at;
  if (at == xml->end)
    return false;
  found->attributes.end = at;
  found->closes = !found->opens || at[-1] == '/';
  xml->at = at + 1;
  return true;
}

/* An attribute's value, which is empty if the tag lacks it. */
static span attribute(const tag *owner, const char *name) {
  span rest = owner->attributes;
  while (true) {
    span key = rest;
    pass_until(&rest, "=");
    key.end = rest.at;
    while (rest.at < rest.end && *rest.at != '"' && *rest.at != '\'')
      rest.at++;
    if (rest.at == rest.end)
      return rest;
    const char quote[] = {*rest.at++, '\0'}, *start = rest.at;
    pass_until(&rest, quote);
    if (is(trimmed(key), name) || rest.at == rest.end)
      return trimmed((span){start, rest.at});
    rest.at++;
  }
}

/* The number that the digits of a reference make, as 12 in "AB12"; or that its
 * letters do. It is `otherwise` if there are none. */
static double place(span reference, bool letters, double otherwise) {
  double number = 0;
  for (const char *at = reference.at; at < reference.end && number < 1e9; at++)
    if (letters && *at >= 'A' && *at <= 'Z')
      number = 26 * number + (*at - 'A' + 1);
    else if (!letters && *at >= '0' && *at <= '9')
      number = 10 * number + (*at - '0');
  return number > 0 ? number : otherwise;
}

static bool is_hidden(const tag *owner) {
  const span hidden = attribute(owner, "hidden");
  return is(hidden, "1") || is(hidden, "true");
}

static void mark(sheet *found, const double numbers[5]) {
  if (found->marks)
    memcpy(found->marks + 5 * (size_t)found->count, numbers,
           5 * sizeof(double));
  found->count++;
}

/* Moves past a cell's contents, and returns its kind of mark, or 0. A formula
 * whose result is text may have an empty value. */
static int pass_cell(span *xml, span type, span *value, sheet *found) {
  bool formula = false, valued = false, inline_text = false;
  tag inner;
  while (next_tag(xml, &inner) && !is(inner.name, "c")) {
    formula |= is(inner.name, "f");
    inline_text |= is(inner.name, "is");
    if (inner.opens && is(inner.name, "v")) {
      const char *start = xml->at;
      if (!inner.closes)
        pass_until(xml, "<");
      *value = trimmed((span){start, xml->at});
      valued = value->at < value->end || is(type, "str");
    }
  }
  if (formula && !valued && !inline_text)
    return NO_VALUE;
  if (formula && (is(*value, "0") || is(*value, "0.0")))
    return ZERO_VALUE;
  found->calculated |= formula && value->at < value->end;
  return is(type, "e") ? ERROR_CELL : 0;
}

/* A row or a cell with no reference follows the one before it. */
static sheet scan_sheet(span xml, double *marks) {
  sheet found = {.marks = marks};
  const char *start = xml.at;
  double row = 0, column = 0;
  tag next;
  while (next_tag(&xml, &next)) {
    if (!next.opens)
      continue;
    if (is(next.name, "c")) {
      const span reference = attribute(&next, "r");
      row = place(reference, false, row > 0 ? row : 1);
      column = place(reference, true, column + 1);
      if (next.closes && !is(attribute(&next, "t"), "e"))
        continue;
      span value = {xml.at, xml.at}, after = xml;
      tag first;
      const span type = attribute(&next, "t");
      if (!is(type, "e") && next_tag(&after, &first) && is(first.name, "c"))
        continue;
      const int kind =
          next.closes ? ERROR_CELL : pass_cell(&xml, type, &value, &found);
      found.rows = row > found.rows ? row : found.rows;
      found.columns = column > found.columns ? column : found.columns;
      if (kind)
        mark(&found, (double[]){kind, row, column, (double)(value.at - start),
                                (double)(value.end - value.at)});
    } else if (is(next.name, "row")) {
      row = place(attribute(&next, "r"), false, row + 1);
      column = 0;
      if (is_hidden(&next))
        mark(&found, (double[]){HIDDEN_ROW, row, 0, 0, 0});
    } else if (is(next.name, "col") && is_hidden(&next)) {
      mark(&found,
           (double[]){HIDDEN_COLUMNS, place(attribute(&next, "min"), false, 0),
                      place(attribute(&next, "max"), false, 0), 0, 0});
    }
  }
  return found;
}

/* A sheet's `marks`, the `rows` and `columns` that its filled cells reach, and
 * whether any formula was `calculated`. */
SEXP C_sheet_marks(SEXP bytes) {
  glue_require(TYPEOF(bytes) == RAWSXP && XLENGTH(bytes) < INT_MAX);
  const char *start = XLENGTH(bytes) > 0 ? (const char *)RAW(bytes) : "";
  const span xml = {start, start + XLENGTH(bytes)};
  const sheet found = scan_sheet(xml, NULL);
  SEXP result = glue_result();
  SEXP marks =
      glue_add(result, "marks", Rf_allocMatrix(REALSXP, 5, found.count));
  if (found.count > 0)
    scan_sheet(xml, REAL(marks));
  glue_add_real(result, "rows", found.rows);
  glue_add_real(result, "columns", found.columns);
  glue_add_flag(result, "calculated", found.calculated);
  return glue_finish(result, FP_OK);
}
