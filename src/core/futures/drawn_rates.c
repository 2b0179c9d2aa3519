#include "drawn_rates.h"

#include "../simulation/multi_step.h"

fp_alias fp_drawn_alias(fp_host *host, const fp_future_model *model) {
  const int years = model->chain.count;
  fp_alias alias = {.bits = 1, .state_after = FP_NEW(host, int, years)};
  while (1 << alias.bits < years)
    alias.bits++;
  const int slots = 1 << alias.bits;
  alias.entry = FP_NEW(host, uint64_t, (size_t)slots * model->drawn.count);
  double *scaled = FP_NEW(host, double, slots);
  int *stack = FP_NEW(host, int, slots);
  for (size_t draw = 0; draw < (size_t)model->drawn.count; draw++) {
    for (int e = 0; e < slots; e++)
      scaled[e] =
          e < years ? slots * model->drawn.chances[e + years * draw] : 0;
    fp_fill_alias(slots, scaled, stack, alias.entry + slots * draw);
    fp_tick(host, 20.0 * slots);
  }
  return alias;
}

void fp_assign_draws(fp_future_group *group) {
  const fp_future_model *model = group->plan->run->model;
  const fp_drawn_rates *drawn = &model->drawn;
  for (int c = 0; c < FP_CHAINS; c++) {
    const int nearest = c < group->idle   ? group->idle
                        : c < group->used ? c
                                          : group->used - 1;
    group->draw[c] = (int)((group->first + nearest) / drawn->futures);
  }
  if (drawn->matrices || drawn->inputs) {
    group->which = group->drawn_case;
    fp_find_drawn_cases(group);
  }
  for (int n = 0; n < drawn->lifelong_count; n++)
    group->plan->lanes->look_up(
        drawn->count,
        (size_t)model->formulas->program.inputs * model->shape->seasons *
            model->chain.count,
        drawn->inputs + drawn->lifelong[n], group->draw,
        fp_future_row(group->stream->value, drawn->lifelong[n]));
}

void fp_scale_varying_rates(fp_future_group *group) {
  const fp_future_model *model = group->plan->run->model;
  const size_t rates = model->formulas->rates;
  for (size_t r = 0; r < rates; r++) {
    double *value =
        fp_future_row(group->stream->value, model->formulas->rate_slot[r]);
    for (int c = 0; c < FP_CHAINS; c++)
      value[c] *= model->drawn.factor[r + rates * group->draw[c]];
  }
}
