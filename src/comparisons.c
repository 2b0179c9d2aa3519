/* Growth or R0 of many variants of one model. */
#include <R_ext/Random.h>

#include "calls.h"
#include "core/periodic/ltre.h"
#include "core/population/resample.h"
#include "glue.h"

static fp_measure glue_measure(const fp_host *host, SEXP shape, SEXP of) {
  static const char *const names[] = {[FP_OF_LAMBDA] = "lambda",
                                      [FP_OF_LAMBDA_CYCLE] = "lambda_cycle",
                                      [FP_OF_R0] = "r0"};
  const fp_cycle cycle = glue_cycle(host, shape);
  return fp_measure_new(host, &cycle,
                        (fp_measure_kind)glue_choice(of, names, 3));
}

/* The measure for each column of `entries`; NA where it fails. */
SEXP C_measure_each(SEXP shape, SEXP of, SEXP entries) {
  fp_host host = glue_host(R_NilValue);
  const fp_measure measure = glue_measure(&host, shape, of);
  const int count = Rf_ncols(entries);
  const double *all = glue_reals(entries, measure.size * count);
  SEXP out = glue_result();
  double *value = glue_add_reals(out, "value", NULL, count);
  for (int i = 0; i < count; i++)
    if (fp_measure_at(&host, &measure, all + measure.size * i, &value[i],
                      NULL) != FP_OK)
      value[i] = NA_REAL;
  return glue_finish(out, FP_OK);
}

SEXP C_path_contributions(SEXP shape, SEXP of, SEXP from, SEXP to) {
  fp_host host = glue_host(R_NilValue);
  const fp_measure measure = glue_measure(&host, shape, of);
  SEXP out = glue_result();
  double *contribution =
      glue_add_reals(out, "contribution", NULL, measure.size);
  return glue_finish(out, fp_path_contributions(
                              &host, &measure, glue_reals(from, measure.size),
                              glue_reals(to, measure.size), contribution));
}

/* `design` has the fields of fp_sample, and the number of `entries`. For
 * draws from the `posterior`, it also has those of fp_prior. */
SEXP C_resample(SEXP design, SEXP replicates, SEXP posterior) {
  fp_host host = glue_host(R_NilValue);
  const int strata = Rf_length(glue_get(design, "size")),
            kinds = Rf_length(glue_get(design, "share"));
  const int terms = Rf_length(glue_get(design, "amount")),
            count = Rf_asInteger(replicates);
  const R_xlen_t entries = Rf_asInteger(glue_get(design, "entries"));
  const fp_sample sample = {
      strata,
      kinds,
      terms,
      glue_reals(glue_get(design, "size"), strata),
      glue_indices(&host, glue_get(design, "stratum"), kinds, strata),
      glue_reals(glue_get(design, "share"), kinds),
      glue_indices(&host, glue_get(design, "kind"), terms, kinds),
      glue_indices(&host, glue_get(design, "entry"), terms, entries),
      glue_reals(glue_get(design, "amount"), terms),
      glue_reals(glue_get(design, "poisson"), terms)};
  const int from_posterior = Rf_asLogical(posterior);
  fp_prior prior = {NULL, NULL, NULL, NULL};
  if (from_posterior)
    prior = (fp_prior){glue_reals(glue_get(design, "count"), kinds),
                       glue_reals(glue_get(design, "hope"), kinds),
                       glue_reals(glue_get(design, "fear"), kinds),
                       glue_reals(glue_get(design, "extra"), terms)};
  double *work = FP_NEW(&host, double, kinds + 2 * (size_t)strata);
  SEXP out = glue_result();
  double *all = glue_add_reals(out, "entries", NULL, entries * count);
  GetRNGstate();
  for (int i = 0; i < count; i++) {
    if (from_posterior)
      fp_draw_posterior(&sample, &prior, work, all + entries * i);
    else
      fp_resample(&sample, work, all + entries * i);
    fp_tick(&host, 100.0 * (kinds + terms));
  }
  PutRNGstate();
  return glue_finish(out, FP_OK);
}
