#include "sparse_random_classes.h"

#include <math.h>

/* Under a Markov chain each environment has a block of nodes, which ends with
 * the stages after its year. Independent years share their first stages. */
typedef struct {
  const fp_sparse_random *model;
  int block, *offset;
  int *first, *target; /* the edges that are entries, by node */
} layout;

static int node_of(const layout *g, int m, int later, int stage) {
  const fp_sparse_random *model = g->model;
  const int t = m % model->seasons + later;
  if (model->chain.independent && t % model->seasons == 0)
    return stage;
  return g->block * (m / model->seasons) + g->offset[t] + stage;
}

static int next_node(const void *data, int node, int *cursor) {
  const layout *g = data;
  const fp_chain *chain = &g->model->chain;
  if (g->first[node] + *cursor < g->first[node + 1])
    return g->target[g->first[node] + (*cursor)++];
  const int stage =
      chain->independent ? -1 : node % g->block - g->offset[g->model->seasons];
  while (stage >= 0 && *cursor < chain->count)
    if (fp_chance(chain, node / g->block, (*cursor)++) > 0)
      return g->block * (*cursor - 1) + stage;
  return -1;
}

static int *season_offsets(const fp_host *host, const fp_sparse_random *model) {
  int *offset = FP_NEW(host, int, model->seasons + 1);
  for (int t = 0; t < model->seasons; t++)
    offset[t + 1] = offset[t] + model->size[t];
  return offset;
}

/* Also gives the nodes that each entry joins. */
static fp_graph lay_out(const fp_host *host, const fp_sparse_random *model,
                        layout *g, int *tail, int *head) {
  const int k = model->size[0], entries = fp_sparse_random_entries(model);
  const bool shared = model->chain.independent;
  *g = (layout){.model = model,
                .block = fp_sparse_random_nodes(model) + (shared ? -k : k),
                .offset = season_offsets(host, model),
                .target = FP_NEW(host, int, entries)};
  const int nodes = g->block * model->chain.count + shared * k;
  g->first = FP_NEW(host, int, nodes + 2);
  for (int m = 0; m < model->seasons * model->chain.count; m++) {
    const int before = node_of(g, m, 0, 0), after = node_of(g, m, 1, 0);
    for (int n = model->first[m]; n < model->first[m + 1]; n++) {
      tail[n] = before + model->from[n];
      head[n] = after + model->to[n];
      g->first[tail[n] + 2] += model->value[n] > 0;
    }
  }
  for (int node = 0; node < nodes; node++)
    g->first[node + 2] += g->first[node + 1];
  for (int n = 0; n < entries; n++)
    if (model->value[n] > 0)
      g->target[g->first[tail[n] + 1]++] = head[n];
  return (fp_graph){nodes, next_node, g};
}

/* The period of class c in edges. Sets each node's distance, from 1. */
static int set_levels(const fp_graph *graph, const fp_classes *classes, int c,
                      int *level, int *queue) {
  int period = 0;
  level[queue[0] = classes->node[classes->first[c]]] = 1;
  for (int at = 0, queued = 1; at < queued && period != 1; at++) {
    const int node = queue[at];
    for (int cursor = 0, to;
         (to = next_node(graph->data, node, &cursor)) >= 0;) {
      if (classes->of[to] != c)
        continue;
      if (level[to] == 0)
        level[queue[queued++] = to] = level[node] + 1;
      for (int gap = level[node] + 1 - level[to]; gap != 0;) {
        const int rest = period % gap;
        period = gap;
        gap = rest;
      }
    }
  }
  return period;
}

