#include "exponents.h"

#include <float.h>
#include <math.h>

#include "../base/parallel.h"
#include "../base/rng.h"
#include "../linear/dense.h"

/* What has become of the departure y. If only rounding error is left of it, the
 * matrices may merely have removed one component that had SWAMPED all the
 * others. Departures are ERASED if newly drawn ones vanish too. */
typedef enum { LASTS, SWAMPED, ERASED } fate;

/* One class in one group of chains. */
typedef struct {
  double *x, *y;
  double log_growth[2][FP_CHAINS];
  fate fate;
  int age; /* cycles since y was drawn */
} pair;

typedef struct {
  fp_rate_stream *stream;
  pair *pairs;
  double *next; /* A x, A y and A |y| */
  uint64_t bits;
} group;

typedef struct {
  const fp_rate_model *model;
  fp_stage_classes classes;
  int64_t cycles; /* to count; 0 counts all */
  group *groups[FP_EXPONENT_GROUPS];
} run;

static void draw_departure(int stages, group *g, pair *p) {
  for (size_t i = 0; i < (size_t)FP_CHAINS * stages; i++)
    p->y[i] = (fp_random_unit(&g->bits) - 0.5) / stages;
  p->age = 0;
}

static void add_flow(const double *restrict entry, const double *restrict x,
                     const double *restrict y, double *restrict next_x,
                     double *restrict next_y, double *restrict gross) {
  for (int c = 0; c < FP_CHAINS; c++) {
    next_x[c] += entry[c] * x[c];
    next_y[c] += entry[c] * y[c];
    gross[c] += entry[c] * fabs(y[c]);
  }
}

/* to = from / divisor in each chain, without what would be subnormal. */
static void rescale(size_t size, const double *divisor,
                    const double *restrict from, double *restrict to) {
  double factor[FP_CHAINS];
  for (int c = 0; c < FP_CHAINS; c++)
    factor[c] = divisor[c] > 0 ? 1 / divisor[c] : 0;
  for (size_t i = 0; i < size; i += FP_CHAINS)
    for (int c = 0; c < FP_CHAINS; c++) {
      const double raised = from[i + c] * factor[c] + 1e-250;
      to[i + c] = raised - 1e-250;
    }
}

static void advance(const group *g, fp_stage_class part, int t,
                    const bool *counts, pair *p) {
  const fp_rate_model *model = g->stream->model;
  const size_t size = (size_t)FP_CHAINS * model->stages;
  double *x = g->next, *y = x + size, *gross = y + size;
  double total[FP_CHAINS] = {0}, net[FP_CHAINS] = {0}, bulk[FP_CHAINS] = {0},
         left[FP_CHAINS] = {0}, sure[FP_CHAINS] = {0};
  memset(x, 0, 3 * size * sizeof(double));
  for (int i = 0; i < model->entries; i++) {
    const size_t from = model->from[i], to = model->to[i];
    if ((t > 0 || part.member[from]) &&
        (t < model->seasons - 1 || part.member[to]))
      add_flow(g->stream->value + (size_t)FP_CHAINS * model->slot[i],
               p->x + FP_CHAINS * from, p->y + FP_CHAINS * from,
               x + FP_CHAINS * to, y + FP_CHAINS * to, gross + FP_CHAINS * to);
  }
  for (size_t i = 0; i < size; i += FP_CHAINS)
    for (int c = 0; c < FP_CHAINS; c++) {
      total[c] += x[i + c];
      net[c] += y[i + c];
      bulk[c] += x[i + c] + gross[i + c];
    }
  rescale(size, total, x, p->x);
  /* Rounding is judged stage by stage, since seeds may far outnumber plants. */
  const double rounding = 4 * (8 + model->stages) * DBL_EPSILON;
  for (size_t i = 0; i < size; i += FP_CHAINS)
    for (int c = 0; c < FP_CHAINS; c++) {
      const double rest = y[i + c] - net[c] * p->x[i + c];
      y[i + c] = rest;
      left[c] += fabs(rest);
      const double excess =
          fabs(rest) - rounding * (gross[i + c] + bulk[c] * p->x[i + c]);
      sure[c] += excess + fabs(excess);
    }
  rescale(size, left, y, p->y);
  for (int c = 0; c < FP_CHAINS; c++) {
    if (sure[c] == 0 && p->fate != ERASED)
      p->fate = p->age < 8 + model->stages ? ERASED : SWAMPED;
    if (counts[c]) {
      p->log_growth[0][c] += log(total[c]);
      p->log_growth[1][c] += p->fate == LASTS ? log(left[c]) : 0;
    }
  }
}

