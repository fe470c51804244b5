/* The measured rate at which an error falls. */
#pragma once

#include "base/base.h"

typedef struct {
  double slope; /* of ln error against the time; NaN if too few points stand above the floor */
  double uncertainty;
  double first; /* the times that the fit covers */
  double last;
  double height; /* the fitted error at `first` */
} SfDecayFit;

/* Fits the later two thirds of the stretch in which the error stands clear of the floor, since the
 * start holds faster modes and nonlinear terms. Missing points are NaN. */
SfDecayFit sf_fit_decay (const double *abscissas, const double *errors, const double *floors,
                         guint n);
