/* Age-structured models in continuous time. */
#include <math.h>

#include "calls.h"
#include "core/continuous/lexis_projection.h"
#include "glue.h"

static fp_lexis glue_lexis(SEXP rates) {
  SEXP fertility = glue_get(rates, "fertility");
  glue_require(Rf_isMatrix(fertility) && XLENGTH(fertility) > 0);
  const R_xlen_t cells = XLENGTH(fertility);
  return (fp_lexis){Rf_nrows(fertility), Rf_ncols(fertility),
                    Rf_asReal(glue_get(rates, "step")),
                    glue_reals(fertility, cells),
                    glue_reals(glue_get(rates, "mortality"), cells)};
}

/* The growth rate or log R0 of a grid, from a guess, and if asked its state. */
SEXP C_lexis_solve(SEXP rates, SEXP r0, SEXP guess, SEXP state) {
  fp_host host = glue_host(R_NilValue);
  const fp_lexis grid = glue_lexis(rates);
  const R_xlen_t cells = (R_xlen_t)grid.times * grid.ages;
  fp_root root = {Rf_asReal(guess), NAN};
  fp_status status = fp_lexis_solve(&host, &grid, Rf_asLogical(r0), &root);
  SEXP out = glue_result();
  glue_add_real(out, "root", root.x);
  if (status == FP_OK && Rf_asLogical(state)) {
    double *density = glue_add_reals(out, "density", NULL, cells);
    double *value = glue_add_reals(out, "value", NULL, cells);
    double *newborn = glue_add_reals(out, "newborn", NULL, grid.times);
    status = root.x == -INFINITY
                 ? FP_DIES_OUT
                 : fp_lexis_state(&host, &grid, Rf_asLogical(r0), root.x,
                                  density, value, newborn);
  }
  return glue_finish(out, status);
}

/* `run` has the fields of fp_lexis_run. */
SEXP C_lexis_project(SEXP rates, SEXP run) {
  fp_host host = glue_host(R_NilValue);
  const fp_lexis grid = glue_lexis(rates);
  const int classes = Rf_length(glue_get(run, "initial"));
  const fp_lexis_run plan = {
      classes,
      glue_reals(glue_get(run, "bounds"), classes + 1),
      glue_reals(glue_get(run, "initial"), classes),
      *glue_indices(&host, glue_get(run, "first"), 1, grid.times),
      Rf_asInteger(glue_get(run, "reports")),
      Rf_asReal(glue_get(run, "interval"))};
  const R_xlen_t rows = (R_xlen_t)classes * plan.reports;
  SEXP out = glue_result();
  double *numbers = glue_add_reals(out, "numbers", NULL, rows);
  double *cut_error = glue_add_reals(out, "cut_error", NULL, rows);
  fp_lexis_project(&host, &grid, &plan, numbers, cut_error);
  return glue_finish(out, FP_OK);
}
