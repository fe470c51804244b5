/* A plane in the space of the coordinates. */
#pragma once

#include "studies/study.h"

typedef struct {
  SfRun *run;
  guint axes[2];
  SfRange ranges[2];
  int balance; /* for densities: a third coordinate that is adjusted to keep the mass; or −1 */
  double mass;
} SfChart;

/* The axes are those of the settings if they name coordinates, and else the first two that are
 * free. */
gboolean sf_chart_init (SfChart *self, SfRun *run, GError **error);

/* The coordinates at a point of the plane; the others are as in the document. */
gboolean sf_chart_locate (const SfChart *self, SfPoint point, double *x);

static inline SfPoint
sf_chart_project (const SfChart *self, const double *x)
{
  return (SfPoint){ x[self->axes[0]], x[self->axes[1]] };
}

/* The point at these fractions of the two ranges. */
SfPoint sf_chart_point (const SfChart *self, double across, double up);
gboolean sf_chart_contains (const SfChart *self, const double *x, double margin);

/* An empty figure of the plane; and its last touches: x and y_*, the table, and handing it to the
 * run. */
SfFigure *sf_chart_new_figure (const SfChart *self);
void sf_chart_finish (const SfChart *self, SfFigure *figure);
