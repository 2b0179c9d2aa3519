/* Compiled formulas. */
#include "calls.h"
#include "glue.h"

fp_program glue_program(const fp_host *host, SEXP program) {
  static const char *const names[FP_OPS] = {
      [FP_OP_COPY] = "copy",  [FP_OP_NEGATE] = "negate",
      [FP_OP_EXP] = "exp",    [FP_OP_LOG] = "log",
      [FP_OP_SQRT] = "sqrt",  [FP_OP_PLOGIS] = "plogis",
      [FP_OP_SIN] = "sin",    [FP_OP_COS] = "cos",
      [FP_OP_ADD] = "+",      [FP_OP_SUBTRACT] = "-",
      [FP_OP_MULTIPLY] = "*", [FP_OP_DIVIDE] = "/",
      [FP_OP_POWER] = "^",    [FP_OP_MIN] = "min",
      [FP_OP_MAX] = "max",    [FP_OP_LESS] = "<",
      [FP_OP_AT_MOST] = "<=", [FP_OP_EQUAL] = "==",
      [FP_OP_UNEQUAL] = "!=", [FP_OP_IFELSE] = "ifelse"};
  SEXP ops = glue_get(program, "ops");
  const int inputs = Rf_asInteger(glue_get(program, "inputs"));
  glue_require(TYPEOF(ops) == STRSXP && XLENGTH(ops) < 1 << 24 && inputs > 0 &&
               inputs < 1 << 24);
  const int length = LENGTH(ops);
  const int *operand = glue_indices(host, glue_get(program, "operands"),
                                    3 * length, inputs + length);
  fp_instruction *code = FP_NEW(host, fp_instruction, length);
  for (int n = 0; n < length; n++) {
    code[n].op = (fp_op)glue_name(STRING_ELT(ops, n), names, FP_OPS);
    for (int j = 0; j < 3; j++) {
      code[n].operand[j] = operand[3 * n + j];
      glue_require(code[n].operand[j] < inputs + n);
    }
  }
  return (fp_program){inputs, length, code};
}

const int *glue_number_slots(const fp_host *host, SEXP slots, int stages,
                             const fp_program *program) {
  glue_require(TYPEOF(slots) == INTSXP && LENGTH(slots) == 1 + stages);
  int *slot = FP_NEW(host, int, 1 + stages);
  for (int i = 0; i <= stages; i++) {
    const int given = INTEGER_RO(slots)[i];
    glue_require(given <= program->inputs);
    slot[i] = given > 0 ? given - 1 : -1;
  }
  return slot;
}

/* `inputs` has a row for each case. Gives the `values` of the slots `wanted`
 * by case and, by case and slot, their `slopes` in each of the slots `moved`.
 */
SEXP C_run_program(SEXP compiled, SEXP inputs, SEXP wanted, SEXP moved) {
  enum { WIDTH = 32 };
  fp_host host = glue_host(R_NilValue);
  const fp_program program = glue_program(&host, compiled);
  const R_xlen_t cases = Rf_nrows(inputs), outputs = Rf_xlength(wanted),
                 seeds = Rf_xlength(moved);
  const size_t slots = fp_slots(&program);
  const double *given = glue_reals(inputs, cases * program.inputs);
  const int *output = glue_indices(&host, wanted, outputs, slots);
  const int *seed = glue_indices(&host, moved, seeds, slots);
  double *value = FP_NEW(&host, double, 2 * WIDTH * slots),
         *change = value + WIDTH * slots;
  SEXP out = glue_result();
  double *values = glue_add_reals(out, "values", NULL, cases * outputs);
  double *slopes = glue_add_reals(out, "slopes", NULL, cases * outputs * seeds);
  for (R_xlen_t first = 0; first < cases; first += WIDTH) {
    const size_t width = cases - first < WIDTH ? cases - first : WIDTH;
    const size_t bytes = width * sizeof(double);
    for (int i = 0; i < program.inputs; i++)
      memcpy(value + width * i, given + cases * i + first, bytes);
    fp_program_run(&program, (int)width, value);
    for (R_xlen_t o = 0; o < outputs; o++)
      memcpy(values + cases * o + first, value + width * output[o], bytes);
    fp_tick(&host, 20.0 * width * slots);
    for (R_xlen_t s = 0; s < seeds; s++) {
      memset(change, 0, bytes * slots);
      for (size_t i = 0; i < width; i++)
        change[width * seed[s] + i] = 1;
      fp_program_tangent(&program, (int)width, value, change);
      for (R_xlen_t o = 0; o < outputs; o++)
        memcpy(slopes + cases * (outputs * s + o) + first,
               change + width * output[o], bytes);
      fp_tick(&host, 20.0 * width * slots);
    }
  }
  return glue_finish(out, FP_OK);
}
