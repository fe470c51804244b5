/* Steps of the Radau IIA method of order 13, for a stiff model and its variational equations.
 *
 * The equations of a step are solved by Newton's method with the model's own sparse Jacobian. All
 * directions of the derivatives share its factors, so a step costs in proportion to their number.
 */
#pragma once

#include "steppers/ode/system.h"

typedef struct SfRadau SfRadau;

/* The system must outlive it. */
SfRadau *sf_radau_new (SfOdeSystem *system);
void sf_radau_free (SfRadau *self);

/* Makes the next step independent of all earlier ones, to the last digit. */
void sf_radau_forget (SfRadau *self);

/* Of a step, in instructions of a program. */
double sf_radau_get_cost (const SfRadau *self);

typedef struct {
  double t, h;
  const double *y;
  const double *sizes; /* against which the error of each entry is measured */
  double tolerance;

  double *end;
  double *velocity; /* at the end */
  double *errors;
  double
      rounding; /* what the rounding of the formulas adds to the errors, as a share of the sizes */
} SfRadauStep;

typedef enum {
  SF_RADAU_DONE,
  SF_RADAU_NOT_CONVERGED,
  SF_RADAU_UNDEFINED, /* `velocity` shows where */
} SfRadauOutcome;

/* It is quickest for a step that begins where the last one began or ended, and has its length. */
SfRadauOutcome sf_radau_step (SfRadau *self, SfRadauStep *step);
