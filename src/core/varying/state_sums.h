/* What one cycle adds to the averages over the long-run state. With x the
 * proportions before a season, and u the reproductive values after it, the
 * gradient of log growth in the season's matrix A is u x' / (u . A x). */
#ifndef FP_STATE_SUMS_H
#define FP_STATE_SUMS_H

#include "rate_gradient.h"

typedef enum {
  FP_BIRTHS, /* one row: the summed elasticity to births */
  /* By stage and season, but for the log growth of each season: */
  FP_PROPORTION,
  FP_SQUARE,
  FP_VALUE,
  FP_LOG_GROWTH,
  /* By entry and season: */
  FP_ENTRY,
  FP_ENTRY_GRADIENT,
  FP_ENTRY_ELASTICITY,
  /* By wanted slot and season: */
  FP_SLOT_GRADIENT,
  FP_SLOT_ELASTICITY,
  /* By varying rate: the derivatives in its mean and sd, then those of growth
   * in the drawn rate, and of the drawn rate in its mean and sd. */
  FP_BY_MEAN,
  FP_BY_SD,
  FP_BY_DRAW,
  FP_MEAN_SLOPE,
  FP_SD_SLOPE,
  FP_SUMS
} fp_sum_kind;

typedef struct {
  bool structure, entries;
  int slots; /* if any, the varying rates are wanted too */
  const int *slot;
  const fp_conditional *given; /* by varying rate; read for Bernoulli ones */
} fp_wanted;

/* The number of rows in one kind of sum. */
size_t fp_sum_rows(const fp_rate_model *model, const fp_wanted *wanted,
                   fp_sum_kind kind);

typedef struct {
  const fp_setup *setup;
  const fp_wanted *wanted;
  fp_rate_stream *stream; /* for working out seasons again */
  double *value;          /* u, by stage */
  double *before, *work, *adjoint, *by_draw;
  double *sum[FP_SUMS];
} fp_state_sums;

fp_state_sums *fp_state_sums_new(const fp_host *host, const fp_setup *setup,
                                 const fp_wanted *wanted);

/* A cycle as it happened. */
typedef struct {
  const int *environment;
  const double *normals[3]; /* of the cycle before, this one and the next */
  const double *x;          /* by stage and season */
  const double *total;      /* each season's factor */
} fp_past_cycle;

/* Takes u back through a cycle, which is added to the sums if it `counts`. It
 * may run in a thread. */
void fp_step_back(fp_state_sums *sums, const fp_past_cycle *cycle, bool counts);

#endif
