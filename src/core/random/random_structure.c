#include "random_structure.h"

#include <math.h>

#include "../base/parallel.h"
#include "../linear/dense.h"
#include "../simd/packed_matrices.h"

typedef struct {
  const fp_long_run *long_run;
  const fp_cycle *shape;
  const fp_packed *packed;
  fp_group **groups;
  double **sum; /* by group: a batch for each chain */
} run;

static void run_years(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  const fp_kernel *kernel = r->long_run->sampler.kernel;
  const size_t nodes = fp_nodes(r->shape);
  fp_group *group = r->groups[task];
  (void)first;
  for (int64_t year = 0; year < rounds; year++) {
    kernel->draw(&r->long_run->sequences.alias, &group->draws);
    for (int t = 0; t < r->shape->seasons; t++) {
      const fp_packed *packed = &r->packed[t];
      double total[FP_CHAINS], *next = group->spare, *sum = r->sum[task];
      fp_fill((size_t)FP_CHAINS * packed->height, 0, next);
      kernel->apply(packed, group->draws.drawn, group->x, next);
      kernel->rescale(packed->height, next, total);
      for (int c = 0; c < FP_CHAINS; c++, sum += fp_structure_size(r->shape)) {
        const double *x = group->x + (size_t)packed->width * c;
        for (int i = 0, v = r->shape->start[t]; i < packed->cols; i++, v++) {
          sum[v] += x[i];
          sum[nodes + v] += x[i] * x[i];
        }
        if (t + 1 < r->shape->seasons)
          sum[2 * nodes + t] += log(total[c]);
      }
      group->spare = group->x;
      group->x = next;
    }
  }
}

fp_status fp_random_structure(fp_host *host, const fp_cycle *years,
                              const fp_long_run *long_run, uint64_t seed,
                              double *batches) {
  const fp_sampler *sampler = &long_run->sampler;
  const size_t size = fp_structure_size(years);
  run r = {long_run, years,
           fp_pack_seasons(host, sampler->kernel, sampler->model->chain.count,
                           years),
           fp_groups_start(host, sampler, &long_run->sequences,
                           long_run->groups, seed, long_run->burn_in),
           FP_NEW(host, double *, long_run->groups)};
  const int widest = fp_padded(sampler->kernel, years->widest);
  for (int g = 0; g < long_run->groups; g++) {
    r.sum[g] = fp_allocate_lines(host, FP_CHAINS * size, sizeof(double));
    r.groups[g]->x = memcpy(fp_group_vectors(host, widest), r.groups[g]->x,
                            sizeof(double) * FP_CHAINS * sampler->width);
    r.groups[g]->spare = fp_group_vectors(host, widest);
  }
  fp_run_tasks(host, long_run->groups, long_run->each,
               FP_CHAINS * (fp_all_entries(years) + 150.0 * years->seasons),
               run_years, &r);
  for (int g = 0; g < long_run->groups; g++)
    for (size_t i = 0; i < FP_CHAINS * size; i++)
      batches[FP_CHAINS * size * (g % 2) + i] +=
          r.sum[g][i] * FP_BATCHES / fp_long_run_steps(long_run);
  return fp_all_finite(FP_BATCHES * size, batches) ? FP_OK : FP_LOST;
}
