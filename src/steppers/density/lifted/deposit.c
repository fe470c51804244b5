#include "steppers/density/lifted/deposit.h"

/* In standard deviations: a Gaussian is 1% of its peak at the first, and 2e-8 at the second. */
#define VISIBLE_DEVIATIONS 3
#define DEPOSITED_DEVIATIONS 6

/* A bound on the work: a component is followed for so many times the range. */
#define MAX_FOLDS 100.0

/* Where a component has nearly all its mass. */
static SfRange
get_support (SfShape shape, const double *parameters, double deviations)
{
  double radius = shape == SF_SHAPE_GAUSS ? deviations * sqrt (parameters[2]) : 0;

  return (SfRange){ parameters[1] - radius,
                    shape == SF_SHAPE_UNIFORM ? parameters[2] : parameters[1] + radius };
}

SfRange
sf_mixture_get_bulk (SfMixture *self, const double *x)
{
  SfRange bulk = { INFINITY, -INFINITY };

  sf_mixture_evaluate (self, x, 0, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = sf_mixture_get_component (self, c)->shape;
    SfRange support = get_support (shape, sf_mixture_get_parameters (self, c), VISIBLE_DEVIATIONS);

    if (shape != SF_SHAPE_FORMULA)
      bulk = (SfRange){ fmin (bulk.low, support.low), fmax (bulk.high, support.high) };
  }
  return bulk;
}

void
sf_mixture_deposit (SfMixture *self, const SfMesh *mesh, const double *x, SfRange range,
                    guint cells, double *masses)
{
  g_return_if_fail (cells > 0);

  double width = (range.high - range.low) / cells, direction;

  sf_mixture_evaluate (self, x, 0, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = sf_mixture_get_component (self, c)->shape;
    const double *p = sf_mixture_get_parameters (self, c);
    SfRange support =
        shape == SF_SHAPE_FORMULA ? range : get_support (shape, p, DEPOSITED_DEVIATIONS);
    double first = floor ((support.low - range.low) / width),
           count = fmin (floor ((support.high - range.low) / width) - first + 1, MAX_FOLDS * cells);

    /* A component that is not defined lies in no cell. */
    if (!isfinite (first))
      continue;

    /* The cells go on beyond the range, and are folded back into it. */
    for (gint64 i = 0; (double) i < count; i++) {
      double start = range.low + (first + (double) i) * width, end = start + width,
             scale = sqrt (2 * p[2]);
      double cell =
                 floor ((sf_mesh_fold (mesh, start + width / 2, &direction) - range.low) / width),
             share = 1;

      if (shape == SF_SHAPE_GAUSS)
        share = (erf ((end - p[1]) / scale) - erf ((start - p[1]) / scale)) / 2;
      else if (shape == SF_SHAPE_UNIFORM)
        share = fmax (fmin (end, p[2]) - fmax (start, p[1]), 0) / (p[2] - p[1]);
      else if (shape == SF_SHAPE_FORMULA) {
        sf_mixture_evaluate (self, NULL, start + width / 2, 0);
        share = end <= range.high + width / 2 ? p[1] * width : 0;
      }
      masses[(gsize) CLAMP (cell, 0, cells - 1)] += p[0] * share;
    }
  }
}
