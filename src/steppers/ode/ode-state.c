#include "steppers/ode/ode-state.h"

/* An entry's error is measured against its size, plus these shares of its own peak and of the
 * largest in its block. Without them, rounding in the formulas would pass for error wherever an
 * entry is near zero, and the steps would collapse. */
#define PEAK_SHARE 0.5
#define BLOCK_SHARE 1e-5

/* Where a whole block decays, its peaks follow by up to this factor in a step, so that it keeps its
 * digits. Steps below this share of the longest are the sign that rounding has set in, and then the
 * peaks stay. These four shares were found by trial. */
#define PEAK_DECAY 0.05
#define COLLAPSED_STEP 0.25

SfOdeState *
sf_ode_state_new (gsize n)
{
  SfOdeState *self = g_malloc0 (sizeof (SfOdeState) + 2 * n * sizeof (double));

  self->n = n;
  self->y = (double *) (void *) (self + 1);
  self->peaks = self->y + n;
  return self;
}

void
sf_ode_state_assign (SfOdeState *self, const SfOdeState *from)
{
  g_return_if_fail (self->n == from->n);

  double *y = self->y, *peaks = self->peaks;

  *self = *from;
  self->y = y;
  self->peaks = peaks;
  sf_copy (self->y, from->y, 2 * self->n);
}

SfOdeState *
sf_ode_state_copy (const SfOdeState *self)
{
  SfOdeState *copy = sf_ode_state_new (self->n);

  sf_ode_state_assign (copy, self);
  return copy;
}

void
sf_ode_state_free (SfOdeState *self)
{
  g_free (self);
}

void
sf_ode_state_restart (SfOdeState *self)
{
  *self = (SfOdeState){ .n = self->n, .y = self->y, .peaks = self->peaks };
  sf_fill (self->peaks, 0, self->n);
}

void
sf_ode_state_find_sizes (const SfOdeState *self, gsize length, const double *y, double *sizes)
{
  double lower_peak = 0;

  for (gsize start = 0; start < self->n; start += length) {
    double block_peak = 0;

    for (gsize i = start; i < start + length; i++)
      block_peak = MAX (block_peak, MAX (self->peaks[i], fabs (y[i])));

    /* A block that should be zero holds rounding from the blocks before it. */
    double least = BLOCK_SHARE * MAX (block_peak, lower_peak) + DBL_MIN / DBL_EPSILON;

    for (gsize i = start; i < start + length; i++)
      sizes[i] = fabs (y[i]) + PEAK_SHARE * self->peaks[i] + least;
    lower_peak = start > 0 ? MAX (lower_peak, block_peak) : 0;
  }
}

double
sf_ode_state_move (SfOdeState *self, gsize length, double t, const double *y)
{
  double largest = 0;

  self->longest_step = MAX (self->longest_step, t - self->t);

  double decay = self->h > COLLAPSED_STEP * self->longest_step ? PEAK_DECAY : 1;

  self->t = t;
  for (gsize start = 0; start < self->n; start += length) {
    double size = 0;

    for (gsize i = start; i < start + length; i++) {
      self->y[i] = y[i];
      size = MAX (size, fabs (y[i]));
    }
    for (gsize i = start; i < start + length; i++) {
      double peak = self->peaks[i] > size ? MAX (size, decay * self->peaks[i]) : self->peaks[i];

      self->peaks[i] = MAX (peak, fabs (y[i]));
    }
    largest = MAX (largest, size);
  }
  return largest;
}
