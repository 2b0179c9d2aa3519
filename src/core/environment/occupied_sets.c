#include "occupied_sets.h"

#include "../base/rng.h"

enum { MOST_SETS = 100000, MOST_MOVES = 4000000 };

/* The operations that either way of merging may spend before it is skipped. */
static const double budget = 1e9;

/* Distinct rows of 64-bit integers, numbered in order of appearance. */
typedef struct {
  size_t width, room;
  int count;
  uint64_t *rows;
  int *slot; /* a row's number plus 1, in 2 * room places */
} table;

static table table_new(const fp_host *host, size_t width, size_t room) {
  return (table){width, room, 0, FP_NEW(host, uint64_t, width * room),
                 FP_NEW(host, int, 2 * room)};
}

/* The row's number, or -1 if it is new and the table is full. */
static int number_of(table *t, const uint64_t *row) {
  const size_t bytes = t->width * sizeof(uint64_t);
  uint64_t hash = 0;
  for (size_t w = 0; w < t->width; w++)
    hash = fp_substream(hash, row[w]);
  size_t at = hash % (2 * t->room);
  for (; t->slot[at] != 0; at = (at + 1) % (2 * t->room))
    if (!memcmp(row, t->rows + t->width * (t->slot[at] - 1), bytes))
      return t->slot[at] - 1;
  if ((size_t)t->count == t->room)
    return -1;
  memcpy(t->rows + t->width * t->count, row, bytes);
  t->slot[at] = ++t->count;
  return t->count - 1;
}

/* A set of the next season's stages for each node of each environment. */
typedef struct {
  const fp_cycle *shape;
  int environments;
  size_t words;
  uint64_t *sets;
} moves;

static uint64_t *move_of(const moves *m, int e, int node) {
  return m->sets + m->words * (node + (size_t)fp_nodes(m->shape) * e);
}

static bool has(const uint64_t *set, int i) {
  return set[i / 64] >> (i % 64) & 1;
}

static void add(uint64_t *set, int i) {
  set[i / 64] |= UINT64_C(1) << (i % 64);
}

/* The union of the k `sets` that `chosen` holds. False if it is empty. */
static bool unite(int k, size_t words, const uint64_t *sets,
                  const uint64_t *chosen, uint64_t *out) {
  uint64_t any = 0;
  for (size_t w = 0; w < words; w++) {
    uint64_t all = 0;
    for (int first = 0; first < k; first += 64)
      for (uint64_t rest = chosen[first / 64]; rest != 0; rest &= rest - 1)
        all |= sets[words * (first + __builtin_ctzll(rest)) + w];
    any |= out[w] = all;
  }
  return any != 0;
}

static moves moves_new(fp_host *host, int environments, const fp_cycle *years) {
  const size_t words = (years->widest + 63) / 64;
  const moves m = {
      years, environments, words,
      FP_NEW(host, uint64_t, words * fp_nodes(years) * environments)};
  for (int e = 0; e < environments; e++)
    for (int t = 0; t < years->seasons; t++) {
      const size_t rows = years->size[t + 1], entries = fp_entries(years, t);
      for (size_t at = 0; at < entries; at++)
        if (years[e].matrix[t][at] > 0)
          add(move_of(&m, e, years->start[t] + (int)(at / rows)),
              (int)(at % rows));
      fp_tick(host, (double)entries);
    }
  return m;
}

/* Drops from `outlasts`, in season t, each pair of stages for which the
 * relation fails after a step in environment e. Returns whether any was
 * dropped. */
static bool refute(const moves *m, const moves *wide, int e, int t,
                   uint64_t *outlasts) {
  const fp_cycle *shape = m->shape;
  const int first = shape->start[t], k = shape->size[t];
  const uint64_t *later =
      outlasts + m->words * shape->start[(t + 1) % shape->seasons];
  bool dropped = false;
  for (int i = first; i < first + k; i++) {
    uint64_t *cover = move_of(wide, e, i), *own = outlasts + m->words * i;
    unite(shape->size[t + 1], m->words, later, move_of(m, e, i), cover);
    for (int j = 0; j < k; j++)
      for (size_t w = 0; w < m->words && has(own, j); w++)
        if (move_of(m, e, first + j)[w] & ~cover[w]) {
          own[j / 64] ^= UINT64_C(1) << (j % 64);
          dropped = true;
        }
  }
  return dropped;
}

