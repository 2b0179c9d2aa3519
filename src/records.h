/* Records in the manner of COMPADRE. */
#ifndef FP_RECORDS_H
#define FP_RECORDS_H

#include "glue.h"

typedef enum {
  RECORD_SPLIT,
  RECORD_MISSING,    /* no usable fertility or survival */
  RECORD_MISMATCHED, /* the parts do not add up */
  RECORD_NONE        /* the item is no record */
} record_state;

/* `fertility` and `survival` are set if the record is split, and add up to
 * `whole`. */
typedef struct {
  record_state state;
  SEXP whole;
  double *fertility, *survival;
} record_parts;

/* `clonal` names the part that clonal growth joins. */
record_parts record_split(const fp_host *host, SEXP item, SEXP clonal);

const char *record_state_name(record_state state);

#endif
