/* The lines and cells of a text file, in one pass and with no copy of a cell.
 */
#include <limits.h>
#include <string.h>

#include "calls.h"
#include "glue.h"

#define END_OF_FILE 26 /* Old programs end a file with it. */

typedef struct {
  const char *at, *end;
} span;

static bool ends_line(char c) { return c == '\n' || c == '\r'; }

/* The text without a byte-order mark, or the empty lines at its end. */
static span text_of(SEXP bytes) {
  glue_require(TYPEOF(bytes) == RAWSXP && XLENGTH(bytes) < INT_MAX);
  if (XLENGTH(bytes) == 0) {
    const char *empty = "";
    return (span){empty, empty};
  }
  const char *at = (const char *)RAW(bytes), *end = at + XLENGTH(bytes);
  if (end - at >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
    at += 3;
  for (int i = 0; i < 3 && end > at; i++, end--)
    if (end[-1] != END_OF_FILE && !ends_line(end[-1]))
      break;
  while (end > at && ends_line(end[-1]))
    end--;
  return (span){at, end};
}

/* Passes one end of a line: a line feed after any carriage returns, or else a
 * carriage return. Returns how many lines ended, since returns come in runs. */
static int pass_line_ends(span *text) {
  const char *start = text->at;
  while (text->at < text->end && *text->at == '\r')
    text->at++;
  if (text->at == text->end || *text->at != '\n')
    return (int)(text->at - start);
  text->at++;
  return 1;
}

/* UTF-8 bytes as one string whose lines all end in a line feed, or NA if they
 * are not text. */
SEXP C_text_lines(SEXP bytes) {
  span text = text_of(bytes);
  char *lines = R_alloc((size_t)(text.end - text.at) + 1, 1), *to = lines;
  while (text.at < text.end) {
    if (*text.at == '\0' || *text.at == END_OF_FILE)
      return Rf_ScalarString(NA_STRING);
    if (ends_line(*text.at))
      for (int ended = pass_line_ends(&text); ended > 0; ended--)
        *to++ = '\n';
    else
      *to++ = *text.at++;
  }
  *to++ = '\n';
  return Rf_ScalarString(Rf_mkCharLen(lines, (int)(to - lines)));
}

static bool separates(char c, char separator) {
  return c == separator || (separator == ' ' && c == '\t');
}

/* The end of the quotation or bracket string with which a cell starts, or else
 * the cell's start. */
static const char *past_enclosure(span text, char separator) {
  const char *at = text.at;
  if (*at == '[') {
    int depth = 0;
    do
      depth += (*at == '[') - (*at == ']');
    while (++at < text.end && depth > 0 && !ends_line(*at));
    return at;
  }
  if (*at != '"')
    return at;
  for (at++; at < text.end; at++)
    if (*at == '"' && (++at == text.end || *at != '"')) {
      const char *next = at;
      while (next < text.end && *next == ' ' && separator != ' ')
        next++;
      const bool whole =
          next == text.end || ends_line(*next) || separates(*next, separator);
      return whole ? at : text.at;
    }
  return text.at;
}

/* Passes the cells of one row, and counts them. A comment is one cell. */
static int pass_row(span *text, char separator) {
  const bool comment =
      text->end - text->at > 1 && text->at[0] == '#' && text->at[1] == ' ';
  for (int cells = 1;; cells++, text->at++) {
    while (text->at < text->end &&
           (*text->at == ' ' || (separator == ' ' && *text->at == '\t')))
      text->at++;
    if (text->at == text->end || ends_line(*text->at))
      return cells - (separator == ' ');
    text->at = past_enclosure(*text, separator);
    while (text->at < text->end && !ends_line(*text->at) &&
           (comment || !separates(*text->at, separator)))
      text->at++;
    if (text->at == text->end || ends_line(*text->at))
      return cells;
  }
}

/* The rows of a text, and the cells of its longest, as split_cells() would find
 * them. A bracket that is never closed makes the second an underestimate. */
SEXP C_text_shape(SEXP bytes, SEXP separator) {
  glue_require(TYPEOF(separator) == STRSXP && XLENGTH(separator) == 1);
  const char between = CHAR(STRING_ELT(separator, 0))[0];
  span text = text_of(bytes);
  int rows = 1, width = 1;
  while (text.at < text.end) {
    const int cells = pass_row(&text, between);
    width = cells > width ? cells : width;
    rows += pass_line_ends(&text);
  }
  SEXP shape = Rf_allocVector(REALSXP, 2);
  REAL(shape)[0] = rows;
  REAL(shape)[1] = width;
  return shape;
}
