/* R's expressions as a table of their terms. Nothing is evaluated. */
#include "calls.h"
#include "glue.h"

typedef struct {
  int most_parts, most_depth;
  int parts;  /* of this expression: its terms, and its functions' names */
  bool plain; /* whether it has only bare finite doubles, and no tags */
  R_xlen_t terms;
  SEXP name; /* NULL while the terms are only counted */
  double *number;
  int *count;
} reader;

static void add_term(reader *r, SEXP name, double number, int count) {
  if (r->name != NULL) {
    SET_STRING_ELT(r->name, r->terms, name);
    r->number[r->terms] = number;
    r->count[r->terms] = count;
  }
  r->terms++;
}

/* False if the expression is too large, or is not made of numbers, names and
 * calls to named functions with arguments. */
static bool read_terms(reader *r, SEXP x, int depth) {
  r->parts += TYPEOF(x) == LANGSXP ? 2 : 1;
  if (depth > r->most_depth || r->parts > r->most_parts)
    return false;
  if (TYPEOF(x) == SYMSXP) {
    add_term(r, PRINTNAME(x), NA_REAL, 0);
    return true;
  }
  r->plain &= !Rf_isObject(x);
  if ((TYPEOF(x) == REALSXP || TYPEOF(x) == INTSXP) && XLENGTH(x) == 1) {
    const double number = Rf_asReal(x);
    SEXP bare = PROTECT(Rf_ScalarReal(number));
    r->plain &= R_FINITE(number) && R_compute_identical(x, bare, 0);
    UNPROTECT(1);
    add_term(r, NA_STRING, number, 0);
    return true;
  }
  if (TYPEOF(x) != LANGSXP || TYPEOF(CAR(x)) != SYMSXP)
    return false;
  int count = 0;
  for (SEXP rest = CDR(x); rest != R_NilValue; rest = CDR(rest), count++) {
    r->plain &= TAG(rest) == R_NilValue;
    if (!read_terms(r, CAR(rest), depth + 1))
      return false;
  }
  add_term(r, PRINTNAME(CAR(x)), NA_REAL, count);
  return count > 0;
}

static bool read_expression(reader *r, SEXP x) {
  r->parts = 0;
  r->plain = true;
  return read_terms(r, x, 1);
}

/* By term, in postfix order: its `name` or its `number`, and the `count` of its
 * arguments. By expression: its `size` in terms, which is 0 if it cannot be
 * read within the limits, and whether it is `plain`. */
SEXP C_formula_terms(SEXP expressions, SEXP most_parts, SEXP most_depth) {
  glue_require(TYPEOF(expressions) == VECSXP);
  const R_xlen_t count = XLENGTH(expressions);
  reader r = {.most_parts = Rf_asInteger(most_parts),
              .most_depth = Rf_asInteger(most_depth)};
  SEXP out = glue_result();
  int *size = INTEGER(glue_add(out, "size", Rf_allocVector(INTSXP, count)));
  int *plain = LOGICAL(glue_add(out, "plain", Rf_allocVector(LGLSXP, count)));
  for (R_xlen_t i = 0; i < count; i++) {
    const R_xlen_t before = r.terms;
    if (!read_expression(&r, VECTOR_ELT(expressions, i)))
      r.terms = before;
    size[i] = (int)(r.terms - before);
    plain[i] = size[i] > 0 && r.plain;
  }
  r.name = glue_add(out, "name", Rf_allocVector(STRSXP, r.terms));
  r.number = glue_add_reals(out, "number", NULL, r.terms);
  r.count = INTEGER(glue_add(out, "count", Rf_allocVector(INTSXP, r.terms)));
  r.terms = 0;
  for (R_xlen_t i = 0; i < count; i++)
    if (size[i] > 0)
      read_expression(&r, VECTOR_ELT(expressions, i));
  return glue_finish(out, FP_OK);
}
