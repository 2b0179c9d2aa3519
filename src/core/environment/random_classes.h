/* The classes of a random model that can persist. The growth rate of the whole
 * is the largest of theirs (Hennion 1984), and each is simulated alone, so that
 * none is lost to underflow while another is ahead. */
#ifndef FP_RANDOM_CLASSES_H
#define FP_RANDOM_CLASSES_H

#include "cohorts.h"

/* Under a Markov chain a stage can belong to a class in some environments only.
 */
typedef struct {
  int stages;
  int *stage;  /* each stage's number in the whole model */
  bool *enter; /* [stage + stages * state]: a member before that step */
  bool *leave; /* [stage + stages * state]: a member after that step */
  fp_cohorts cohorts;
} fp_random_class;

typedef struct {
  int count; /* 0 if extinction is certain */
  fp_random_class *member;
} fp_random_classes;

fp_random_classes fp_find_random_classes(fp_host *host, const fp_random *model);

/* The model of one class alone. If that is all of it, they share their entries.
 */
fp_random fp_random_restrict(const fp_host *host, const fp_random *model,
                             const fp_random_class *part);

/* Whether the model has a positive entry within the class. */
bool fp_has_entries(const fp_host *host, const fp_random *model,
                    const fp_random_class *part);

#endif
