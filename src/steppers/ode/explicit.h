/* Steps of the Runge-Kutta pair of the orders 8 and 7 by Prince and Dormand (1981): GSL's rk8pd. A
 * large system takes the same steps by vector operations. */
#pragma once

#include "steppers/ode/system.h"

typedef struct SfExplicitStepper SfExplicitStepper;

/* The system must outlive it. */
SfExplicitStepper *sf_explicit_stepper_new (SfOdeSystem *system);
void sf_explicit_stepper_free (SfExplicitStepper *self);

/* Of a step, in instructions of a program. */
double sf_explicit_stepper_get_cost (const SfExplicitStepper *self);

/* From y and its velocity. Returns FALSE if the work has been cancelled. */
gboolean sf_explicit_stepper_step (SfExplicitStepper *self, double t, double h, const double *y,
                                   const double *velocity, double *end, double *end_velocity,
                                   double *errors);
