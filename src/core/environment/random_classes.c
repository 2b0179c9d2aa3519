#include "random_classes.h"

#include "../linear/dense.h"
#include "fatal_run.h"

/* Node (2 s + side) k + i is stage i before (side 0) or after (side 1) a step
 * that leaves the chain in state s. */
static int next_node(const void *data, int node, int *cursor) {
  const fp_random *model = data;
  const fp_chain *chain = &model->chain;
  const int k = model->stages, stage = node % k, state = node / k / 2;
  if (node / k % 2 == 1) {
    while (*cursor < fp_states(chain))
      if (fp_chance(chain, state, (*cursor)++) > 0)
        return 2 * (*cursor - 1) * k + stage;
    return -1;
  }
  const int end = chain->independent ? chain->count : state + 1;
  while (*cursor < k) {
    const int to = (*cursor)++;
    for (int e = state; e < end; e++)
      if (fp_random_matrix(model, e)[to + (size_t)k * stage] > 0)
        return (2 * state + 1) * k + to;
  }
  return -1;
}

static fp_random_class describe(const fp_host *host, const fp_random *model,
                                const int *node, int nodes, int *place) {
  const int k = model->stages;
  memset(place, 0, k * sizeof(int));
  fp_random_class part = {.stages = 0};
  for (int n = 0; n < nodes; n++) {
    part.stages += !place[node[n] % k];
    place[node[n] % k] = 1;
  }
  const size_t flags = (size_t)part.stages * fp_states(&model->chain);
  part.stage = FP_NEW(host, int, part.stages);
  part.enter = FP_NEW(host, bool, 2 * flags);
  part.leave = part.enter + flags;
  for (int i = 0, at = 0; i < k; i++)
    if (place[i])
      part.stage[place[i] = at++] = i;
  for (int n = 0; n < nodes; n++) {
    bool *side = node[n] / k % 2 ? part.leave : part.enter;
    side[place[node[n] % k] + (size_t)part.stages * (node[n] / k / 2)] = true;
  }
  return part;
}

static bool is_everything(const fp_random *model, const fp_random_class *part) {
  const size_t flags = (size_t)part->stages * fp_states(&model->chain);
  bool all = part->stages == model->stages;
  for (size_t i = 0; all && i < flags; i++)
    all = part->enter[i] && part->leave[i];
  return all;
}

fp_random fp_random_restrict(const fp_host *host, const fp_random *model,
                             const fp_random_class *part) {
  if (is_everything(model, part))
    return *model;
  const size_t n = part->stages;
  fp_random own = fp_random_new(host, &model->chain, part->stages);
  for (int e = 0; e < model->chain.count; e++) {
    const size_t flags = n * fp_state_after(&model->chain, e);
    double *out = fp_random_matrix(&own, e);
    for (size_t j = 0; j < n; j++) {
      const double *column =
          fp_random_matrix(model, e) + (size_t)model->stages * part->stage[j];
      for (size_t i = 0; part->enter[flags + j] && i < n; i++)
        out[i + n * j] = part->leave[flags + i] ? column[part->stage[i]] : 0;
    }
    own.log_scale[e] = model->log_scale[e];
  }
  own.near_underflow = model->near_underflow;
  fp_random_normalise(&own);
  return own;
}

fp_random_classes fp_find_random_classes(fp_host *host,
                                         const fp_random *model) {
  const int k = model->stages, states = fp_states(&model->chain);
  const fp_graph graph = {2 * k * states, next_node, model};
  const fp_classes classes = fp_graph_classes(host, &graph);
  fp_random_classes out = {0, FP_NEW(host, fp_random_class, k)};
  int *place = FP_NEW(host, int, k);
  for (int c = 0; c < classes.count; c++) {
    const int nodes = classes.first[c + 1] - classes.first[c];
    if (nodes < 2 * states) /* it must go on through every environment */
      continue;
    const void *mark = host->mark();
    fp_random_class part =
        describe(host, model, classes.node + classes.first[c], nodes, place);
    const fp_random own = fp_random_restrict(host, model, &part);
    fp_tick(host, k + 8.0 * model->chain.count * part.stages * part.stages);
    if (fp_find_fatal_run(host, &own).length == 0)
      part.cohorts = fp_find_cohorts(host, &own);
    if (part.cohorts.count > 0)
      out.member[out.count++] = part;
    else
      host->release(mark);
  }
  return out;
}

bool fp_has_entries(const fp_host *host, const fp_random *model,
                    const fp_random_class *part) {
  const void *mark = host->mark();
  const fp_random own = fp_random_restrict(host, model, part);
  const size_t entries = (size_t)own.stages * own.stages * own.chain.count;
  const bool any = fp_largest(entries, own.matrix) > 0;
  host->release(mark);
  return any;
}
