/* Sparse matrices between R and the core. They have the slots of Matrix's class
 * dgCMatrix, but no code of that package is needed. */
#include <math.h>

#include "calls.h"
#include "glue.h"

static SEXP slot(SEXP x, const char *name, int type, R_xlen_t length) {
  SEXP value = Rf_getAttrib(x, Rf_install(name));
  glue_require(TYPEOF(value) == type && XLENGTH(value) == length);
  return value;
}

static fp_sparse checked_matrix(SEXP x) {
  const int *size = INTEGER_RO(slot(x, "Dim", INTSXP, 2));
  glue_require(size[0] > 0 && size[1] > 0);
  const int *first = INTEGER_RO(slot(x, "p", INTSXP, (R_xlen_t)size[1] + 1));
  const int count = first[size[1]];
  const fp_sparse a = {size[0], size[1], first,
                       INTEGER_RO(slot(x, "i", INTSXP, count)),
                       REAL_RO(slot(x, "x", REALSXP, count))};
  bool good = first[0] == 0;
  for (int j = 0; good && j < a.columns; j++) {
    good = first[j] <= first[j + 1] && first[j + 1] <= count;
    for (int k = first[j], last = -1; good && k < first[j + 1];
         last = a.row[k++])
      good = a.row[k] > last && a.row[k] < a.rows && a.value[k] > 0 &&
             a.value[k] < INFINITY;
  }
  glue_require(good);
  return a;
}

bool glue_are_sparse(SEXP matrices) {
  return TYPEOF(matrices) == VECSXP && LENGTH(matrices) > 0 &&
         Rf_isS4(VECTOR_ELT(matrices, 0));
}

const fp_sparse_cycle *glue_sparse_cycles(const fp_host *host, SEXP matrices,
                                          int count) {
  glue_require(TYPEOF(matrices) == VECSXP && count > 0 &&
               LENGTH(matrices) > 0 && LENGTH(matrices) % count == 0);
  const int seasons = LENGTH(matrices) / count;
  fp_sparse *all = FP_NEW(host, fp_sparse, LENGTH(matrices));
  int *size = FP_NEW(host, int, LENGTH(matrices));
  double total = 0;
  for (int m = 0; m < LENGTH(matrices); m++) {
    all[m] = checked_matrix(VECTOR_ELT(matrices, m));
    size[m] = all[m].columns;
    total += (double)size[m] + fp_sparse_count(all + m);
  }
  glue_require(total < 5e8);
  const fp_cycle shape = fp_cycle_new(host, seasons, size);
  for (int m = 0; m < LENGTH(matrices); m++)
    glue_require(all[m].columns == shape.size[m % seasons] &&
                 all[m].rows == shape.size[m % seasons + 1]);
  fp_sparse_cycle *cycles = FP_NEW(host, fp_sparse_cycle, count);
  for (int e = 0; e < count; e++)
    cycles[e] = (fp_sparse_cycle){shape, all + (size_t)seasons * e};
  return cycles;
}

const fp_sparse_cycle *glue_sparse_part(const fp_host *host, SEXP model,
                                        const char *name,
                                        const fp_sparse_cycle *like,
                                        int count) {
  SEXP matrices = glue_get(model, name);
  if (matrices == R_NilValue)
    return NULL;
  const fp_sparse_cycle *part = glue_sparse_cycles(host, matrices, count);
  glue_same_shape(&part->shape, &like->shape);
  return part;
}

static bool is_sum(const fp_host *host, const fp_sparse *whole,
                   const fp_sparse *one, const fp_sparse *other) {
  const void *mark = host->mark();
  const fp_sparse sum = fp_sparse_sum(host, 1, one, other);
  bool good = memcmp(sum.first, whole->first,
                     ((size_t)sum.columns + 1) * sizeof(int)) == 0;
  for (int k = 0; good && k < fp_sparse_count(whole); k++)
    good = sum.row[k] == whole->row[k] &&
           fabs(sum.value[k] - whole->value[k]) <= 1e-12 * whole->value[k];
  host->release(mark);
  return good;
}

/* Stops unless the matrices of a model of this many `years` are sound. */
SEXP C_check_sparse(SEXP model, SEXP years) {
  const fp_host host = glue_host(R_NilValue);
  const int count = Rf_asInteger(years);
  const fp_sparse_cycle *a =
      glue_sparse_cycles(&host, glue_get(model, "projection"), count);
  const fp_sparse_cycle *f =
      glue_sparse_part(&host, model, "fertility", a, count);
  const fp_sparse_cycle *u =
      glue_sparse_part(&host, model, "survival", a, count);
  glue_require(!f == !u);
  for (int m = 0; f && m < count * a->shape.seasons; m++)
    glue_require(is_sum(&host, a->matrix + m, f->matrix + m, u->matrix + m));
  return Rf_ScalarLogical(true);
}

/* An S4 object without slots, which R cannot make without a class. */
SEXP C_blank_object(void) { return Rf_allocS4Object(); }
