#include "long_run.h"

#include <math.h>

#include "../base/rng.h"
#include "../environment/random_classes.h"
#include "../linear/dense.h"
#include "growth_run.h"

static fp_status fastest_class(fp_host *host, const fp_random *model,
                               const fp_random_classes *classes, uint64_t seed,
                               int *fastest) {
  fp_estimate *growth = FP_NEW(host, fp_estimate, classes->count);
  *fastest = 0;
  for (int64_t steps = 1 << 14; classes->count > 1; steps *= 32) {
    if (steps > 1 << 24)
      return FP_NOT_UNIQUE;
    for (int c = 0; c < classes->count; c++) {
      const void *mark = host->mark();
      const fp_random own =
          fp_random_restrict(host, model, &classes->member[c]);
      const fp_request fixed = {.steps = (double)steps};
      fp_plan plan = {.request = &fixed,
                      .steps = (double)steps,
                      .seed = fp_random_bits(&seed)};
      FP_TRY(fp_simulate(host, &own, classes->member[c].cohorts, &plan,
                         &growth[c]));
      host->release(mark);
    }
    for (int c = 0; c < classes->count; c++)
      *fastest = growth[c].value > growth[*fastest].value ? c : *fastest;
    const fp_estimate *best = &growth[*fastest];
    bool clear = true;
    for (int c = 0; c < classes->count; c++)
      clear &=
          c == *fastest || best->value - growth[c].value >
                               6 * hypot(best->se, growth[c].se) + FP_LEAST_SE;
    if (clear)
      break;
  }
  return FP_OK;
}

static fp_random transposed(const fp_host *host, const fp_random *model) {
  const fp_chain *chain = &model->chain;
  const size_t count = chain->count;
  fp_random out = fp_random_new(host, chain, model->stages);
  double *backwards = FP_NEW(host, double, count *count);
  for (int e = 0; e < chain->count; e++) {
    fp_transpose(model->stages, model->stages, fp_random_matrix(model, e),
                 fp_random_matrix(&out, e));
    for (int before = 0; before < chain->count; before++)
      backwards[e + count * before] = chain->stationary[before] *
                                      fp_chance(chain, before, e) /
                                      chain->stationary[e];
  }
  if (!chain->independent)
    out.chain.transition = backwards;
  fp_random_normalise(&out);
  return out;
}

/* 1 for the stages that descend from the class, or that lead to it; else 0. */
static double *linked_stages(fp_host *host, const fp_random *model,
                             const fp_random_class *part, bool left) {
  double *weight = FP_NEW(host, double, model->stages);
  const void *mark = host->mark();
  const fp_cycle pattern = fp_random_pattern(host, model);
  const fp_graph graph = fp_cycle_graph(&pattern);
  const fp_classes classes = fp_graph_classes(host, &graph);
  bool *linked = FP_NEW(host, bool, model->stages);
  linked[part->stage[0]] = true;
  (left ? fp_graph_ancestors : fp_graph_descendants)(host, &graph, &classes,
                                                     linked);
  for (int i = 0; i < model->stages; i++)
    weight[i] = linked[i];
  host->release(mark);
  return weight;
}

/* The class's cohorts, numbered by the stages of the whole model. */
static fp_cohorts whole_cohorts(const fp_host *host, const fp_random *model,
                                const fp_random_class *part) {
  if (part->cohorts.count == 1)
    return part->cohorts;
  const size_t k = model->stages, states = fp_states(&model->chain);
  int *of = FP_NEW(host, int, k *states);
  for (size_t i = 0; i < k * states; i++)
    of[i] = -1;
  for (size_t s = 0; s < states; s++)
    for (int i = 0; i < part->stages; i++)
      of[part->stage[i] + k * s] = part->cohorts.of[i + part->stages * s];
  return (fp_cohorts){part->cohorts.count, of};
}