/* Stage i outlasts stage j if, in every environment, each stage that j leads to
 * is outlasted by one that i leads to. Adding j to a set that holds i then
 * changes no time of death. So the 2^k sets of k fertile ages become k. */
static moves widened(fp_host *host, const moves *m) {
  const size_t size = m->words * fp_nodes(m->shape);
  moves wide = *m;
  wide.sets = FP_NEW(host, uint64_t, size * m->environments);
  uint64_t *outlasts = FP_NEW(host, uint64_t, size);
  for (int t = 0; t < m->shape->seasons; t++)
    for (int i = 0; i < m->shape->size[t]; i++)
      for (int j = 0; j < m->shape->size[t]; j++)
        add(outlasts + m->words * (m->shape->start[t] + i), j);
  const double cost = (double)size * m->shape->widest;
  for (double spent = 0; spent < budget; spent += cost * m->environments) {
    bool dropped = false;
    for (int e = 0; e < m->environments; e++) {
      for (int t = m->shape->seasons - 1; t >= 0; t--)
        dropped |= refute(m, &wide, e, t, outlasts);
      fp_tick(host, cost);
    }
    if (!dropped)
      return wide;
  }
  return *m;
}

/* Moves a set through a year. Returns the season that empties it, or 0. */
static int pass_year(const moves *m, int e, uint64_t *set, uint64_t *spare) {
  for (int t = 0; t < m->shape->seasons; t++) {
    if (!unite(m->shape->size[t], m->words, move_of(m, e, m->shape->start[t]),
               set, spare))
      return t + 1;
    memcpy(set, spare, m->words * sizeof(uint64_t));
  }
  return 0;
}

static fp_automaton explore(fp_host *host, const fp_chain *chain,
                            const moves *m) {
  const int k = m->shape->size[0], states = fp_states(chain);
  size_t room = MOST_MOVES / chain->count;
  room = room < MOST_SETS ? room : MOST_SETS;
  if (k < 16 && (size_t)states << k < room)
    room = (size_t)states << k;
  fp_automaton a = {chain,
                    m->shape->seasons,
                    0,
                    FP_NEW(host, int, states),
                    FP_NEW(host, int, room),
                    FP_NEW(host, int, room * chain->count)};
  table seen = table_new(host, m->words + 1, room);
  uint64_t *row = FP_NEW(host, uint64_t, 2 * seen.width);
  for (int i = 0; i < k; i++)
    add(row, i);
  for (int s = 0; s < states; s++) {
    row[m->words] = s;
    if ((a.start[s] = number_of(&seen, row)) < 0)
      return a;
  }
  for (int q = 0; q < seen.count; q++) {
    const uint64_t *from = seen.rows + seen.width * q;
    a.last[q] = (int)from[m->words];
    for (int e = 0; e < chain->count; e++) {
      int *next = &a.next[e + (size_t)chain->count * q];
      memcpy(row, from, m->words * sizeof(uint64_t));
      row[m->words] = fp_state_after(chain, e);
      *next = fp_automaton_chance(&a, q, e) == 0
                  ? -1
                  : -pass_year(m, e, row, row + seen.width);
      if (*next == 0 && (*next = number_of(&seen, row)) < 0)
        return a;
    }
    fp_tick(host, 4.0 * chain->count * fp_nodes(m->shape) * m->words);
  }
  a.count = seen.count;
  return a;
}

/* Numbers are in order of appearance, so no state is overwritten unread. */
static void merge(fp_automaton *a, const int *block) {
  const size_t count = a->chain->count;
  int kept = 0;
  for (int q = 0; q < a->count; q++) {
    if (block[q] < kept)
      continue;
    for (size_t e = 0; e < count; e++) {
      const int to = a->next[e + count * q];
      a->next[e + count * kept] = to < 0 ? to : block[to];
    }
    a->last[kept++] = a->last[q];
  }
  for (int s = 0; s < fp_states(a->chain); s++)
    a->start[s] = block[a->start[s]];
  a->count = kept;
}

