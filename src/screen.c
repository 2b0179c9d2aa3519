/* Screening many items, any of which may be unsound. */
#include "core/periodic/screen.h"

#include <math.h>

#include "calls.h"
#include "pool.h"
#include "records.h"

/* Whether a list holds sound matrices whose sizes chain and match those of
 * `like`. */
static bool is_cycle(SEXP matrices, SEXP like) {
  if (TYPEOF(matrices) != VECSXP || LENGTH(matrices) == 0 ||
      LENGTH(matrices) != Rf_length(like) ||
      glue_first_bad_matrix(matrices) != 0)
    return false;
  for (int t = 0; t < LENGTH(matrices); t++) {
    SEXP own = VECTOR_ELT(matrices, t);
    if (Rf_ncols(own) < 1 || Rf_ncols(own) > 5000 ||
        Rf_ncols(own) != Rf_ncols(VECTOR_ELT(like, t)) ||
        Rf_nrows(own) != Rf_ncols(VECTOR_ELT(like, (t + 1) % LENGTH(like))))
      return false;
  }
  return true;
}

/* Rows and columns that are named differently need the constructor's checks. */
static bool is_plain_matrix(SEXP x) {
  SEXP names = Rf_getAttrib(x, R_DimNamesSymbol);
  return !Rf_isObject(x) && Rf_isMatrix(x) &&
         (names == R_NilValue || VECTOR_ELT(names, 0) == R_NilValue ||
          VECTOR_ELT(names, 1) == R_NilValue ||
          R_compute_identical(VECTOR_ELT(names, 0), VECTOR_ELT(names, 1), 16));
}

static bool is_periodic_model(SEXP item, SEXP format) {
  SEXP projection = glue_get(item, "projection"),
       fertility = glue_get(item, "fertility");
  SEXP survival = glue_get(item, "survival");
  if (!R_compute_identical(glue_get(item, "format"), format, 16) ||
      glue_get(item, "chain") != R_NilValue ||
      !is_cycle(projection, projection))
    return false;
  return fertility == R_NilValue ||
         (is_cycle(fertility, projection) && is_cycle(survival, projection) &&
          glue_first_bad_sum(projection, fertility, survival, 1e-12) == 0);
}

/* False unless the item is a sound matrix, record, or constant or periodic
 * model. `lone` is a list of length 1, to hold a matrix. */
static bool screen(fp_host *host, const record_parts *record, SEXP format,
                   SEXP lone, fp_screening *found) {
  SEXP item = SET_VECTOR_ELT(lone, 0, record->whole);
  const bool split = record->state == RECORD_SPLIT;
  const bool bare = (split || is_plain_matrix(item)) && is_cycle(lone, lone);
  if (!bare && !is_periodic_model(item, format))
    return false;
  const fp_cycle cycle =
      glue_cycle(host, bare ? lone : glue_get(item, "projection"));
  glue_split x = {NULL, NULL};
  const double *entries[] = {record->fertility, record->survival};
  fp_cycle parts[] = {cycle, cycle};
  if (split) {
    parts[0].matrix = entries;
    parts[1].matrix = entries + 1;
    x = (glue_split){parts, parts + 1};
  } else if (glue_get(item, "fertility") != R_NilValue) {
    x = glue_parts(host, item, 1);
  }
  *found = fp_screen(host, &cycle, x.fertility, x.survival);
  return true;
}

/* The `figures` of each item that is `regular`, with their `statuses`, and its
 * `state` as a record. */
SEXP C_screen(SEXP items, SEXP format, SEXP clonal) {
  enum { SE = FP_FIGURES, IRREDUCIBLE, PRIMITIVE, COLUMNS };
  static const char *const names[] = {[FP_LOG_LAMBDA] = "lambda",
                                      [FP_R0] = "r0",
                                      [FP_GENERATION_TIME] = "generation_time",
                                      [FP_DAMPING_RATIO] = "damping_ratio",
                                      [FP_ENTROPY] = "entropy",
                                      [SE] = "se",
                                      [IRREDUCIBLE] = "irreducible",
                                      [PRIMITIVE] = "primitive"};
  fp_host host = pool_host();
  const R_xlen_t count = XLENGTH(items);
  bool *regular = FP_NEW(&host, bool, count);
  bool *excess = FP_NEW(&host, bool, count);
  SEXP out = glue_result();
  SEXP lone = glue_add(out, "scratch", Rf_allocVector(VECSXP, 1));
  SEXP figures =
      glue_add_columns(out, "figures", names, COLUMNS, REALSXP, count);
  SEXP statuses =
      glue_add_columns(out, "statuses", names, FP_FIGURES, STRSXP, count);
  SEXP states = glue_add(out, "state", Rf_allocVector(STRSXP, count));
  const void *mark = host.mark();
  for (R_xlen_t i = 0; i < count; i++) {
    fp_screening found = {0};
    const record_parts record =
        record_split(&host, VECTOR_ELT(items, i), clonal);
    regular[i] = screen(&host, &record, format, lone, &found);
    SET_STRING_ELT(states, i, Rf_mkChar(record_state_name(record.state)));
    host.release(mark);
    fp_tick(&host, 1e5);
    found.value[FP_LOG_LAMBDA] = exp(found.value[FP_LOG_LAMBDA]);
    for (int f = 0; f < FP_FIGURES; f++) {
      REAL(VECTOR_ELT(figures, f))
      [i] = isnan(found.value[f]) ? NA_REAL : found.value[f];
      SET_STRING_ELT(VECTOR_ELT(statuses, f), i,
                     Rf_mkChar(glue_status_name(found.status[f])));
    }
    REAL(VECTOR_ELT(figures, SE))[i] = 0;
    REAL(VECTOR_ELT(figures, IRREDUCIBLE))[i] = found.irreducible;
    REAL(VECTOR_ELT(figures, PRIMITIVE))[i] = found.primitive;
    excess[i] = found.excess_survival;
  }
  glue_add_flags(out, "regular", regular, count);
  glue_add_flags(out, "excess_survival", excess, count);
  return glue_finish(out, FP_OK);
}
