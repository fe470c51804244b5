/* Where the stationary density of a diffusion lies, and its scales. */
#pragma once

#include "steppers/density/diffusion.h"

typedef struct {
  /* Outside it the density is below rounding. It takes in every well, however shallow. */
  SfRange core;
  SfRange bulk; /* the part worth drawing */
  double mean;
  double deviation;
  double rate; /* at which it relaxes within a well */
} SfStationaryDensity;

/* Fails if there is no stationary density, or its tails are too heavy for the observables. */
gboolean sf_stationary_density_locate (SfDiffusion *diffusion, SfStationaryDensity *stationary,
                                       GError **error);
