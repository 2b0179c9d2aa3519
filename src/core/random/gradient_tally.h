/* The sums of v w' / v A w that one group of chains keeps for the gradient. */
#ifndef FP_GRADIENT_TALLY_H
#define FP_GRADIENT_TALLY_H

#include "../simulation/chain_groups.h"

/* With this many stages or more, a block's steps are stored, and added together
 * at its end. */
enum { FP_WIDE = 48 };

/* Folding saves memory by weighting the batches and summing them over the
 * environments as the run goes. Each slot then keeps only its total. Years must
 * have one season. */
typedef struct {
  int sets;
  const fp_cycle *const *weights;
  const double *log_scale; /* of the transposes, beyond that of the model */
  double share;            /* of one step in its batch */
  double *out;             /* [batch][set], each stages by stages */
} fp_folding;

typedef struct {
  const fp_sampler *sampler;
  int batches, slots; /* chain c adds to batch c % batches */
  double *sum;        /* [batch][slot], each width by stages */
  double *visits;     /* [batch][slot] */
  fp_folding folding; /* with no sets if there is none */
  /* These are used only with FP_WIDE stages or more. */
  double *value;       /* for each step of a block, each chain's v / v A w */
  int *last, *earlier; /* for each sum, a linked list of its steps, from 1 */
} fp_tally;

/* `batches` is a power of 2. Only a wide model can have `folding`. */
fp_tally fp_tally_new(const fp_host *host, const fp_sampler *sampler,
                      int batches, int slots, int block, fp_folding folding);

static inline int fp_tally_place(const fp_tally *tally, int chain, int slot) {
  return tally->slots * (chain & (tally->batches - 1)) + slot;
}

/* Step t of a block, whose vectors w are in `structure`. They must stay there
 * until the block is closed. */
void fp_tally_step(const fp_tally *tally, int t, const int *drawn,
                   const double *after, const double *before,
                   const double *structure);
void fp_tally_close_block(const fp_tally *tally, const double *structure);

/* Adds a batch's sum in a slot to `total`, and returns its visits. With
 * folding, the first batch holds the sums of all. */
double fp_tally_add(const fp_tally *tally, int batch, int slot, double *total);

#endif
