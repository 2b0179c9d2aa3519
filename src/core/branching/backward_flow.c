#include "backward_flow.h"

#include <math.h>

#include "../linear/dense.h"
#include "../linear/m_matrix.h"

#define MOST_STEPS 1000000 /* in one panel */

fp_flow *fp_flow_new(const fp_host *host, const fp_rates *rates, int columns,
                     double tol) {
  const size_t k = rates->stages, size = k * columns;
  const int order = tol < 1e-7 ? 6 : 4;
  fp_flow *flow = fp_allocate_lines(host, 1, sizeof(fp_flow));
  double *room = fp_allocate_lines(
      host, 2 * k * k + (order + 1) * size + fp_block_size(rates),
      sizeof(double));
  *flow = (fp_flow){.rates = rates,
                    .columns = columns,
                    .order = order,
                    .tol = tol,
                    .step = INFINITY,
                    .jacobian = room,
                    .lu = room + k * k,
                    .change = room + 2 * k * k,
                    .table = room + 2 * k * k + size,
                    .block = room + 2 * k * k + (order + 1) * size};
  return flow;
}

static void set_jacobian(const fp_flow *flow, const double *p) {
  const size_t k = flow->rates->stages;
  const double *birth = flow->block, *loss = birth + k * k;
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++)
      flow->jacobian[j + k * i] =
          (1 - p[j]) * birth[i + k * j] - loss[i + k * j];
    flow->jacobian[j + k * j] -= fp_dot(k, birth + k * j, p);
  }
}

static void set_change(const fp_flow *flow, const double *state) {
  const size_t k = flow->rates->stages;
  for (size_t j = 0; j < k; j++) {
    const double *birth = flow->block + k * j, *loss = birth + k * k,
                 lasting = fp_dot(k, birth, state);
    flow->change[j] = (1 - state[j]) * lasting - fp_dot(k, loss, state);
    for (int c = 1; c < flow->columns; c++) {
      const double *slope = state + k * c;
      flow->change[j + k * c] = (1 - state[j]) * fp_dot(k, birth, slope) -
                                fp_dot(k, loss, slope) - lasting * slope[j];
    }
  }
}

/* One step back from `time`, as n linearly implicit Euler steps. Returns false
 * if these are too long for the rate of growth. */
static bool euler(const fp_flow *flow, int e, double time, double step, int n,
                  double *state) {
  const int k = flow->rates->stages;
  const double h = step / n;
  if (!fp_mmatrix_factor(NULL, k, flow->jacobian, 1 / h, flow->lu))
    return false;
  for (int part = 0; part < n; part++) {
    if (!flow->rates->steady)
      fp_rates_at(flow->rates, e, time - h * (part + 0.5), flow->block);
    set_change(flow, state);
    for (int c = 0; c < flow->columns; c++)
      fp_mmatrix_solve(k, flow->lu, flow->change + (size_t)k * c);
    for (size_t i = 0; i < (size_t)k * flow->columns; i++)
      state[i] += h * flow->change[i];
  }
  return true;
}

/* Leaves the new state in the table, and returns its error over `tol`. */
static double try_step(const fp_flow *flow, int e, double time, double step,
                       const double *state) {
  const size_t k = flow->rates->stages, size = k * flow->columns;
  double *table = flow->table, error = 0;
  fp_rates_at(flow->rates, e, time - step / 2, flow->block);
  set_jacobian(flow, state);
  for (int n = 1; n <= flow->order; n++) {
    memcpy(table + size * (n - 1), state, size * sizeof(double));
    if (!euler(flow, e, time, step, n, table + size * (n - 1)))
      return INFINITY;
    for (int m = n - 1; m >= 1; m--) {
      double *coarse = table + size * (m - 1), *fine = coarse + size;
      for (size_t i = 0; i < size; i++)
        coarse[i] = fine[i] + (fine[i] - coarse[i]) * m / (n - m);
    }
  }
  const double least = 1e-6 * fp_largest(k, state) + 1e-280;
  for (size_t i = 0; i < k; i++)
    error = fmax(error, fabs(table[i] - table[size + i]) /
                            (fmax(state[i], table[i]) + least));
  return fp_all_finite(size, table) ? error / flow->tol : INFINITY;
}

/* Back by `length` from `time`, within which the rates are smooth. */
static fp_status cross(fp_host *host, fp_flow *flow, int e, double time,
                       double length, double *state) {
  const size_t k = flow->rates->stages, size = k * flow->columns;
  double done = 0;
  for (int count = 0; done < length; count++) {
    if (count == MOST_STEPS)
      return FP_NO_CONVERGENCE;
    const bool last = flow->step >= length - done;
    const double step = last ? length - done : flow->step,
                 error = try_step(flow, e, time - done, step, state),
                 factor = 0.85 * pow(error + 1e-12, -1.0 / flow->order);
    if (!last || error > 1)
      flow->step = step * fmin(fmax(factor, 0.1), 5);
    fp_tick(host, 2000 + 2.0 * k * k * (k + 40 * flow->columns));
    if (error > 1)
      continue;
    memcpy(state, flow->table, size * sizeof(double));
    for (size_t i = 0; i < k; i++)
      state[i] = state[i] < 1e-290 ? 0 : fmin(state[i], 1);
    done = last ? length : done + step;
  }
  return FP_OK;
}

fp_status fp_flow_back(fp_host *host, fp_flow *flow, int e, double from,
                       double to, double *state) {
  const fp_rates *rates = flow->rates;
  if (rates->steady)
    return cross(host, flow, e, to, to - from, state);
  const double period = fp_period(rates);
  for (double cycle = floor(to / period); (cycle + 1) * period > from;
       cycle--) {
    for (int panel = rates->panels - 1; panel >= 0; panel--) {
      const double end = fmin(rates->breaks[panel + 1], to - cycle * period),
                   begin = fmax(rates->breaks[panel], from - cycle * period);
      FP_TRY(cross(host, flow, e, end, end - begin, state));
    }
  }
  return FP_OK;
}
