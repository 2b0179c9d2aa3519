/* Numbers by age class through time, on a Lexis grid. Each step's births are
 * one cohort, as are the founders of each step's width of ages. */
#ifndef FP_LEXIS_PROJECTION_H
#define FP_LEXIS_PROJECTION_H

#include "lexis_grid.h"

/* Ages and times are in steps of the grid. */
typedef struct {
  int classes;
  const double *bounds;  /* classes + 1 ages, rising from 0 to under `ages` */
  const double *initial; /* by class, spread evenly over its ages */
  int first;             /* the grid's step at time 0 */
  int reports;
  double interval; /* between reports, the first of which is at time 0 */
} fp_lexis_run;

/* The logs of the `numbers` by class and report. `cut_error` is the log of the
 * error that may come of cutting a cohort or a step in which births or deaths
 * are uneven, which finer grids need not reveal. */
void fp_lexis_project(fp_host *host, const fp_lexis *grid,
                      const fp_lexis_run *run, double *numbers,
                      double *cut_error);

#endif
