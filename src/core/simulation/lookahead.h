/* A sample of log growth with most of its noise removed.
 *
 * With positive weights v(s) for each state s of the chain, growth is
 * log(v(e) A(e) n / v(s) n), whose long-run mean is r whatever the weights. It
 * is averaged over the next environment e exactly. Reproductive values as
 * weights make that average nearly constant. What remains depends mostly on the
 * last sequence, so its value for that sequence and a typical n is subtracted,
 * and the known mean of that control is added back. */
#ifndef FP_LOOKAHEAD_H
#define FP_LOOKAHEAD_H

#include "blocking.h"

typedef struct {
  fp_packed forms; /* rows v(e) A(e) for each environment, then v(s) */
  double *weight;  /* by state: the weight of the log of each form */
  double *control; /* by sequence */
  double mean;     /* r is this plus the mean of the samples */
} fp_lookahead;

fp_lookahead fp_lookahead_new(fp_host *host, const fp_sampler *sampler,
                              const fp_multi_step *sequences);

/* A further control, for independent environments: what a sequence adds to the
 * samples of the next `lags` sequences, if every `stride`th is taken. It is
 * listed by the sequence's place in the stride and then by sequence, and has
 * mean zero. */
double *fp_lagged_controls(fp_host *host, const fp_lookahead *look,
                           const fp_sampler *sampler,
                           const fp_multi_step *sequences, int lags,
                           int stride);

/* Adds one sample to each chain's sum. The group has just advanced by a
 * sequence. `work` holds a group's vectors of length forms.height. */
void fp_lookahead_sample(const fp_lookahead *look, const fp_sampler *sampler,
                         const fp_group *group, double *work, double *sum);

/* The same for some of a task's chains, if the forms are dense. `work` holds a
 * vector for each of the task's chains. */
void fp_lookahead_sample_subset(const fp_lookahead *look,
                                const fp_sampler *sampler,
                                const fp_chain_subset *subset, double *work,
                                double *sum);

/* The rough cost of one sample of one chain. */
double fp_lookahead_cost(const fp_lookahead *look);

#endif
