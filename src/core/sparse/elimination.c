#include "elimination.h"

#include <math.h>

enum { MOST_PAIRS = 4096 };

typedef struct {
  int end[2];  /* to, from */
  int next[2]; /* the next edge into the same node, and out of the same node */
} edge;

typedef struct {
  int first[2], degree[2]; /* edges in and out; the lists keep dead ones */
  int queue;               /* the queue that it waits in, or -1 */
  int before, after;       /* its neighbours there */
  bool gone;
} vertex;

typedef struct {
  fp_host *host;
  vertex *vertex;
  edge *edge;
  int *table; /* edges by their ends, with twice as many slots as `room` */
  int nodes, edges, room, live, kept;
  int *list, listed, list_room;
  int *queue, queues, cheapest; /* nodes by their number of pairs */
} planner;

static void *grown(const fp_host *host, const void *old, size_t used,
                   size_t bytes) {
  void *larger = host->allocate(bytes);
  return used > 0 ? memcpy(larger, old, used) : larger;
}

/* Edges between neighbouring nodes have neighbouring slots, for the cache. */
static int *slot_of(const planner *p, int to, int from) {
  const uint32_t mask = 2 * (uint32_t)p->room - 1;
  const uint64_t block = ((uint64_t)(to >> 2) << 32 | (uint32_t)(from >> 2));
  uint64_t mixed = block * 0x9e3779b97f4a7c15u;
  mixed = (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15u;
  for (uint32_t at = (uint32_t)(mixed >> 32) + 4 * (to & 3) + (from & 3);;
       at += 17) {
    int *slot = p->table + (at & mask);
    if (*slot == 0 ||
        (p->edge[*slot].end[0] == to && p->edge[*slot].end[1] == from))
      return slot;
  }
}

static void make_room(planner *p, int edges) {
  while (p->room < edges)
    p->room *= 2;
  p->edge = grown(p->host, p->edge, p->edges * sizeof(edge),
                  (size_t)p->room * sizeof(edge));
  p->table = FP_NEW(p->host, int, 2 * (size_t)p->room);
  for (int e = p->nodes; e < p->edges; e++)
    *slot_of(p, p->edge[e].end[0], p->edge[e].end[1]) = e;
}

static int edge_between(planner *p, int to, int from) {
  if (to == from)
    return to;
  if (p->edges == p->room)
    make_room(p, p->edges + 1);
  int *slot = slot_of(p, to, from);
  if (*slot == 0) {
    vertex *head = p->vertex + to, *tail = p->vertex + from;
    p->edge[p->edges] = (edge){{to, from}, {head->first[0], tail->first[1]}};
    *slot = head->first[0] = tail->first[1] = p->edges++;
    head->degree[0]++;
    tail->degree[1]++;
    p->live++;
  }
  return *slot;
}

static void requeue(planner *p, int v) {
  vertex *x = p->vertex + v;
  if (x->queue >= 0) {
    *(x->before < 0 ? p->queue + x->queue : &p->vertex[x->before].after) =
        x->after;
    if (x->after >= 0)
      p->vertex[x->after].before = x->before;
  }
  const int64_t pairs = (int64_t)x->degree[0] * x->degree[1];
  x->queue = x->gone || v == p->kept || pairs >= p->queues ? -1 : (int)pairs;
  if (x->queue < 0)
    return;
  x->before = -1;
  x->after = p->queue[pairs];
  if (x->after >= 0)
    p->vertex[x->after].before = v;
  p->queue[pairs] = v;
  p->cheapest = x->queue < p->cheapest ? x->queue : p->cheapest;
}

static fp_elimination_step eliminate(planner *p, int v) {
  vertex *x = p->vertex + v;
  const fp_elimination_step step = {v, x->degree[0], x->degree[1], p->listed};
  const int needed = p->listed + (step.ins + 1) * (step.outs + 1);
  if (needed > p->list_room) {
    p->list_room = 2 * needed;
    p->list = grown(p->host, p->list, p->listed * sizeof(int),
                    (size_t)p->list_room * sizeof(int));
  }
  x->gone = true;
  requeue(p, v);
  for (int side = 0; side < 2; side++) {
    for (int e = x->first[side]; e != 0; e = p->edge[e].next[side]) {
      vertex *other = p->vertex + p->edge[e].end[!side];
      if (!other->gone) {
        other->degree[!side]--;
        p->list[p->listed++] = e;
      }
    }
  }
  p->live -= step.ins + step.outs;
  const int *in = p->list + step.at, *out = in + step.ins;
  for (int i = 0; i < step.ins; i++)
    for (int o = 0; o < step.outs; o++)
      p->list[p->listed++] =
          edge_between(p, p->edge[out[o]].end[0], p->edge[in[i]].end[1]);
  for (int i = 0; i < step.ins + step.outs; i++)
    requeue(p, p->edge[in[i]].end[i < step.ins]);
  fp_tick(p->host, 30.0 * (p->listed - step.at));
  return step;
}

static planner new_planner(fp_host *host, const fp_sparse *a, int kept,
                           int *edge_of) {
  const int n = a->columns;
  planner p = {.host = host, .nodes = n, .room = 4, .kept = kept};
  p.vertex = FP_NEW(host, vertex, n);
  make_room(&p, n + fp_sparse_count(a));
  for (; p.edges < n; p.edges++)
    p.edge[p.edges] = (edge){{p.edges, p.edges}, {0, 0}};
  for (int j = 0; j < n; j++) {
    for (int k = a->first[j]; k < a->first[j + 1]; k++)
      edge_of[k] = edge_between(&p, a->row[k], j);
    fp_tick(host, 30.0 * (a->first[j + 1] - a->first[j]));
  }
  p.queues = (int)fmin((double)n * n, MOST_PAIRS);
  p.queue = FP_NEW(host, int, p.queues);
  for (int q = 0; q < p.queues; q++)
    p.queue[q] = -1;
  for (int v = 0; v < n; v++) {
    p.vertex[v].queue = -1;
    requeue(&p, v);
  }
  return p;
}

static void mark_loops(int nodes, int count, const int *edges, bool *looped) {
  for (int i = 0; i < count; i++)
    if (edges[i] < nodes)
      looped[edges[i]] = true;
}

/* Elimination goes on for a while after the number of edges starts to rise, in
 * case it falls again. The plan is then cut back to the step that left the
 * fewest edges. */
fp_elimination fp_plan_elimination(fp_host *host, const fp_sparse *a,
                                   int kept) {
  const int n = a->columns;
  int *edge_of = FP_NEW(host, int, fp_sparse_count(a));
  fp_elimination_step *step = FP_NEW(host, fp_elimination_step, n);
  planner p = new_planner(host, a, kept, edge_of);
  const double most_work = fmin(4e7, 1e5 + 64.0 * p.edges);
  int steps = 0, listed = 0, edges = p.edges, fewest = p.live;
  for (int done = 0;
       done < n - 1 && p.listed < most_work && p.live < 1.5 * fewest + 4096;) {
    while (p.cheapest < p.queues && p.queue[p.cheapest] < 0)
      p.cheapest++;
    if (p.cheapest == p.queues)
      break;
    step[done++] = eliminate(&p, p.queue[p.cheapest]);
    if (p.live <= fewest) {
      steps = done;
      listed = p.listed;
      edges = p.edges;
      fewest = p.live;
    }
  }
  int *from = FP_NEW(host, int, edges), *to = FP_NEW(host, int, edges);
  for (int e = 0; e < edges; e++) {
    to[e] = p.edge[e].end[0];
    from[e] = p.edge[e].end[1];
  }
  bool *looped = FP_NEW(host, bool, n);
  mark_loops(n, fp_sparse_count(a), edge_of, looped);
  mark_loops(n, listed, p.list, looped);
  return (fp_elimination){n,      steps,   edges, from,  to,
                          looped, edge_of, step,  p.list};
}

fp_elimination fp_plan_no_elimination(const fp_host *host, const fp_sparse *a) {
  const int n = a->columns, count = fp_sparse_count(a);
  int *from = FP_NEW(host, int, n + count), *to = FP_NEW(host, int, n + count);
  int *edge_of = FP_NEW(host, int, count), edges = n;
  for (int j = 0; j < n; j++) {
    from[j] = to[j] = j;
    for (int k = a->first[j]; k < a->first[j + 1]; k++) {
      edge_of[k] = a->row[k] == j ? j : edges++;
      from[edge_of[k]] = j;
      to[edge_of[k]] = a->row[k];
    }
  }
  bool *looped = FP_NEW(host, bool, n);
  mark_loops(n, count, edge_of, looped);
  return (fp_elimination){n, 0, edges, from, to, looped, edge_of, NULL, NULL};
}
