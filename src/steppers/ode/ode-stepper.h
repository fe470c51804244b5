/* Differential equations and discrete maps without noise. */
#pragma once

#include "steppers/stepper.h"

extern const SfStepper sf_ode_stepper;