/* Each chain starts to count at its own cycle. Otherwise an oscillation would
 * be in the same phase in all, and their spread would hide its effect. */
static void run_cycles(void *data, int task, int64_t first, int64_t rounds) {
  const run *r = data;
  const int stages = r->model->stages;
  group *g = r->groups[task];
  for (int64_t n = first; n < first + rounds; n++) {
    bool counts[FP_CHAINS];
    for (int c = 0; c < FP_CHAINS; c++)
      counts[c] = r->cycles == 0 || (n >= c && n < c + r->cycles);
    fp_rate_stream_cycle(g->stream);
    for (int t = 0; t < r->model->seasons; t++) {
      fp_rate_stream_season(g->stream, t);
      for (int k = 0; k < r->classes.count; k++)
        advance(g, r->classes.part[k], t, counts, &g->pairs[k]);
    }
    for (pair *p = g->pairs; p < g->pairs + r->classes.count; p++) {
      if (p->fate == SWAMPED && p->age >= 7 + stages)
        draw_departure(stages, g, p);
      else
        p->age += p->age < 8 + stages;
    }
  }
}

static group *new_group(const fp_host *host, const run *r, uint64_t seed) {
  const size_t size = (size_t)FP_CHAINS * r->model->stages;
  group *g = fp_allocate_lines(host, 1, sizeof(group));
  *g = (group){fp_rate_stream_new(host, r->model),
               fp_allocate_lines(host, r->classes.count, sizeof(pair)),
               fp_allocate_lines(host, 3 * size, sizeof(double)),
               fp_substream(seed, 1)};
  fp_rate_stream_start(g->stream, fp_substream(seed, 0), -1);
  for (pair *p = g->pairs; p < g->pairs + r->classes.count; p++) {
    p->x = fp_allocate_lines(host, 2 * size, sizeof(double));
    p->y = p->x + size;
    fp_fill(size, 1.0 / r->model->stages, p->x);
    draw_departure(r->model->stages, g, p);
  }
  return g;
}

/* Whether the logs of departures have fallen by `shrinkage`. */
static bool has_settled(const run *r, double shrinkage) {
  for (int k = 0; k < r->classes.count; k++) {
    const pair *p = &r->groups[0]->pairs[k];
    if (p->fate == LASTS && !r->classes.part[k].cohorts &&
        fp_sum(FP_CHAINS, p->log_growth[0]) <
            fp_sum(FP_CHAINS, p->log_growth[1]) + shrinkage * FP_CHAINS)
      return false;
  }
  return true;
}

/* The sum of cohorts follows whichever is ahead, which biases a finite run. So
 * the cohort of the commonest stage is put far ahead. */
static void favour_one_cohort(size_t stages, double *x) {
  for (double *own = x; own < x + FP_CHAINS; own++) {
    size_t best = 0;
    for (size_t i = 0; i < stages; i++)
      best = own[FP_CHAINS * i] > own[FP_CHAINS * best] ? i : best;
    for (size_t i = 0; i < stages; i++)
      own[FP_CHAINS * i] *= i == best ? 1 : 1e-100;
  }
}

static void forget_growth(const run *r) {
  for (int g = 0; g < FP_EXPONENT_GROUPS; g++)
    for (int k = 0; k < r->classes.count; k++) {
      pair *p = &r->groups[g]->pairs[k];
      memset(p->log_growth, 0, sizeof p->log_growth);
    }
}

/* Runs a block of cycles, and renews the `gaps` between the exponents in the
 * first group's chains. Returns whether they moved by more than chance: all
 * chains share the effect of their start, so their spread would hide it. */
