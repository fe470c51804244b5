/* Models with noise or a random lifting, by averages over particles. */
#pragma once

#include "steppers/stepper.h"

extern const SfStepper sf_ensemble_stepper;
