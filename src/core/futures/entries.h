/* The entries by which a group of futures takes its next step. */
#ifndef FP_ENTRIES_H
#define FP_ENTRIES_H

#include "group.h"

/* For each season. Matrices must have their two parts. */
const fp_links *fp_links_new(fp_host *host, const fp_futures *run);

/* Fills in what a plan holds for formulas. */
void fp_plan_formulas(const fp_host *host, fp_future_plan *plan);

/* Runs the formulas at the group's rates and numbers. A cut or faulty entry is
 * left as 0. Under crowding, the entries of an empty stage do not matter. */
void fp_future_formulas(fp_future_group *group);

/* Keeps a group's first fault, met in replicate c. */
void fp_future_complain(fp_future_group *group, fp_fault_kind kind, int where,
                        int c);

/* Entry i of replicate c is at offset[i] from this. */
static inline const double *fp_future_entries(const fp_future_group *group,
                                              const fp_links *links, int c) {
  return links->table
             ? links->table + (size_t)links->count * group->draws.drawn[c]
             : group->stream->value + c;
}

#endif