fp_sparse_random_classes
fp_find_sparse_random_classes(fp_host *host, const fp_sparse_random *whole) {
  const int entries = fp_sparse_random_entries(whole);
  const int matrices = whole->seasons * whole->chain.count;
  const int most = entries / matrices + 2;
  fp_sparse_random_classes out = {
      .whole = whole,
      .first = FP_NEW(host, int, most + 1),
      .entry = FP_NEW(host, int, entries),
      .period = FP_NEW(host, int, most),
      .phase = FP_NEW(host, int, entries),
      .number = FP_NEW(host, int, fp_sparse_random_nodes(whole))};
  const void *mark = host->mark();
  int *tail = out.phase, *own = FP_NEW(host, int, entries);
  layout g;
  const fp_graph graph = lay_out(host, whole, &g, tail, own);
  const fp_classes classes = fp_graph_classes(host, &graph);
  int *met = FP_NEW(host, int, 4 * (size_t)classes.count);
  int *held = met + classes.count, *place = held + classes.count,
      *period = place + classes.count;
  for (int m = 0; m < matrices; m++)
    for (int n = whole->first[m]; n < whole->first[m + 1]; n++) {
      const int c = classes.of[tail[n]];
      own[n] = c == classes.of[own[n]] && whole->value[n] > 0 ? c : -1;
      held[c] += own[n] >= 0;
      met[c] += own[n] >= 0 && met[c] == m;
    }
  int *level = FP_NEW(host, int, 2 * (size_t)graph.nodes);
  for (int c = 0; c < classes.count; c++) {
    if (met[c] < matrices)
      continue;
    period[c] = set_levels(&graph, &classes, c, level, level + graph.nodes);
    out.period[out.count] =
        period[c] / (whole->seasons + !whole->chain.independent);
    place[c] = out.first[out.count++];
    out.first[out.count] = place[c] + held[c];
  }
  for (int n = 0; n < entries; n++)
    if (own[n] >= 0 && met[own[n]] == matrices) {
      out.entry[place[own[n]]++] = n;
      out.phase[n] = level[tail[n]] % period[own[n]];
    }
  host->release(mark);
  return out;
}

/* Numbers the stages in use in order of appearance, and gives their counts. */
static void renumber(const fp_host *host, const fp_sparse_random *whole,
                     fp_sparse_random *part, const int *entry, int *from,
                     int *to, int *number) {
  const int seasons = whole->seasons, *offset = season_offsets(host, whole);
  int *size = FP_NEW(host, int, seasons + 1);
  for (int pass = 0; pass < 3; pass++)
    for (int m = 0; m < seasons * whole->chain.count; m++) {
      const int t = m % seasons, u = (t + 1) % seasons;
      for (int n = part->first[m]; n < part->first[m + 1]; n++) {
        int *a = number + offset[t] + whole->from[entry[n]],
            *b = number + offset[u] + whole->to[entry[n]];
        if (pass == 0) {
          from[n] = (*a = *a ? *a : ++size[t]) - 1;
        } else if (pass == 1) {
          to[n] = (*b = *b ? *b : ++size[u]) - 1;
        } else {
          *a = *b = 0;
        }
      }
    }
  size[seasons] = size[0];
  part->size = size;
  part->widest = 0;
  for (int t = 0; t < seasons; t++)
    part->widest = size[t] > part->widest ? size[t] : part->widest;
}

fp_sparse_random fp_sparse_random_subset(const fp_host *host,
                                         const fp_sparse_random *whole,
                                         int count, const int *entry,
                                         int *number) {
  const int matrices = whole->seasons * whole->chain.count;
  fp_sparse_random part = *whole;
  if (count == fp_sparse_random_entries(whole) && !whole->origin && !number) {
    part.origin = entry;
    return part;
  }
  int *first = FP_NEW(host, int, matrices + 1 + 2 * (size_t)count);
  int *from = first + matrices + 1, *to = from + count;
  double *value = FP_NEW(host, double, count);
  for (int m = 0, n = 0; m < matrices; first[++m] = n)
    for (; n < count && entry[n] < whole->first[m + 1]; n++) {
      from[n] = whole->from[entry[n]];
      to[n] = whole->to[entry[n]];
      value[n] = whole->value[entry[n]];
    }
  part.first = first;
  part.from = from;
  part.to = to;
  part.value = value;
  part.origin = entry;
  if (number)
    renumber(host, whole, &part, entry, from, to, number);
  return part;
}