/* Splits blocks of states until all in a block lead to the same blocks. */
static void minimise(fp_host *host, fp_automaton *a) {
  const int count = a->chain->count;
  int *block = FP_NEW(host, int, a->count), blocks = 0;
  int *finer = FP_NEW(host, int, a->count);
  uint64_t *row = FP_NEW(host, uint64_t, count + 1);
  table seen = table_new(host, count + 1, a->count);
  memcpy(block, a->last, a->count * sizeof(int));
  const double cost = 8.0 * a->count * (count + 4);
  for (double spent = 0; spent < budget; spent += cost) {
    memset(seen.slot, 0, 2 * seen.room * sizeof(int));
    seen.count = 0;
    for (int q = 0; q < a->count; q++) {
      for (int e = 0; e < count; e++) {
        const int to = fp_automaton_next(a, q, e);
        row[e] = (uint64_t)(to < 0 ? to : block[to]);
      }
      row[count] = block[q];
      finer[q] = number_of(&seen, row);
    }
    memcpy(block, finer, a->count * sizeof(int));
    fp_tick(host, cost);
    if (seen.count == blocks) {
      merge(a, block);
      return;
    }
    blocks = seen.count;
  }
}

fp_automaton fp_occupied_sets(fp_host *host, const fp_chain *chain,
                              const fp_cycle *years) {
  const moves plain = moves_new(host, chain->count, years);
  const moves wide = widened(host, &plain);
  fp_automaton a = explore(host, chain, &wide);
  if (a.count > 0)
    minimise(host, &a);
  return a;
}

bool fp_can_last(fp_host *host, const fp_chain *chain, const fp_cycle *years) {
  const moves m = moves_new(host, chain->count, years);
  const size_t words = m.words, size = words * fp_states(chain);
  uint64_t *now = FP_NEW(host, uint64_t, 2 * (size + words));
  uint64_t *next = now + size, *set = next + size;
  for (int s = 0; s < fp_states(chain); s++)
    for (int i = 0; i < years->size[0]; i++)
      add(now + words * s, i);
  /* For each state, find the stages that some run can leave occupied. These
   * sets can only shrink, so the loop ends. */
  for (;;) {
    bool alive = false;
    memset(next, 0, size * sizeof(uint64_t));
    for (int e = 0; e < chain->count; e++) {
      memset(set, 0, words * sizeof(uint64_t));
      for (int s = 0; s < fp_states(chain); s++)
        for (size_t w = 0; w < words && fp_chance(chain, s, e) > 0; w++)
          set[w] |= now[words * s + w];
      const bool lives = pass_year(&m, e, set, set + words) == 0;
      for (size_t w = 0; w < words && lives; w++)
        next[words * fp_state_after(chain, e) + w] |= set[w];
      alive |= lives;
      fp_tick(host, (double)size + (double)words * fp_nodes(years));
    }
    if (!alive || !memcmp(now, next, size * sizeof(uint64_t)))
      return alive;
    memcpy(now, next, size * sizeof(uint64_t));
  }
}

int fp_count_deaths(fp_host *host, const fp_chain *chain, const fp_cycle *years,
                    double *steps) {
  const moves m = moves_new(host, chain->count, years);
  uint64_t *set = FP_NEW(host, uint64_t, 2 * m.words), seed = 0;
  const double cost = (double)fp_nodes(years) * m.words + chain->count + 20;
  int deaths = 0;
  *steps = 0;
  for (double spent = 0; deaths < 1000; deaths++) {
    int state = fp_chain_draw_state(chain, fp_random_unit(&seed)), fatal = 0;
    for (int i = 0; i < years->size[0]; i++)
      add(set, i);
    while (fatal == 0) {
      if ((spent += cost) > budget / 4)
        return deaths;
      const int e = fp_chain_draw_next(chain, state, fp_random_unit(&seed));
      fatal = pass_year(&m, e, set, set + m.words);
      *steps += fatal > 0 ? fatal : years->seasons;
      state = fp_state_after(chain, e);
      fp_tick(host, cost);
    }
  }
  return deaths;
}
