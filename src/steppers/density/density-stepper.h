/* The densities of a scalar SDE, by the Fokker-Planck equation. */
#pragma once

#include "steppers/stepper.h"

extern const SfStepper sf_density_stepper;