fp_sparse_random fp_sparse_random_class(const fp_host *host,
                                        const fp_sparse_random_classes *classes,
                                        int c, bool compact) {
  fp_sparse_random part = fp_sparse_random_subset(
      host, classes->whole, classes->first[c + 1] - classes->first[c],
      classes->entry + classes->first[c], compact ? classes->number : NULL);
  part.period = classes->period[c];
  part.phase = classes->phase;
  return part;
}

/* The stages that are occupied after a year in e, and their number. */
static int occupy(const fp_sparse_random *part, int e, const bool *now,
                  bool *next, bool *spare) {
  const int *from = part->from, *to = part->to;
  memcpy(next, now, part->size[0]);
  for (int m = part->seasons * e; m < part->seasons * (e + 1); m++) {
    memset(spare, 0, part->widest);
    for (int n = part->first[m], end = part->first[m + 1]; n < end; n++)
      spare[to[n]] |= next[from[n]];
    memcpy(next, spare, part->widest);
  }
  int count = 0;
  for (int i = 0; i < part->size[0]; i++)
    count += next[i];
  return count;
}

enum { WORST = -1, ANY = -2 };

/* Whether a run of environments that is chosen by `rule` empties every stage.
 * The rule is an environment to repeat, or WORST or ANY. The run ends when the
 * set of occupied stages has stopped shrinking. */
static bool kills(fp_host *host, const fp_sparse_random *part, int rule,
                  bool *work, double *budget) {
  const fp_chain *chain = &part->chain;
  const double cost = fp_sparse_random_cost(part);
  const double patience = rule >= 0 ? 1 : rule == WORST ? 4 : 32 + 1e5 / cost;
  const size_t k = part->widest;
  bool *now = work, *best = work + k, *next = work + 2 * k;
  uint64_t bits = 0;
  memset(now, true, k);
  for (int last = -1, least = (int)k + 1, quiet = 0;
       *budget > 0 && quiet++ < patience;) {
    const int start = rule >= 0 ? rule : fp_random_index(&bits, chain->count);
    int fewest = -1, chosen = 0;
    for (int i = 0; i < chain->count && (fewest < 0 || rule == WORST); i++) {
      const int e = (start + i) % chain->count;
      if (last >= 0 && fp_chance(chain, last, e) == 0)
        continue;
      const int count = occupy(part, e, now, next, work + 3 * k);
      *budget -= cost;
      fp_tick(host, cost);
      if (fewest < 0 || count < fewest) {
        memcpy(best, next, k);
        fewest = count;
        chosen = e;
      }
    }
    if (fewest == 0)
      return true;
    memcpy(now, best, k);
    last = chosen;
    quiet = fewest < least ? 0 : quiet;
    least = fewest < least ? fewest : least;
  }
  return false;
}

bool fp_sparse_random_is_doomed(fp_host *host, const fp_sparse_random *part) {
  const void *mark = host->mark();
  bool *work = FP_NEW(host, bool, 4 * (size_t)part->widest), doomed = false;
  double budget = 2e8;
  for (int rule = part->chain.count - 1; rule >= ANY && !doomed; rule--)
    doomed = kills(host, part, rule, work, &budget);
  host->release(mark);
  return doomed;
}

fp_sparse_random_bounds fp_sparse_random_bound(const fp_host *host,
                                               const fp_sparse_random *part) {
  double *sum = FP_NEW(host, double, part->widest);
  fp_sparse_random_bounds bounds = {0, 0};
  for (int m = 0; m < part->seasons * part->chain.count; m++) {
    for (int n = part->first[m]; n < part->first[m + 1]; n++)
      sum[part->from[n]] += part->value[n];
    double low = sum[0], high = sum[0];
    for (int i = 0; i < part->size[m % part->seasons]; sum[i++] = 0) {
      low = sum[i] < low ? sum[i] : low;
      high = sum[i] > high ? sum[i] : high;
    }
    bounds.low += part->chain.stationary[m / part->seasons] * log(low);
    bounds.high += part->chain.stationary[m / part->seasons] * log(high);
  }
  return bounds;
}
