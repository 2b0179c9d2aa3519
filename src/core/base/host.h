/* The "host" is the caller of the numerical core. It supplies memory and
 * interrupts, and gets a status code back. */
#ifndef FP_HOST_H
#define FP_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef enum {
  FP_OK = 0,
  FP_RANGE,          /* a needed number does not fit in a double */
  FP_NO_CONVERGENCE, /* an iteration reached its limit */
  FP_DIES_OUT,       /* every lineage ends, so there is no stable state */
  FP_NOT_UNIQUE,     /* separate groups of stages grow equally fast */
  FP_DIVERGES,       /* a sum over all future steps is infinite */
  FP_LOST            /* a simulated population vanished unexpectedly */
} fp_status;

/* Returns from the calling function unless `call` gives FP_OK. */
#define FP_TRY(call)                                                           \
  do {                                                                         \
    const fp_status fp_try_status = (call);                                    \
    if (fp_try_status != FP_OK)                                                \
      return fp_try_status;                                                    \
  } while (0)

/* The host owns all memory, so `allocate` and `poll` may jump out of the core
 * without a leak. No callback may be used inside a thread. */
typedef struct fp_host {
  void *(*allocate)(size_t bytes);
  void *(*mark)(void);
  void (*release)(const void *mark); /* frees all allocated since the mark */
  /* Allows an interrupt. `done` is the share of a long run that is finished,
   * or negative if unknown. */
  void (*poll)(const struct fp_host *host, double done);
  void *data;    /* for the host's own use */
  int threads;   /* the most threads to use */
  int max_lanes; /* the widest vector to use, in doubles */
  double work;   /* operations since the last poll */
} fp_host;

/* Zeroed memory. */
static inline void *fp_allocate(const fp_host *host, size_t count,
                                size_t size) {
  const size_t bytes = count * size;
  return memset(host->allocate(bytes > 0 ? bytes : 1), 0, bytes);
}

/* Zeroed memory that shares no cache line with any other allocation. */
static inline void *fp_allocate_lines(const fp_host *host, size_t count,
                                      size_t size) {
  const size_t line = 128;
  char *raw = fp_allocate(host, count * size + 2 * line, 1);
  return raw + (line - (uintptr_t)raw % line);
}

#define FP_NEW(host, type, count)                                              \
  ((type *)fp_allocate(host, (size_t)(count), sizeof(type)))

/* Records work done, and polls after every few milliseconds of it. Code that
 * may run in a thread is given NULL for a host there. */
static inline void fp_tick(fp_host *host, double operations) {
  if (host == NULL)
    return;
  host->work += operations;
  if (host->work > 2e7) {
    host->work = 0;
    host->poll(host, -1);
  }
}

#endif
