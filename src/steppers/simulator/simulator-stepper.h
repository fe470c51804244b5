/* The steppers of a model that a simulator runs: one for runs that are the same each time, and one
 * that averages over seeds. */
#pragma once

#include "steppers/stepper.h"

extern const SfStepper sf_simulator_stepper;
extern const SfStepper sf_random_simulator_stepper;

/* A `find_failure` for both. */
GError *sf_simulator_stepper_find_failure (const SfMapRequest *request);
