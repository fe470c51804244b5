/* P of a random simulator: an average over runs, with the same seeds at all points, times and
 * parameters. */
#pragma once

#include "steppers/stepper.h"

SfMap *sf_random_simulator_map_new (const SfMapRequest *request, GError **error);
