/* Monte Carlo estimates, and the effort spent on them. */
#ifndef FP_ESTIMATE_H
#define FP_ESTIMATE_H

#include "../environment/markov_chain.h"

/* No standard error of a log growth rate is below this: it allows for rounding
 * and for what is left of the starting structure. */
#define FP_LEAST_SE 1e-12

typedef enum {
  FP_SLOW_START = 1, /* the burn-in was cut short */
  FP_UNDERFLOW = 2,  /* some stage came close to underflow */
  FP_UNSEEN = 4,     /* an environment that matters was seldom or never drawn */
  FP_CAPPED = 8      /* max_steps came before tol */
} fp_caveat;

enum { FP_PAIRED_CHAINS = 64 };

typedef struct {
  double value, se;
  double freedom; /* degrees of freedom of se */
  double steps;   /* 0 if exact */
  int caveats;
  double cost; /* of a step, as fp_packed_cost() counts; 0 if unknown */
  int burn_in;
  /* Each chain's gap from the mean, in standard errors, in a paired run. */
  double scatter[FP_PAIRED_CHAINS];
} fp_estimate;

typedef struct {
  double steps; /* the steps to count, or 0 to go by tol */
  double tol, max_steps;
  uint64_t seed;
  bool plain;  /* the plain average, with no variance reduction */
  bool bisect; /* R0 is found by halving alone */
  /* Each of these is 0 where tol alone decides. */
  double relative; /* a standard error of this share of the value is enough */
  double coarsest; /* but one above this share is not, even if within tol */
  double budget;   /* the cost of a run at which to settle for what it gives */
  /* Above 0 for a run to be compared, chain by chain, with other models' runs:
   * the least burn-in that they share. */
  double paired;
} fp_request;

typedef struct {
  double spread;   /* the root mean square gap from the mean */
  double skewness; /* of the mean; 0 if there is no spread */
} fp_scatter;

/* Of `count` values that lie `stride` apart. */
fp_scatter fp_scatter_of(int count, const double *value, size_t stride);

/* The mean of independent chains' values, and its standard error. Skewed values
 * rest on a few large events, of which a run has usually met too few, so their
 * standard error is widened up to threefold. */
fp_estimate fp_estimate_of(int chains, const double *value, double steps);

/* The best blend of two unbiased values from each chain, left in `value`. A
 * chain's weight is fitted to the other chains alone, so it brings no bias. */
void fp_blend(int chains, double *value, const double *other);

/* The steps of a first run: about a millisecond's work, or more to meet every
 * environment some hundreds of times. */
double fp_first_steps(const fp_request *request, const fp_chain *chain,
                      int stages);

/* The long-run share of environments that `steps` steps will seldom meet. */
double fp_unseen_share(const fp_chain *chain, double steps);

#endif
