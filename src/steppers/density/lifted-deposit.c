/* A lifted density as masses in cells, for drawing. */
#include "steppers/density/lifted-private.h"

/* Where a component has nearly all its mass. */
static SfRange
get_support (SfShape shape, const double *parameters, double deviations)
{
  double reach = shape == SF_SHAPE_GAUSS ? deviations * sqrt (parameters[2]) : 0;

  return (SfRange){ parameters[1] - reach,
                    shape == SF_SHAPE_UNIFORM ? parameters[2] : parameters[1] + reach };
}

SfRange
sf_lifted_get_bulk (SfLifted *self, const double *x)
{
  SfRange bulk = { INFINITY, -INFINITY };

  sf_lifted_evaluate (self, x, 0, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = g_array_index (self->components, SfComponent, c).shape;
    SfRange support = get_support (shape, self->out + 3 * c, 3);

    if (shape != SF_SHAPE_FORMULA)
      bulk = (SfRange){ fmin (bulk.low, support.low), fmax (bulk.high, support.high) };
  }
  return bulk;
}

void
sf_lifted_deposit (SfLifted *self, const SfMesh *mesh, const double *x, SfRange range, guint cells,
                   double *masses)
{
  double width = (range.high - range.low) / cells, direction;

  sf_lifted_evaluate (self, x, 0, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = g_array_index (self->components, SfComponent, c).shape;
    const double *p = self->out + 3 * c;
    SfRange support = shape == SF_SHAPE_FORMULA ? range : get_support (shape, p, 6);
    double first = floor ((support.low - range.low) / width),
           count = fmin (floor ((support.high - range.low) / width) - first + 1, 100.0 * cells);

    /* The cells go on beyond the range, and are folded back into it. */
    for (gint64 i = 0; (double) i < count; i++) {
      double start = range.low + (first + (double) i) * width, end = start + width,
             scale = sqrt (2 * p[2]);
      double cell =
                 floor ((sf_lifted_fold (mesh, start + width / 2, &direction) - range.low) / width),
             share = 1;

      if (shape == SF_SHAPE_GAUSS)
        share = (erf ((end - p[1]) / scale) - erf ((start - p[1]) / scale)) / 2;
      else if (shape == SF_SHAPE_UNIFORM)
        share = fmax (fmin (end, p[2]) - fmax (start, p[1]), 0) / (p[2] - p[1]);
      else if (shape == SF_SHAPE_FORMULA) {
        sf_lifted_evaluate (self, NULL, start + width / 2, 0);
        share = end <= range.high + width / 2 ? p[1] * width : 0;
      }
      masses[(gsize) CLAMP (cell, 0, cells - 1)] += p[0] * share;
    }
  }
}
