/* The driver of simulated growth and R0, for every kind of model.
 *
 * A model's stages fall into classes, each of which is simulated alone. Its
 * growth rate and its R0 are the largest of theirs. A kind of model supplies a
 * simulator, which runs one class once. The driver decides which classes to run
 * and for how long, pools the runs, searches for R0, and finds the stages that
 * persist without births. */
#ifndef FP_DRIVER_H
#define FP_DRIVER_H

#include "../base/rng.h"
#include "burn_in.h"

/* A log growth rate that is closer to zero than this may be rounding error. */
#define FP_ZERO_GROWTH 1e-13

typedef struct {
  fp_estimate estimate;
  int leading; /* the class with the largest value, or -1 if none persists */
  bool tied;   /* another class could not be told from it */
  bool doomed; /* some run of environments kills a class, or everyone */
  int stages;
  bool *immortal;     /* by stage: those that make R0 infinite */
  bool *self_growing; /* by stage: those that multiply by survival alone */
} fp_answer;

typedef enum {
  FP_MAIN_RUN,    /* its result is reported */
  FP_PILOT_RUN,   /* it gives a first guess at R0, so it can be much shorter */
  FP_SURVIVAL_RUN /* it gives the sign of growth without births */
} fp_purpose;

typedef struct {
  fp_host *host;
  const fp_request *request;
  fp_answer answer;
  int seeds; /* the number drawn so far */
  /* The rest describes the run that the driver wants next. */
  fp_purpose purpose;
  int current;  /* the class */
  bool resumed; /* it follows a shorter run of the same class */
  double steps; /* 0 for a first run, whose length the simulator chooses */
  double birth_weight; /* the factor on births */
} fp_driver;

typedef struct {
  /* Fixes the seed, the burn-in and the length of the runs that follow. They
   * then share their random numbers, so that growth is a smooth function of the
   * weight on births. */
  void (*plan)(void *data, fp_driver *driver);
  /* Estimates log growth. It is -Inf if a simulated population died out. */
  fp_status (*run)(void *data, const fp_driver *driver, fp_estimate *growth);
  /* Whether an estimate met some environment too seldom to be trusted. */
  bool (*too_short)(const void *data, const fp_driver *driver,
                    const fp_estimate *growth);
  void *data;
  int classes;
} fp_simulator;

fp_driver fp_driver_new(fp_host *host, const fp_request *request, int stages);

static inline uint64_t fp_next_seed(fp_driver *driver) {
  return fp_substream(driver->request->seed, driver->seeds++);
}

/* Sets the answer to the log growth rate with births times `birth_weight`. It
 * is -Inf, exactly, if there is no class. */
fp_status fp_drive_growth(fp_driver *driver, const fp_simulator *simulator,
                          double birth_weight);

/* A class of the model without its births. */
typedef struct {
  int index;   /* its number in the simulator */
  bool breeds; /* it lies within a class that has births */
  int stages;
  const int *stage; /* its stages' numbers in the whole model */
} fp_survival_class;

/* Marks the class's stages in the answer, unless it clearly declines. */
fp_status fp_check_survival(fp_driver *driver, const fp_simulator *simulator,
                            fp_survival_class part);

/* Sets the answer to the R at which growth is zero with births divided by R
 * (Bacaer & Khaladi 2013, proposition 2). The simulator has the classes that
 * breed. R0 is 0 if there are none, and Inf if fp_check_survival() has found an
 * immortal stage. */
fp_status fp_drive_r0(fp_driver *driver, const fp_simulator *simulator);

#endif
