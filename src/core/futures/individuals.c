#include "individuals.h"

#include "../base/samplers.h"
#include "../population/offspring.h"
#include "entries.h"

/* Survival this far above 1 is taken for rounding, and scaled down. */
static const double SLACK = 1e-6;

/* One replicate's step. */
typedef struct {
  fp_future_group *group;
  int c;
  const fp_links *links;
  const double *entry;
} future;

static future future_of(fp_future_group *group, int c) {
  const fp_links *links = &group->plan->links[group->season];
  return (future){group, c, links, fp_future_entries(group, links, c)};
}

/* Beyond 2^256 individuals, chance is far below rounding. */
double fp_thinned(fp_future_group *group, int c, double n, double p) {
  return group->shift[c] > 0 ? n * p : fp_binomial(&group->chance[c], n, p);
}

static double entry_sum(const future *f, int source) {
  double sum = 0;
  for (int i = f->links->first[source]; i < f->links->first[source + 1]; i++)
    sum += f->entry[f->links->offset[i]];
  return sum;
}

/* Shares out n individuals, with chances entry / whole. If `all` are to be
 * placed, the entries sum to `whole`. */
static void share_out(const future *f, int source, double n, double whole,
                      bool all) {
  const fp_links *links = f->links;
  const int first = links->first[source];
  int last = links->first[source + 1] - 1;
  while (all && last > first && f->entry[links->offset[last]] == 0)
    last--;
  for (int i = first; i <= last && n > 0; i++) {
    const double entry = f->entry[links->offset[i]];
    if (entry == 0)
      continue;
    const double placed = (all && i == last) || entry >= whole
                              ? n
                              : fp_thinned(f->group, f->c, n, entry / whole);
    fp_future_row(f->group->next, links->to[i])[f->c] += placed;
    n -= placed;
    whole -= entry;
  }
}

static void survive(const future *f, int stage, double n, double factor) {
  const double sum = entry_sum(f, stage), living = factor * sum;
  if (living > 1 + SLACK)
    fp_future_complain(f->group, FP_EXCESS_SURVIVAL, stage, f->c);
  else if (living >= 1)
    share_out(f, stage, n, sum, true);
  else if (living > 0)
    share_out(f, stage, n, 1 / factor, false);
}

/* A sum of negative binomials is a Poisson number with a gamma mean. */
static double offspring(uint64_t *state, double parents, fp_brood brood) {
  const double steady = fp_binomial(state, parents, brood.steady),
               whole = floor(brood.mean),
               mean = (parents - steady) * brood.mean;
  return steady * whole + fp_binomial(state, steady, brood.mean - whole) +
         fp_poisson(state,
                    brood.clump > 0
                        ? brood.clump * fp_gamma(state, mean / brood.clump)
                        : mean);
}

static void survive_by_table(fp_future_group *group, int stage) {
  const fp_links *links = &group->plan->links[group->season];
  const size_t count = links->first[fp_future_stages(group)];
  double left[FP_CHAINS];
  memcpy(left, fp_future_row(group->x, stage), sizeof(left));
  for (int i = links->first[stage]; i < links->first[stage + 1]; i++) {
    double *next = fp_future_row(group->next, links->to[i]);
    for (int c = 0; c < group->wanted; c++) {
      if (left[c] == 0)
        continue;
      const fp_binomial_table *table =
          &links->fates[i + count * group->draws.drawn[c]];
      const double placed =
          group->shift[c] > 0
              ? left[c] * table->chance
              : fp_binomial_from(table, &group->chance[c], left[c]);
      next[c] += placed;
      left[c] -= placed;
    }
  }
}

/* Poisson births to one stage are pooled over their parents: `pooled` gains
 * their mean. */
static void breed(const future *f, int source, double n, double factor,
                  double variance, double *pooled) {
  const fp_links *links = f->links;
  if (isnan(variance) || f->group->shift[f->c] > 0) {
    for (int i = links->first[source]; i < links->first[source + 1]; i++)
      fp_future_row(pooled, links->to[i])[f->c] +=
          factor * n * f->entry[links->offset[i]];
    return;
  }
  const double sum = entry_sum(f, source);
  if (sum > 0)
    share_out(f, source,
              offspring(&f->group->chance[f->c], n,
                        fp_brood_of(factor * sum, variance)),
              sum, true);
}

void fp_step_individuals(fp_future_group *group,
                         const double *const factor[2]) {
  const fp_futures *run = group->plan->run;
  const fp_cycle *shape = run->model->shape;
  const fp_links *links = &group->plan->links[group->season];
  const int stages = shape->size[group->season],
            cells = FP_CHAINS * shape->size[group->season + 1];
  const double *variance = run->offspring + shape->start[group->season];
  double *pooled = group->spare[0];
  memset(group->next, 0, sizeof(double) * cells);
  memset(pooled, 0, sizeof(double) * cells);
  for (int j = 0; j < stages; j++) {
    const double *n = fp_future_row(group->x, j);
    const bool breeds = links->first[stages + j + 1] > links->first[stages + j];
    if (links->fates)
      survive_by_table(group, j);
    for (int c = 0; (breeds || !links->fates) && c < group->wanted; c++) {
      if (n[c] == 0)
        continue;
      const future f = future_of(group, c);
      if (!links->fates)
        survive(&f, j, n[c], factor[0] ? factor[0][c] : 1);
      breed(&f, stages + j, n[c], factor[1] ? factor[1][c] : 1, variance[j],
            pooled);
    }
  }
  for (int cell = 0; cell < cells; cell++) {
    const int c = cell % FP_CHAINS;
    if (pooled[cell] > 0)
      group->next[cell] += group->shift[c] > 0
                               ? pooled[cell]
                               : fp_poisson(&group->chance[c], pooled[cell]);
  }
}
