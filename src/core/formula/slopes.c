#include "slopes.h"

#include <stdlib.h>
#include <string.h>

/* Lists item i / each under slot[i]. */
static fp_slot_lists lists_by_slot(const fp_host *host, size_t slots, int count,
                                   const int *slot, int each) {
  const fp_slot_lists lists = {FP_NEW(host, int, slots + 2),
                               FP_NEW(host, int, count)};
  for (int i = 0; i < count; i++)
    lists.first[slot[i] + 2]++;
  for (size_t s = 0; s < slots; s++)
    lists.first[s + 2] += lists.first[s + 1];
  for (int i = 0; i < count; i++)
    lists.item[lists.first[slot[i] + 1]++] = i / each;
  return lists;
}

fp_reach fp_reach_new(const fp_host *host, const fp_program *program,
                      int outputs, const int *wanted) {
  const size_t slots = fp_slots(program);
  const int count = 3 * program->length;
  int *operand = FP_NEW(host, int, count);
  for (int i = 0; i < count; i++)
    operand[i] = program->code[i / 3].operand[i % 3];
  return (fp_reach){.program = program,
                    .users = lists_by_slot(host, slots, count, operand, 3),
                    .outputs = lists_by_slot(host, slots, outputs, wanted, 1),
                    .seen = FP_NEW(host, bool, slots),
                    .slot = FP_NEW(host, int, slots),
                    .output = FP_NEW(host, int, outputs)};
}

static int compare(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

void fp_reach_from(fp_reach *reach, int moved) {
  const fp_slot_lists users = reach->users, outputs = reach->outputs;
  reach->slot[0] = moved;
  reach->slots = 1;
  reach->found = 0;
  for (int n = 0; n < reach->slots; n++) {
    const int from = reach->slot[n];
    for (int i = outputs.first[from]; i < outputs.first[from + 1]; i++)
      reach->output[reach->found++] = outputs.item[i];
    for (int i = users.first[from]; i < users.first[from + 1]; i++) {
      const int to = reach->program->inputs + users.item[i];
      if (!reach->seen[to])
        reach->slot[reach->slots++] = to;
      reach->seen[to] = true;
    }
  }
  for (int n = 0; n < reach->slots; n++)
    reach->seen[reach->slot[n]] = false;
  qsort(reach->slot, reach->slots, sizeof(int), compare);
  if (reach->found > 1)
    qsort(reach->output, reach->found, sizeof(int), compare);
}

void fp_reach_slopes(const fp_reach *reach, const int *wanted, int width,
                     const double *value, double *change, size_t stride,
                     double *slope) {
  const size_t size = width, bytes = size * sizeof(double);
  for (size_t i = 0; i < size; i++)
    change[size * reach->slot[0] + i] = 1;
  for (int n = 1; n < reach->slots; n++)
    fp_instruction_tangent(reach->program,
                           reach->slot[n] - reach->program->inputs, width,
                           value, change);
  for (int n = 0; n < reach->found; n++)
    memcpy(slope + stride * n, change + size * wanted[reach->output[n]], bytes);
  for (int n = 0; n < reach->slots; n++)
    memset(change + size * reach->slot[n], 0, bytes);
}
