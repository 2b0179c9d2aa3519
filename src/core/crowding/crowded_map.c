#include "crowded_map.h"

#include "../linear/dense.h"

void fp_crowded_prepare(const fp_host *host, fp_crowded *map) {
  map->start = FP_NEW(host, double, map->shape.widest);
  map->grown = FP_NEW(host, double, map->shape.widest);
  map->slots = FP_NEW(host, double, fp_slots(&map->program));
  map->changes = FP_NEW(host, double, fp_slots(&map->program));
}

double fp_crowded_cost(const fp_crowded *map) {
  const int seasons = map->shape.seasons;
  return 4.0 * map->first[seasons] + 4.0 * fp_nodes(&map->shape) +
         seasons * (40 + 8.0 * map->program.length);
}

static void put_numbers(const fp_crowded *map, const double *x, double *slots) {
  const int stages = map->shape.size[0];
  if (map->number[0] >= 0)
    slots[map->number[0]] = fp_sum(stages, x);
  for (int i = 0; i < stages; i++)
    if (map->number[1 + i] >= 0)
      slots[map->number[1 + i]] = x[i];
}

/* Rounding may leave 1 - 0.9 - 0.1 just below 0. */
static inline double entry(const fp_crowded *map, int e) {
  if (map->slot == NULL)
    return map->value[e];
  const double value = map->slots[map->slot[e]];
  return value < 0 && value > -1e-14 ? 0 : value;
}

static double weighted(const fp_crowded *map, int t, const double *x) {
  if (map->limit.form == FP_NO_LIMIT)
    return 0;
  return fp_dot(map->shape.size[t], map->limit.weight + map->shape.start[t], x);
}

void fp_crowded_step(fp_crowded *map, int t, double *x) {
  const int rows = map->shape.size[t + 1];
  map->season = t;
  map->fault = -1;
  memcpy(map->start, x, map->shape.size[t] * sizeof(double));
  if (map->slot != NULL) {
    const size_t inputs = map->program.inputs;
    memcpy(map->slots, map->inputs + inputs * t, inputs * sizeof(double));
    put_numbers(map, x, map->slots);
    fp_program_run(&map->program, 1, map->slots);
  }
  map->factor = fp_limit_factor(&map->limit, weighted(map, t, x));
  fp_fill(rows, 0, map->grown);
  for (int e = map->first[t]; e < map->first[t + 1]; e++) {
    const double value = entry(map, e);
    if (!(value >= 0 && value < INFINITY))
      map->fault = e;
    map->grown[map->to[e]] +=
        value * (map->limited[e] != 0 ? map->factor : 1) * x[map->from[e]];
  }
  map->ceiling_factor = fp_ceiling_factor(
      &map->limit, weighted(map, fp_next_season(&map->shape, t), map->grown));
  const double *kept = map->kept + fp_arrival(map, t);
  for (int i = 0; i < rows; i++) {
    map->grown[i] *= map->ceiling_factor;
    x[i] = kept[i] * map->grown[i];
  }
}

void fp_crowded_tangent(fp_crowded *map, const double *change, double *out) {
  const int t = map->season, rows = map->shape.size[t + 1];
  if (map->slot != NULL) {
    fp_fill(fp_slots(&map->program), 0, map->changes);
    put_numbers(map, change, map->changes);
    fp_program_tangent(&map->program, 1, map->slots, map->changes);
  }
  const double factor_change =
      fp_limit_slope(&map->limit, map->factor) * weighted(map, t, change);
  fp_fill(rows, 0, out);
  for (int e = map->first[t]; e < map->first[t + 1]; e++) {
    const double value = entry(map, e), number = map->start[map->from[e]];
    double moved = value * change[map->from[e]];
    if (map->slot != NULL)
      moved += fp_times(map->changes[map->slot[e]], number);
    if (map->limited[e] != 0)
      moved = moved * map->factor + factor_change * value * number;
    out[map->to[e]] += moved;
  }
  if (map->ceiling_factor < 1) {
    const double excess = weighted(map, fp_next_season(&map->shape, t), out) /
                          map->limit.capacity;
    for (int i = 0; i < rows; i++)
      out[i] = map->ceiling_factor * (out[i] - excess * map->grown[i]);
  }
}

void fp_crowded_carry(fp_crowded *map, double *change, double *spare) {
  const double *kept = map->kept + fp_arrival(map, map->season);
  fp_crowded_tangent(map, change, spare);
  for (int i = 0; i < map->shape.size[map->season + 1]; i++)
    change[i] = kept[i] * spare[i];
}
