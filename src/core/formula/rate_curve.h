/* A varying rate as a rising function of a standard normal z. */
#ifndef FP_RATE_CURVE_H
#define FP_RATE_CURVE_H

#include "../simd/kernel.h"

/* How the tabulated y gives the rate. */
typedef enum {
  FP_LINK_IDENTITY, /* y */
  FP_LINK_LOG,      /* exp(y) */
  FP_LINK_LOGIT,    /* lower + width / (1 + exp(-y)) */
  FP_LINK_STEP,     /* Bernoulli: 1 if z > threshold, else 0; no table */
  FP_LINKS
} fp_link;

enum { FP_CURVE_TERMS = 6 };

/* Equal cells cover -reach < z < reach, beyond which the curve is flat. Each
 * has the coefficients of a polynomial in the place within it, from 0 to 1. A
 * single cell is a straight line, without end. */
typedef struct {
  fp_link link;
  int cells;
  double reach, lower, width, threshold;
  const double *y;
  const double *by_mean, *by_sd; /* the derivatives of y, or NULL */
} fp_rate_curve;

/* The rate at each of FP_CHAINS normals. */
void fp_curve_values(const fp_rate_curve *curve, const double *restrict z,
                     double *restrict rate);

/* Its derivatives in its mean and its sd, at FP_CHAINS fixed normals. They are
 * 0 for a Bernoulli rate, and NaN if the curve has no tables for them. */
void fp_curve_slopes(const fp_rate_curve *curve, const double *z,
                     double *by_mean, double *by_sd);

#endif
