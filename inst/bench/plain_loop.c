/* The yardstick: one chain, with a dense product and a logarithm at each step.
 * Its random numbers are inlined, so that they cost it next to nothing. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

void plain_loop(const double *matrices, const int *stages, const int *count,
                const double *steps, double *growth);

void plain_loop(const double *matrices, const int *stages, const int *count,
                const double *steps, double *growth) {
  const int k = *stages;
  double *x = malloc(2 * (size_t)k * sizeof(double)), sum = 0;
  if (x == NULL)
    return;
  double *y = x + k;
  uint64_t state = 1;
  for (int i = 0; i < k; i++)
    x[i] = 1.0 / k;
  for (int64_t t = 0; t < (int64_t)*steps; t++) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    const double *a = matrices + ((state >> 32) * *count >> 32) * k * k;
    double total = 0;
    for (int i = 0; i < k; i++) {
      double entry = 0;
      for (int j = 0; j < k; j++)
        entry += a[i + k * j] * x[j];
      total += y[i] = entry;
    }
    for (int i = 0; i < k; i++)
      x[i] = y[i] / total;
    sum += log(total);
  }
  *growth = sum / *steps;
  free(x);
}
