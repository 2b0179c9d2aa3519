/* The long-run state of random models: gradient, structure and ergodicity. */
#include <math.h>

#include "calls.h"
#include "core/environment/fatal_run.h"
#include "core/environment/random_classes.h"
#include "core/random/random_gradient.h"
#include "core/random/random_structure.h"
#include "glue.h"

/* Says what each row of the structure's batches holds. */
static void name_structure_rows(SEXP batches, int nodes) {
  SEXP names = PROTECT(Rf_allocVector(VECSXP, 2));
  SEXP rows =
      SET_VECTOR_ELT(names, 0, Rf_allocVector(STRSXP, Rf_nrows(batches)));
  for (int i = 0; i < LENGTH(rows); i++)
    SET_STRING_ELT(rows, i,
                   Rf_mkChar(i < nodes       ? "proportion"
                             : i < 2 * nodes ? "square"
                                             : "log_growth"));
  Rf_setAttrib(batches, R_DimNamesSymbol, names);
  UNPROTECT(1);
}

static double *add_batches(SEXP out, size_t size, int count) {
  SEXP batches =
      glue_add(out, "batches", Rf_allocMatrix(REALSXP, (int)size, count));
  return memset(REAL(batches), 0, size * count * sizeof(double));
}

static fp_status add_gradient(fp_host *host, SEXP out, const fp_cycle *years,
                              SEXP weights, fp_long_run *long_run,
                              uint64_t seed) {
  glue_require(TYPEOF(weights) == VECSXP);
  const int count = long_run->sampler.model->chain.count,
            sets = LENGTH(weights);
  const fp_cycle **own = FP_NEW(host, const fp_cycle *, sets);
  for (int w = 0; w < sets; w++) {
    own[w] = glue_cycles(host, VECTOR_ELT(weights, w), count);
    glue_same_shape(own[w], years);
  }
  const size_t entries = fp_all_entries(years);
  const int batches = fp_gradient_batches(
      fmax((double)entries, pow(years->size[0], 2)) * count);
  fp_gradient_sums sums = {
      batches, sets, own,
      add_batches(out, entries * (sets > 0 ? sets : count), batches), false};
  FP_TRY(fp_random_gradient(host, years, long_run, seed, &sums));
  glue_add_flag(out, "unmet", sums.unmet);
  return FP_OK;
}

/* Batches of the gradient of log growth, given a list of sets of `weights` as
 * in fp_gradient_sums; or for NULL, batches of the structure. */
SEXP C_random_batches(SEXP projection, SEXP environments, SEXP weights,
                      SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_chain chain = glue_chain(environments);
  const fp_cycle *years = glue_cycles(&host, projection, chain.count);
  const fp_request request = glue_request(settings);
  fp_random model;
  fp_long_run long_run;
  fp_status status =
      fp_random_from_years(&host, &chain, 1, years, NULL, &model);
  if (status == FP_OK)
    status = fp_long_run_new(&host, &model, &request, &long_run);
  SEXP out = glue_result();
  if (status != FP_OK)
    return glue_finish(out, status);
  if (weights == R_NilValue) {
    status = fp_random_structure(
        &host, years, &long_run, request.seed,
        add_batches(out, fp_structure_size(years), FP_BATCHES));
    name_structure_rows(glue_get(out, "batches"), fp_nodes(years));
  } else {
    status = add_gradient(&host, out, years, weights, &long_run, request.seed);
  }
  glue_add_real(out, "steps", fp_long_run_steps(&long_run));
  glue_add_real(out, "burn_in", long_run.burn_in);
  glue_add_caveats(out, long_run.caveats);
  glue_add_flag(out, "outgrown_upstream", long_run.outgrown_upstream);
  glue_add_flag(out, "outgrown_downstream", long_run.outgrown_downstream);
  glue_add_real(out, "cohorts", long_run.sampler.cohorts.count);
  return glue_finish(out, status);
}

/* Each row's root mean square gap from its mean, and its skewness. */
SEXP C_row_spread(SEXP x) {
  glue_require(TYPEOF(x) == REALSXP && Rf_isMatrix(x));
  fp_host host = glue_host(R_NilValue);
  const int rows = Rf_nrows(x), count = Rf_ncols(x);
  SEXP out = glue_result();
  double *spread = glue_add_reals(out, "spread", NULL, rows);
  double *skewness = glue_add_reals(out, "skewness", NULL, rows);
  const double *value = REAL_RO(x);
  for (int i = 0; i < rows; i++) {
    const fp_scatter own = fp_scatter_of(count, value + i, rows);
    spread[i] = own.spread;
    skewness[i] = own.skewness;
    fp_tick(&host, 8.0 * count);
  }
  return glue_finish(out, FP_OK);
}

/* How many classes can persist, with the cohorts in each, or else a fatal run.
 */
SEXP C_random_classes(SEXP projection, SEXP environments) {
  fp_host host = glue_host(R_NilValue);
  const fp_chain chain = glue_chain(environments);
  fp_random model;
  const fp_status status = fp_random_from_years(
      &host, &chain, 1, glue_cycles(&host, projection, chain.count), NULL,
      &model);
  SEXP out = glue_result();
  if (status == FP_OK) {
    const fp_random_classes classes = fp_find_random_classes(&host, &model);
    double *cohorts = glue_add_reals(out, "cohorts", NULL, classes.count);
    for (int c = 0; c < classes.count; c++)
      cohorts[c] = classes.member[c].cohorts.count;
    if (classes.count == 0) {
      const fp_fatal_run run = fp_find_fatal_run(&host, &model);
      glue_add_indices(out, "fatal", run.environment, run.length);
    }
  }
  return glue_finish(out, status);
}
