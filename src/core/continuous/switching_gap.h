/* The gap between the first two Lyapunov exponents under switching: the rate at
 * which a small departure from the structure fades. */
#ifndef FP_SWITCHING_GAP_H
#define FP_SWITCHING_GAP_H

#include "switching_history.h"

/* Moves the structure w over a segment, with a departure u that sums to 0 and
 * whose positive part sums to 1. Returns the log of the factor by which u
 * shrinks. `work` holds three vectors. */
double fp_segment_fading(const fp_history *history, size_t segment, double *w,
                         double *u, double *work);

#endif
