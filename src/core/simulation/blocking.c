#include "blocking.h"

/* The most sequences in a block, and the most kinds that a byte can number. */
enum { BLOCK_LENGTH = 256, MOST_SEQUENCES = 256 };

typedef struct {
  int chains, length;
  uint8_t sequence[BLOCK_LENGTH][FP_TASK_CHAINS];
  bool seen[BLOCK_LENGTH]; /* whether the visitor is called after it */
  /* Each chain's vector after an even and an odd number of sequences. */
  double *x[2][FP_TASK_CHAINS];
} block;

bool fp_blocking_pays(const fp_multi_step *sequences) {
  const int cols = sequences->packed.cols;
  if (sequences->packed.sparse)
    return cols >= 48 && sequences->count <= MOST_SEQUENCES;
  return cols >= 64 && sequences->count <= MOST_SEQUENCES &&
         sequences->count <= cols;
}

bool fp_exceeds_cache(const fp_multi_step *sequences) {
  return fp_blocking_pays(sequences) && !sequences->packed.sparse &&
         sequences->packed.cost * sequences->count > 1e6;
}

static void draw_block(const fp_sampler *sampler,
                       const fp_multi_step *sequences, fp_group *group,
                       int first, bool tally, block *b) {
  for (int t = 0; t < b->length; t++) {
    sampler->kernel->draw(&sequences->alias, &group->draws);
    for (int c = 0; c < FP_CHAINS; c++)
      b->sequence[t][first + c] = (uint8_t)group->draws.drawn[c];
    for (int c = 0; tally && c < FP_CHAINS; c++)
      group->growth[c] += sequences->log_scale[group->draws.drawn[c]];
  }
  for (int c = 0; c < FP_CHAINS; c++) {
    b->x[0][first + c] = group->x + (size_t)sampler->width * c;
    b->x[1][first + c] = group->spare + (size_t)sampler->width * c;
  }
  group->x = b->x[b->length % 2][first];
  group->spare = b->x[1 - b->length % 2][first];
  group->unscaled += b->length;
}

static void join(fp_chain_subset *subset, int chain, int sequence,
                 const double *x) {
  subset->chain[subset->count] = chain;
  subset->sequence[subset->count] = sequence;
  subset->x[subset->count++] = x;
}

static void run_sparse(const fp_kernel *kernel, const fp_multi_step *sequences,
                       const block *b, const fp_visitor *visitor) {
  fp_chain_subset subset;
  for (int first = 0; first < b->chains; first += FP_FEW) {
    for (int t = 0; t < b->length; t++) {
      double *const *to = b->x[1 - t % 2];
      subset.count = 0;
      for (int c = first; c < first + FP_FEW; c++)
        join(&subset, c, b->sequence[t][c], to[c]);
      kernel->apply_few(&sequences->packed, subset.sequence, b->x[t % 2][first],
                        to[first]);
      if (b->seen[t])
        visitor->visit(visitor->data, &subset);
    }
  }
}

/* For each sequence, a list of the chains that wait for it. */
typedef struct {
  /* The number of products that those chains have left to do. */
  int backlog[MOST_SEQUENCES];
  /* Links hold a chain plus 1, or 0 at the end of a list. */
  int first[MOST_SEQUENCES], next[FP_TASK_CHAINS];
  int done[FP_TASK_CHAINS];
} queues;

static void enqueue(queues *q, const block *b, int c) {
  if (q->done[c] == b->length)
    return;
  const int sequence = b->sequence[q->done[c]][c];
  q->backlog[sequence] += b->length - q->done[c];
  q->next[c] = q->first[sequence];
  q->first[sequence] = c + 1;
}

/* Each pass applies the matrix whose waiting chains have the most left to do.
 */
static void run_dense(const fp_kernel *kernel, const fp_multi_step *sequences,
                      const block *b, const fp_visitor *visitor) {
  queues q = {.backlog = {0}};
  for (int c = 0; c < b->chains; c++)
    enqueue(&q, b, c);
  fp_chain_subset subset;
  for (int left = b->chains * b->length, count; left > 0; left -= count) {
    int sequence = 0;
    for (int w = 1; w < sequences->count; w++)
      sequence = q.backlog[w] > q.backlog[sequence] ? w : sequence;
    int called = q.first[sequence];
    q.backlog[sequence] = q.first[sequence] = subset.count = count = 0;
    const double *from[FP_TASK_CHAINS];
    double *to[FP_TASK_CHAINS];
    do {
      const int c = called - 1, t = q.done[c]++;
      from[count] = b->x[t % 2][c];
      to[count++] = b->x[1 - t % 2][c];
      if (b->seen[t])
        join(&subset, c, sequence, b->x[1 - t % 2][c]);
      called = q.next[c];
      enqueue(&q, b, c);
    } while (called > 0);
    kernel->share(&sequences->packed, sequence, count, from, to);
    if (subset.count > 0)
      visitor->visit(visitor->data, &subset);
  }
}

void fp_advance_blocked(const fp_sampler *sampler,
                        const fp_multi_step *sequences, fp_group *const *groups,
                        int task_groups, int64_t count, bool tally,
                        const fp_visitor *visitor) {
  int since = 0;
  block b = {.chains = FP_CHAINS * task_groups};
  for (; count > 0; count -= b.length) {
    for (int g = 0; g < task_groups; g++)
      if (groups[g]->unscaled >= sequences->rescale_every)
        fp_group_rescale(sampler, groups[g], tally);
    const int safe = sequences->rescale_every - groups[0]->unscaled;
    b.length = safe < BLOCK_LENGTH ? safe : BLOCK_LENGTH;
    b.length = count < b.length ? (int)count : b.length;
    for (int g = 0; g < task_groups; g++)
      draw_block(sampler, sequences, groups[g], FP_CHAINS * g, tally, &b);
    for (int t = 0; visitor && t < b.length; t++) {
      for (int c = 0; visitor->lagged && c < b.chains; c++)
        visitor->sum[c] -=
            visitor->lagged[sequences->count * since + b.sequence[t][c]];
      b.seen[t] = ++since == visitor->stride;
      since = b.seen[t] ? 0 : since;
    }
    (sequences->packed.sparse ? run_sparse : run_dense)(sampler->kernel,
                                                        sequences, &b, visitor);
  }
}
