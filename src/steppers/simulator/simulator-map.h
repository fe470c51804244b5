/* The map P of a simulator whose runs are the same each time. */
#pragma once

#include "steppers/stepper.h"

SfMap *sf_simulator_map_new (const SfMapRequest *request, GError **error);
