#include "pool.h"

#include <R_ext/Utils.h>

#ifdef FP_GUARD_ALLOCATIONS
fp_host pool_host(void) { return glue_host(R_NilValue); }
#else
enum { POOL_BYTES = 1 << 17 };

typedef struct {
  char *next;
  size_t left;
  const void *top; /* of R's transient memory, in a mark */
} pool_state;

static pool_state pool;

static void *allocate(size_t bytes) {
  if (bytes > pool.left)
    return R_alloc(bytes, 1);
  const size_t taken = (bytes + 15) / 16 * 16;
  pool.left -= taken;
  pool.next += taken;
  return pool.next - taken;
}

/* The saved state is allocated before it is recorded, so a mark can be released
 * more than once. Releasing an earlier mark frees it. */
static void *mark(void) {
  pool_state *saved = allocate(sizeof(pool_state));
  *saved = (pool_state){pool.next, pool.left, vmaxget()};
  return saved;
}

static void release(const void *saved) {
  pool = *(const pool_state *)saved;
  vmaxset(pool.top);
}

/* An event handler may run R code that uses a pool of its own. */
static void poll(const fp_host *host, double done) {
  (void)host;
  (void)done;
  const pool_state own = pool;
  R_CheckUserInterrupt();
  pool = own;
}

fp_host pool_host(void) {
  fp_host host = glue_host(R_NilValue);
  pool = (pool_state){R_alloc(POOL_BYTES, 1), POOL_BYTES, NULL};
  host.allocate = allocate;
  host.mark = mark;
  host.release = release;
  host.poll = poll;
  return host;
}
#endif
