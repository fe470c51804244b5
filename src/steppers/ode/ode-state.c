#include "steppers/ode/ode-state.h"

#include "base/vector-math.h"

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

SF_ALWAYS_INLINE void
find_sizes_body (const SfOdeState *self, gsize length, const double *y, double *restrict sizes)
{
  const double *peaks = self->peaks;
  double lower_peak = 0;

  for (gsize start = 0; start < self->n; start += length) {
    gint64 largest = 0;

    for (gsize i = start; i < start + length; i++)
      largest = sf_larger_magnitude (sf_larger_magnitude (largest, peaks[i]), y[i]);

    /* A block that should be zero holds rounding from the blocks before it. */
    double block_peak = sf_from_bits ((guint64) largest);
    double least = BLOCK_SHARE * MAX (block_peak, lower_peak) + DBL_MIN / DBL_EPSILON;

    for (gsize i = start; i < start + length; i++)
      sizes[i] = fabs (y[i]) + PEAK_SHARE * peaks[i] + least;
    lower_peak = start > 0 ? MAX (lower_peak, block_peak) : 0;
  }
}

SF_DEFINE_VECTORISED (find_sizes,
                      (const SfOdeState *self, gsize length, const double *y,
                       double *restrict sizes),
                      (self, length, y, sizes))

void
sf_ode_state_find_sizes (const SfOdeState *self, gsize length, const double *y, double *sizes)
{
  if (length < SF_VECTOR_LENGTH)
    find_sizes_body (self, length, y, sizes);
  else
    find_sizes (self, length, y, sizes);
}

SF_ALWAYS_INLINE void
move_body (const SfOdeState *self, gsize length, const double *y, double decay, double *largest)
{
  double *restrict peaks = self->peaks, *restrict values = self->y;

  for (gsize start = 0; start < self->n; start += length) {
    gint64 bits = 0;

    for (gsize i = start; i < start + length; i++) {
      values[i] = y[i];
      bits = sf_larger_magnitude (bits, y[i]);
    }

    double size = sf_from_bits ((guint64) bits);

    for (gsize i = start; i < start + length; i++) {
      double peak = MIN (peaks[i], MAX (size, decay * peaks[i]));

      peaks[i] = MAX (peak, fabs (y[i]));
    }
    *largest = MAX (*largest, size);
  }
}

SF_DEFINE_VECTORISED (move,
                      (const SfOdeState *self, gsize length, const double *y, double decay,
                       double *largest),
                      (self, length, y, decay, largest))

double
sf_ode_state_move (SfOdeState *self, gsize length, double t, const double *y)
{
  double largest = 0;

  self->longest_step = MAX (self->longest_step, t - self->t);

  double decay = self->h > COLLAPSED_STEP * self->longest_step ? PEAK_DECAY : 1;

  self->t = t;
  if (length < SF_VECTOR_LENGTH)
    move_body (self, length, y, decay, &largest);
  else
    move (self, length, y, decay, &largest);
  return largest;
}
