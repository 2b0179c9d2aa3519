/* Runs independent tasks in batches, with a poll of the host between batches.
 * Nothing but speed depends on the number of threads. */
#ifndef FP_PARALLEL_H
#define FP_PARALLEL_H

#include "host.h"

/* A task is a sequence of "rounds" of about equal cost. This does rounds first,
 * ..., first + rounds - 1 of one task. It may run in a thread, so it may not
 * use the host. */
typedef void fp_task(void *data, int task, int64_t first, int64_t rounds);

/* `cost` is the rough number of operations in one round of one task. */
void fp_run_tasks(fp_host *host, int tasks, int64_t rounds, double cost,
                  fp_task *work, void *data);

#endif
