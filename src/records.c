#include "records.h"

#include <math.h>

#include "calls.h"

static bool is_record(SEXP item) {
  SEXP names = Rf_getAttrib(item, R_NamesSymbol);
  for (R_xlen_t i = 0; TYPEOF(item) == VECSXP && i < Rf_xlength(names); i++)
    if (strcmp(CHAR(STRING_ELT(names, i)), "matA") == 0)
      return !Rf_inherits(item, "data.frame");
  return false;
}

/* A part's entries, or NULL unless they are numbers from 0 up in the shape of
 * `whole`. */
static const double *entries(const fp_host *host, SEXP part, SEXP whole) {
  if (!(Rf_isReal(part) || Rf_isInteger(part)) ||
      XLENGTH(part) != Rf_xlength(whole) ||
      !R_compute_identical(Rf_getAttrib(part, R_DimSymbol),
                           Rf_getAttrib(whole, R_DimSymbol), 16))
    return NULL;
  const R_xlen_t n = XLENGTH(part);
  double *copy = Rf_isReal(part) ? NULL : FP_NEW(host, double, n);
  for (R_xlen_t i = 0; copy && i < n; i++)
    copy[i] = INTEGER_RO(part)[i]; /* NA is negative */
  const double *x = copy ? copy : REAL_RO(part);
  for (R_xlen_t i = 0; i < n; i++)
    if (!(x[i] >= 0))
      return NULL;
  return x;
}

record_parts record_split(const fp_host *host, SEXP item, SEXP clonal) {
  if (!is_record(item))
    return (record_parts){.state = RECORD_NONE, .whole = item};
  SEXP whole = glue_get(item, "matA");
  const double *a = entries(host, whole, whole);
  const double *u = entries(host, glue_get(item, "matU"), whole);
  const double *f = entries(host, glue_get(item, "matF"), whole);
  if (!a || !u || !f)
    return (record_parts){.state = RECORD_MISSING, .whole = whole};
  static const char *const homes[] = {"fertility", "survival"};
  const int home = glue_choice(clonal, homes, 2);
  const double *c = entries(host, glue_get(item, "matC"), whole);
  const R_xlen_t n = XLENGTH(whole);
  double *room = FP_NEW(host, double, 2 * n);
  for (R_xlen_t i = 0; i < n; i++) {
    double part[] = {f[i], u[i]};
    part[home] += c ? c[i] : 0;
    const double total = part[0] + part[1];
    if (!(fabs(total - a[i]) <= 1e-6 * (a[i] > 1 ? a[i] : 1)))
      return (record_parts){.state = RECORD_MISMATCHED, .whole = whole};
    /* What rounding leaves over is shared out, so that the parts add up. */
    room[i] = total == 0 ? 0 : part[0] * (a[i] / total);
    room[n + i] = total == 0 ? a[i] : part[1] * (a[i] / total);
  }
  return (record_parts){RECORD_SPLIT, whole, room, room + n};
}

const char *record_state_name(record_state state) {
  static const char *const names[] = {[RECORD_SPLIT] = "split",
                                      [RECORD_MISSING] = "missing",
                                      [RECORD_MISMATCHED] = "mismatched",
                                      [RECORD_NONE] = "none"};
  return names[state];
}

/* A record's `state` and, if it is split, its parts' entries. */
SEXP C_record_parts(SEXP record, SEXP clonal) {
  const fp_host host = glue_host(R_NilValue);
  const record_parts parts = record_split(&host, record, clonal);
  SEXP out = glue_result();
  glue_add(out, "state", Rf_mkString(record_state_name(parts.state)));
  if (parts.state == RECORD_SPLIT) {
    glue_add_reals(out, "fertility", parts.fertility, XLENGTH(parts.whole));
    glue_add_reals(out, "survival", parts.survival, XLENGTH(parts.whole));
  }
  return glue_finish(out, FP_OK);
}

/* The list, with each S4 record as a plain list of its slots. */
SEXP C_unpack_records(SEXP items) {
  static const char *slots[] = {"matA", "matU",        "matF",
                                "matC", "matrixClass", ""};
  enum { SLOTS = 5 };
  glue_require(TYPEOF(items) == VECSXP);
  SEXP out = PROTECT(Rf_shallow_duplicate(items));
  SEXP blank = PROTECT(Rf_mkNamed(VECSXP, slots));
  SEXP symbols[SLOTS];
  for (int s = 0; s < SLOTS; s++)
    symbols[s] = Rf_install(slots[s]);
  for (R_xlen_t i = 0; i < XLENGTH(items); i++) {
    SEXP item = VECTOR_ELT(items, i);
    if (!Rf_isS4(item) || Rf_getAttrib(item, symbols[0]) == R_NilValue)
      continue;
    SEXP record = SET_VECTOR_ELT(out, i, Rf_shallow_duplicate(blank));
    for (int s = 0; s < SLOTS; s++)
      SET_VECTOR_ELT(record, s, Rf_getAttrib(item, symbols[s]));
  }
  UNPROTECT(2);
  return out;
}

/* What each of a list's items is, found without loading any S4 class. */
SEXP C_item_kinds(SEXP items) {
  static const char *const names[] = {"s4", "model", "periodic", "shaped"};
  enum { KINDS = 4 };
  glue_require(TYPEOF(items) == VECSXP);
  SEXP out = glue_result(), dim = Rf_install("Dim");
  SEXP kinds =
      glue_add_columns(out, "kinds", names, KINDS, LGLSXP, XLENGTH(items));
  for (R_xlen_t i = 0; i < XLENGTH(items); i++) {
    SEXP item = VECTOR_ELT(items, i);
    const bool s4 = Rf_isS4(item);
    const bool model = !s4 && Rf_inherits(item, "fluxpop_model");
    const bool is[KINDS] = {s4, model,
                            model && Rf_inherits(item, "fluxpop_periodic"),
                            Rf_getAttrib(item, R_DimSymbol) != R_NilValue ||
                                Rf_getAttrib(item, dim) != R_NilValue};
    for (int k = 0; k < KINDS; k++)
      LOGICAL(VECTOR_ELT(kinds, k))[i] = is[k];
  }
  return glue_finish(out, FP_OK);
}