/* The log of the least or the largest column sum among a class's stages. */
static double log_column_sum(const fp_random *model, int e,
                             const fp_classes *classes, int c, bool largest) {
  double extreme = largest ? 0 : INFINITY;
  for (int j = classes->first[c]; j < classes->first[c + 1]; j++) {
    const double *column =
        fp_random_matrix(model, e) + (size_t)model->stages * classes->node[j];
    double sum = 0;
    for (int i = classes->first[c]; i < classes->first[c + 1]; i++)
      sum += column[classes->node[i]];
    extreme = largest ? fmax(extreme, sum) : fmin(extreme, sum);
  }
  return log(extreme);
}

static void compare_other_classes(fp_host *host, const fp_random *model,
                                  int member, fp_long_run *long_run) {
  const void *mark = host->mark();
  const fp_cycle pattern = fp_random_pattern(host, model);
  const fp_classes classes = fp_cycle_classes(host, &pattern);
  for (int c = 0; c < classes.count; c++) {
    bool can_outgrow = false;
    for (int e = 0;
         e < model->chain.count && classes.cyclic[c] && c != classes.of[member];
         e++) {
      can_outgrow |=
          log_column_sum(model, e, &classes, c, true) >
          log_column_sum(model, e, &classes, classes.of[member], false);
      fp_tick(host, (double)model->stages * model->stages);
    }
    long_run->outgrown_upstream |=
        can_outgrow &&
        long_run->sampler.left[classes.node[classes.first[c]]] > 0;
    long_run->outgrown_downstream |=
        can_outgrow &&
        long_run->sampler.right[classes.node[classes.first[c]]] > 0;
  }
  host->release(mark);
}

fp_status fp_long_run_new(fp_host *host, const fp_random *model,
                          const fp_request *request, fp_long_run *long_run) {
  const fp_random_classes classes = fp_find_random_classes(host, model);
  if (classes.count == 0)
    return FP_DIES_OUT;
  int fastest;
  FP_TRY(fastest_class(host, model, &classes, ~request->seed, &fastest));
  const fp_random_class *part = &classes.member[fastest];
  const fp_kernel *kernel = fp_choose_kernel(host, model->stages);
  *long_run =
      (fp_long_run){.sampler = {kernel, model, whole_cohorts(host, model, part),
                                fp_padded(kernel, model->stages),
                                linked_stages(host, model, part, false),
                                linked_stages(host, model, part, true)},
                    .sequences = fp_multi_step_new(host, kernel, model, 1),
                    .transpose = transposed(host, model)};
  compare_other_classes(host, model, part->stage[0], long_run);
  fp_burn_in burn_in =
      fp_group_burn_in(host, &long_run->sampler, &long_run->sequences, request,
                       request->seed, false);
  if (part->stages < model->stages && part->cohorts.count == 1) {
    fp_sampler back = long_run->sampler;
    back.model = &long_run->transpose;
    back.right = back.left;
    const fp_multi_step sequences =
        fp_multi_step_new(host, kernel, back.model, 1);
    const fp_burn_in backwards = fp_group_burn_in(
        host, &back, &sequences, request, request->seed, false);
    burn_in.steps = (int)fmax(burn_in.steps, backwards.steps);
    burn_in.slow |= backwards.slow;
  }
  long_run->burn_in = burn_in.steps;
  const double steps = fp_first_steps(request, &model->chain, model->stages);
  const double entries =
      (double)model->stages * model->stages * model->chain.count;
  long_run->groups = entries > 2e4 ? 2
                                   : fp_group_count(&long_run->sequences, steps,
                                                    long_run->burn_in);
  long_run->each = (int64_t)ceil(steps / (FP_CHAINS * long_run->groups));
  long_run->caveats =
      (burn_in.slow ? FP_SLOW_START : 0) |
      (model->near_underflow ? FP_UNDERFLOW : 0) |
      (fp_unseen_share(&model->chain, steps) > 0 ? FP_UNSEEN : 0);
  return FP_OK;
}
