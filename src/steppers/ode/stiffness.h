/* Chooses between explicit and implicit steps as a run goes on, by their work. That is counted and
 * never timed, so a run takes the same steps on every machine. */
#pragma once

#include "steppers/ode/explicit.h"
#include "steppers/ode/implicit/radau.h"
#include "steppers/ode/ode-state.h"

/* An implicit step costs at least so many explicit ones. */
#define SF_LEAST_IMPLICIT_COST 4

typedef struct {
  SfOdeSystem *system;
  SfExplicitStepper *explicit;
  SfRadau *implicit; /* made when first needed */
} SfOdeMethods;

void sf_ode_methods_init (SfOdeMethods *self, SfOdeSystem *system);
void sf_ode_methods_clear (SfOdeMethods *self);
SfRadau *sf_ode_methods_get_implicit (SfOdeMethods *self);

/* After a step of a run to `end`: may change the state's method, and then its next step. */
void sf_ode_methods_choose (SfOdeMethods *self, SfOdeState *state, double end);

/* After an implicit step has been refused and shortened: may go back to explicit ones. */
void sf_ode_methods_reconsider (const SfOdeMethods *self, SfOdeState *state);
