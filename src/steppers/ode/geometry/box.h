/* The part of the state space that is looked at: a box over some variables. */
#pragma once

#include "steppers/ode/analysis/sampled-run.h"

/* In widths of the box: how far a curve goes beyond the edge, and an error of about a pixel. */
#define SF_BOX_MARGIN 0.05
#define SF_BOX_ACCURACY 0.002

typedef struct {
  guint n_axes;
  guint axes[3];
  double low[3];
  double high[3];
} SfBox;

/* How far `u` lies outside the box, and the length of a displacement, in widths of the box. */
double sf_box_excess (const SfBox *self, const double *u);
double sf_box_length (const SfBox *self, const double *displacement);

/* A length for each state variable: the width of the box, or for the others their extent on the
 * run. */
void sf_box_get_scales (const SfBox *self, const SfSampledRun *run, double *scales);
