#include "compile.h"

#include <stdint.h>
#include <string.h>

/* The code so far, with an open hash table of its positions, counted from 1. */
typedef struct {
  int inputs, length;
  fp_instruction *code;
  size_t mask;
  int *known;
} draft;

static int append(draft *d, fp_instruction instruction) {
  d->code[d->length] = instruction;
  return d->inputs + d->length++;
}

/* The slot of an instruction, which is added unless it is there already. */
static int emit(draft *d, fp_op op, int a, int b, int c) {
  const fp_instruction wanted = {op, {a, b, c}};
  uint64_t hash = op;
  for (int j = 0; j < 3; j++)
    hash = (hash ^ (hash >> 29) ^ (uint64_t)wanted.operand[j] << 8) *
           UINT64_C(0x9e3779b97f4a7c15);
  size_t at = (hash >> 32) & d->mask;
  for (; d->known[at] > 0; at = (at + 1) & d->mask) {
    const fp_instruction *old = &d->code[d->known[at] - 1];
    if (old->op == op &&
        memcmp(old->operand, wanted.operand, sizeof(wanted.operand)) == 0)
      return d->inputs + d->known[at] - 1;
  }
  d->known[at] = d->length + 1;
  return append(d, wanted);
}

static int apply(draft *d, const fp_formula_term *term, const int *operand) {
  int slot = operand[0];
  if (term->count == 1)
    return emit(d, term->op, slot, slot, slot);
  if (term->op == FP_OP_IFELSE && term->count == 3)
    return emit(d, term->op, slot, operand[1], operand[2]);
  if (term->swapped)
    return emit(d, term->op, operand[1], slot, operand[1]);
  for (int j = 1; j < term->count; j++)
    slot = emit(d, term->op, slot, operand[j], slot);
  return slot;
}

bool fp_compile(fp_host *host, const fp_formulas *formulas, fp_program *program,
                int *slot) {
  const int inputs = formulas->inputs;
  size_t terms = 0, cells = 2;
  for (int i = 0; i < formulas->count; i++)
    terms += formulas->size[i];
  const size_t most = terms + formulas->named;
  while (cells < 2 * most)
    cells *= 2;
  draft d = {inputs, 0, FP_NEW(host, fp_instruction, most), cells - 1,
             FP_NEW(host, int, cells)};
  int *stack = FP_NEW(host, int, terms);
  const fp_formula_term *term = formulas->term;
  for (int i = 0; i < formulas->count; i++) {
    const int ready = inputs + (i < formulas->named ? i : formulas->named);
    int height = 0;
    for (int n = 0; n < formulas->size[i]; n++, term++) {
      const int source = term->source;
      if (term->count < 0 || term->count > height ||
          (term->count == 0 && (source < 0 || source >= ready)))
        return false;
      height -= term->count;
      stack[height] = term->count > 0   ? apply(&d, term, stack + height)
                      : source < inputs ? source
                                        : slot[source - inputs];
      height++;
    }
    if (height != 1)
      return false;
    const fp_instruction copy = {FP_OP_COPY, {stack[0], stack[0], stack[0]}};
    slot[i] = i < formulas->named ? append(&d, copy) : stack[0];
    fp_tick(host, 50.0 * formulas->size[i]);
  }
  *program = (fp_program){inputs, d.length, d.code};
  return true;
}
