/* Level curves of a function of the plane, with all their branches. */
#pragma once

#include "figure/figure.h"

typedef double (*SfPlaneFunc) (SfPoint point, gpointer data);

/* Samples at the corners of `columns` × `rows` equal cells. */
typedef struct {
  SfRange x;
  SfRange y;
  guint columns;
  guint rows;
  double *values; /* row by row from the bottom, (columns + 1) to a row */
} SfGrid;

SfGrid *sf_grid_new (SfRange x, SfRange y, guint columns, guint rows);
void sf_grid_free (SfGrid *self);

static inline gsize
sf_grid_size (const SfGrid *self)
{
  return (gsize) (self->columns + 1) * (self->rows + 1);
}

SfPoint sf_grid_point (const SfGrid *self, gsize index);

/* Adds the curves on which the samples equal `level`. Given the `function` behind them, it moves
 * each point onto the true curve, and leaves out changes of sign across a pole or a jump. */
void sf_grid_trace (const SfGrid *self, double level, SfPlaneFunc function, gpointer data,
                    SfSeries *series);

/* Samples `function` and adds the curves on which it is zero. */
void sf_trace_zeros (SfRange x, SfRange y, guint cells, SfPlaneFunc function, gpointer data,
                     SfSeries *series, GCancellable *cancellable);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfGrid, sf_grid_free)
