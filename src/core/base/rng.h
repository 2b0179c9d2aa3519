/* Random numbers that do not use R's generator, so that threads may draw them:
 * SplitMix64 (Steele, Lea & Flood 2014). The vector kernel seeds its own faster
 * streams from these. */
#ifndef FP_RNG_H
#define FP_RNG_H

#include <stdint.h>

static inline uint64_t fp_random_bits(uint64_t *state) {
  uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
  return z ^ (z >> 31);
}

/* Uniform on [0, 1). */
static inline double fp_random_unit(uint64_t *state) {
  return (double)(fp_random_bits(state) >> 11) * 0x1p-53;
}

/* Uniform on 0, ..., n - 1. */
static inline int fp_random_index(uint64_t *state, int n) {
  return (int)(((fp_random_bits(state) >> 32) * (uint64_t)n) >> 32);
}

/* The seed of the index-th independent stream under `seed`. */
static inline uint64_t fp_substream(uint64_t seed, uint64_t index) {
  uint64_t state = fp_random_bits(&seed) + index;
  return fp_random_bits(&state);
}

#endif