static bool gaps_have_moved(fp_host *host, run *r, int64_t cycles, double cost,
                            double *gaps) {
  forget_growth(r);
  fp_run_tasks(host, FP_EXPONENT_GROUPS, cycles, cost, run_cycles, r);
  bool moved = false;
  for (int k = 0; k < r->classes.count; k++, gaps += FP_CHAINS) {
    const pair *p = &r->groups[0]->pairs[k];
    double mean = 0, square = 0;
    for (int c = 0; c < FP_CHAINS; c++) {
      const double gap =
          (p->log_growth[0][c] - p->log_growth[1][c]) / (double)cycles;
      mean += (gap - gaps[c]) / FP_CHAINS;
      square += (gap - gaps[c]) * (gap - gaps[c]) / FP_CHAINS;
      gaps[c] = gap;
    }
    const double se = sqrt(fmax(square - mean * mean, 0) / (FP_CHAINS - 1));
    moved |= p->fate == LASTS && !r->classes.part[k].cohorts &&
             fabs(mean) > 3 * se + 1e-9;
  }
  return moved;
}

static fp_status take_means(const run *r, double *exponent) {
  for (int chain = 0; chain < FP_EXPONENT_CHAINS; chain++)
    for (int k = 0; k < r->classes.count; k++, exponent += 2) {
      const pair *p = &r->groups[chain / FP_CHAINS]->pairs[k];
      const fate one = r->groups[0]->pairs[k].fate,
                 other = r->groups[1]->pairs[k].fate;
      for (int i = 0; i < 2; i++)
        exponent[i] = p->log_growth[i][chain % FP_CHAINS] / (double)r->cycles;
      if (!isfinite(exponent[0]))
        return FP_LOST;
      if (r->classes.part[k].cohorts)
        exponent[1] = exponent[0];
      else if (one != LASTS || other != LASTS)
        exponent[1] = one == ERASED || other == ERASED ? -INFINITY : NAN;
    }
  return FP_OK;
}

fp_status fp_find_exponents(fp_host *host, const fp_rate_model *model,
                            fp_stage_classes classes, int64_t cycles,
                            uint64_t seed, fp_exponents *found) {
  run r = {.model = model, .classes = classes};
  for (int g = 0; g < FP_EXPONENT_GROUPS; g++) {
    r.groups[g] = new_group(host, &r, fp_substream(seed, g));
    found->streams[g] = r.groups[g]->stream;
  }
  const double cost =
      (double)FP_CHAINS * model->seasons *
      (fp_rate_cost(model) +
       classes.count * (60.0 + 3 * model->entries + 8 * model->stages));
  int64_t done = 0;
  while (!has_settled(&r, 10) && (done < 256 || (double)done * cost < 1e9)) {
    fp_run_tasks(host, FP_EXPONENT_GROUPS, 8 + done / 2, cost, run_cycles, &r);
    done += 8 + done / 2;
  }
  found->slow_start = !has_settled(&r, 10);
  for (int g = 0; g < FP_EXPONENT_GROUPS; g++)
    for (int k = 0; k < classes.count; k++)
      if (classes.part[k].cohorts)
        favour_one_cohort(model->stages, r.groups[g]->pairs[k].x);
  /* y settles at the pace of the next gap, which may be as small as any. */
  const int64_t more = 32 + (done > cycles / 4 ? done : cycles / 4);
  double *gaps = FP_NEW(host, double, (size_t)FP_CHAINS *classes.count);
  int64_t block = more / 2;
  gaps_have_moved(host, &r, more - block, cost, gaps);
  done += more - block;
  for (bool moving = true; moving; block *= 2) {
    done += block;
    /* At the pace of this block, the start must have faded as well. */
    moving = gaps_have_moved(host, &r, block, cost, gaps) ||
             !has_settled(&r, 20 * (double)block / (double)done);
    if (moving && (double)done * cost > 2e9) {
      found->slow_start = true;
      break;
    }
  }
  found->burn_in = (double)done;
  forget_growth(&r);
  r.cycles = cycles;
  fp_run_tasks(host, FP_EXPONENT_GROUPS, cycles + FP_CHAINS - 1, cost,
               run_cycles, &r);
  return take_means(&r, found->exponent);
}
