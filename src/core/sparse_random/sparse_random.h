/* A random model kept as its nonzero entries, and chains, each a population
 * that is projected through its own run of years. A step costs one pass over a
 * matrix's entries. */
#ifndef FP_SPARSE_RANDOM_H
#define FP_SPARSE_RANDOM_H

#include "../base/rng.h"
#include "../simulation/burn_in.h"

/* Matrix m = season + seasons * environment has entries first[m] up to
 * first[m + 1]. Entries that share a cell add up. */
typedef struct {
  fp_chain chain;
  int seasons, widest;
  const int *size; /* by season, and the first again */
  const int *first, *from, *to;
  const double *value;
  const int *origin; /* each entry's place in the whole model, or NULL */
  /* These are set only in a class. `period` is the number of years after which
   * its cohorts repeat. `phase` gives, for each entry of the whole model, the
   * cohort that it leads from. */
  int period;
  const int *phase;
} fp_sparse_random;

static inline int fp_sparse_random_entries(const fp_sparse_random *model) {
  return model->first[model->seasons * model->chain.count];
}

static inline int fp_sparse_random_origin(const fp_sparse_random *model,
                                          int entry) {
  return model->origin ? model->origin[entry] : entry;
}

/* Stages, over all seasons. */
int fp_sparse_random_nodes(const fp_sparse_random *model);

/* The mean operations in a year. */
double fp_sparse_random_cost(const fp_sparse_random *model);

double fp_unrolled_dot(int n, const double *a, const double *b);

/* Scales x to sum to 1, unless its sum, which is returned, is 0. */
double fp_unrolled_normalise(int n, double *x);

/* y = A x, and u = v A, for matrix m. Each normalises its result, and returns
 * the sum that it had. */
double fp_sparse_forward(const fp_sparse_random *model, int m, const double *x,
                         double *y);
double fp_sparse_backward(const fp_sparse_random *model, int m, const double *v,
                          double *u);

typedef struct {
  uint64_t bits;
  int coming; /* the environment of the next year */
  double *x, *spare;
} fp_sparse_chain;

/* A population spread over one cohort of a class. */
fp_sparse_chain fp_sparse_chain_new(const fp_host *host,
                                    const fp_sparse_random *part,
                                    uint64_t seed);

/* Returns the coming year's environment, and draws the one after it. */
static inline int fp_sparse_chain_draw(const fp_sparse_random *model,
                                       fp_sparse_chain *population) {
  const int e = population->coming;
  population->coming =
      fp_chain_draw_next(&model->chain, fp_state_after(&model->chain, e),
                         fp_random_unit(&population->bits));
  return e;
}

/* Advances by a year, and returns its log growth, which is -Inf if all die. */
double fp_sparse_chain_year(const fp_sparse_random *model,
                            fp_sparse_chain *population);

typedef struct {
  fp_burn_in burn_in;
  /* The years after which batches are nearly independent. That allows for the
   * memory of the environments and of cohorts. */
  int memory;
} fp_forgetting;

/* How fast `model` forgets its start. It is `part`, or else the whole model in
 * which that class leads, with the same stage numbers. */
fp_forgetting fp_sparse_forgetting(fp_host *host, const fp_sparse_random *model,
                                   const fp_sparse_random *part,
                                   const fp_request *request, uint64_t seed);

#endif
