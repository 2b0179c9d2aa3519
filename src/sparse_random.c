/* Simulations of sparse models. `model` is the list from random_entries(). */
#include "calls.h"
#include "core/sparse_random/sparse_random_growth.h"
#include "core/sparse_random/sparse_random_state.h"
#include "glue.h"

static const int *integers(SEXP list, const char *name, R_xlen_t length) {
  SEXP x = glue_get(list, name);
  glue_require((TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) &&
               XLENGTH(x) == length);
  return INTEGER_RO(x);
}

static fp_sparse_random glue_sparse_random(const fp_host *host, SEXP model) {
  const int seasons = Rf_length(glue_get(model, "sizes")) - 1;
  const int entries = Rf_length(glue_get(model, "value"));
  fp_sparse_random sparse = {.chain = glue_chain(glue_get(model, "chain")),
                             .seasons = seasons,
                             .size = integers(model, "sizes", seasons + 1),
                             .value =
                                 glue_reals(glue_get(model, "value"), entries)};
  const int matrices = seasons * sparse.chain.count;
  sparse.first = integers(model, "first", matrices + 1);
  glue_require(seasons > 0 && sparse.size[seasons] == sparse.size[0] &&
               sparse.first[0] == 0 && sparse.first[matrices] == entries);
  for (int t = 0; t < seasons; t++)
    sparse.widest =
        sparse.size[t] > sparse.widest ? sparse.size[t] : sparse.widest;
  sparse.from =
      glue_indices(host, glue_get(model, "from"), entries, sparse.widest);
  sparse.to = glue_indices(host, glue_get(model, "to"), entries, sparse.widest);
  bool sound = true;
  for (int m = 0; m < matrices; m++) {
    const int *size = sparse.size + m % seasons;
    glue_require(sparse.first[m] <= sparse.first[m + 1] &&
                 sparse.first[m + 1] <= entries);
    for (int n = sparse.first[m]; n < sparse.first[m + 1]; n++)
      sound &= sparse.from[n] < size[0] && sparse.to[n] < size[1];
  }
  glue_require(sound);
  return sparse;
}

SEXP C_sparse_random_growth(SEXP model, SEXP lasting, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_sparse_random sparse = glue_sparse_random(&host, model);
  const fp_request request = glue_request(settings);
  fp_driver driver = fp_driver_new(&host, &request, sparse.size[0]);
  const fp_status status =
      fp_sparse_random_growth(&driver, &sparse, Rf_asLogical(lasting));
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  return glue_finish(out, status);
}

SEXP C_sparse_random_r0(SEXP model, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_sparse_random sparse = glue_sparse_random(&host, model);
  const fp_request request = glue_request(settings);
  fp_driver driver = fp_driver_new(&host, &request, sparse.size[0]);
  const fp_status status = fp_sparse_random_r0(
      &driver, &sparse,
      integers(model, "birth", fp_sparse_random_entries(&sparse)));
  SEXP out = glue_result();
  glue_add_answer(out, &driver.answer);
  return glue_finish(out, status);
}

static double *add_batches(SEXP out, const char *name, int rows) {
  SEXP batches =
      glue_add(out, name, Rf_allocMatrix(REALSXP, rows, FP_SPARSE_BATCHES));
  return memset(REAL(batches), 0, sizeof(double) * rows * FP_SPARSE_BATCHES);
}

/* `wanted` has the `leading` class, whether the `structure` is wanted in place
 * of the gradient, and perhaps `cells`, a sparse model with one environment. */
SEXP C_sparse_random_state(SEXP model, SEXP wanted, SEXP settings) {
  fp_host host = glue_host(settings);
  const fp_sparse_random whole = glue_sparse_random(&host, model);
  const fp_request request = glue_request(settings);
  const fp_sparse_random_classes classes =
      fp_find_sparse_random_classes(&host, &whole);
  const int leading =
      *glue_indices(&host, glue_get(wanted, "leading"), 1, classes.count);
  const bool structure = Rf_asLogical(glue_get(wanted, "structure"));
  const fp_sparse_random part =
      fp_sparse_random_class(&host, &classes, leading, false);
  const fp_sparse_random *sparse = structure ? &whole : &part;
  SEXP out = glue_result();
  glue_add_real(out, "cohorts",
                part.period / (double)fp_chain_period(&host, &whole.chain));
  const fp_forgetting forgetting = fp_sparse_forgetting(
      &host, sparse, &part, &request, fp_substream(request.seed, 0));
  const double years = fp_sparse_random_first_years(
      sparse, forgetting, &request, FP_SPARSE_BATCHES, 1);
  const double period = part.period <= years / 4 ? part.period : 1;
  const double length = period * ceil(years / FP_SPARSE_BATCHES / period);
  glue_add_real(out, "steps", length * FP_SPARSE_BATCHES);
  glue_add_real(out, "burn_in", forgetting.burn_in.steps);
  glue_add_real(out, "memory", forgetting.memory);
  glue_add_real(out, "cost", fp_sparse_random_cost(sparse));
  glue_add_flag(out, "slow", forgetting.burn_in.slow);
  fp_sparse_random_sums sums = {.entries = fp_sparse_random_entries(&whole)};
  fp_sparse_random cells;
  if (structure)
    sums.structure = add_batches(
        out, "batches", 3 * fp_sparse_random_nodes(sparse) + sparse->seasons);
  else
    sums.gradient = add_batches(out, "batches", sums.entries);
  if (glue_get(wanted, "cells") != R_NilValue) {
    cells = glue_sparse_random(&host, glue_get(wanted, "cells"));
    glue_require(cells.seasons == whole.seasons &&
                 !memcmp(cells.size, whole.size, whole.seasons * sizeof(int)));
    sums.cells = &cells;
    sums.pooled = add_batches(out, "pooled", fp_sparse_random_entries(&cells));
  }
  return glue_finish(
      out, fp_sparse_random_state(&host, sparse, &part,
                                  forgetting.burn_in.steps, (int64_t)length,
                                  fp_substream(request.seed, 1), &sums));
}
