/* Numbers through time, along a given run of matrices. */
#ifndef FP_PROJECT_H
#define FP_PROJECT_H

#include "../base/wide_number.h"
#include "../sparse/sparse.h"

typedef struct {
  const fp_cycle *years; /* one for each environment */
  /* NULL, or the fertility that goes with the survival in `years`, to keep
   * generations apart (Bacaer & Khaladi 2013, eq. 4). */
  const fp_cycle *births;
  /* NULL, or sparse matrices to use instead. `years` then gives only the shape.
   */
  const fp_sparse_cycle *sparse;
  int first_season, steps;
  const double *initial;
} fp_projection;

/* Writes each stage of each generation so far, at times 0 to `steps`.
 * `environment` gives that of each year begun. */
void fp_project(fp_host *host, const fp_projection *projection,
                const int *environment, fp_output *out);

/* How many numbers that writes. */
size_t fp_projection_size(const fp_projection *projection);

#endif
