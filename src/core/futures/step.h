/* What happens to a group's numbers between one count and the next. */
#ifndef FP_STEP_H
#define FP_STEP_H

#include "group.h"

/* Applies the events due at this time, and fills in `digits` and `size`.
 * Numbers are rescaled only when they leave a safe range, and then by a power
 * of two, so that a population exactly at a threshold is not below it. */
void fp_future_count(fp_future_group *group);

/* Takes `x` to the next season, under any limit. Above a ceiling, each whole
 * individual is kept with the chance that scales expected numbers. */
void fp_future_advance(fp_future_group *group);

/* After a count, sets `crashed` if crowding has just emptied a replicate of
 * expected numbers only because an exponential was too small to store. */
void fp_future_note_crash(fp_future_group *group);

#endif
