#include "steppers/ode/geometry/box.h"

/* A variable that hardly moves along the run may do so beside it, by this share of its size. */
#define LEAST_SHARE 0.5

double
sf_box_excess (const SfBox *self, const double *u)
{
  double excess = 0;

  for (guint k = 0; k < self->n_axes; k++)
    excess =
        fmax (excess, fmax (self->low[k] - u[self->axes[k]], u[self->axes[k]] - self->high[k]) /
                          (self->high[k] - self->low[k]));
  return excess;
}

double
sf_box_length (const SfBox *self, const double *displacement)
{
  double length = 0;

  for (guint k = 0; k < self->n_axes; k++)
    length = hypot (length, displacement[self->axes[k]] / (self->high[k] - self->low[k]));
  return length;
}

void
sf_box_get_scales (const SfBox *self, const SfSampledRun *run, double *scales)
{
  for (gsize i = 0; i < run->n; i++)
    scales[i] = fmax (run->extents[i].high - run->extents[i].low, LEAST_SHARE * run->sizes[i]);
  for (guint k = 0; k < self->n_axes; k++)
    scales[self->axes[k]] = self->high[k] - self->low[k];
}
