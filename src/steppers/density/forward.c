#include "steppers/density/forward.h"

#include <gsl/gsl_linalg.h>

/* Steps are this share of the time so far, and the first is this share of the whole. */
#define STEP_SHARE 0.15
#define FIRST_STEP 1e-3

struct SfForward {
  gsize n;
  double *up;   /* the rate at which mass moves from cell i to i + 1, which may be 0 again */
  double *down; /* and back */
  double *work;
};

static double
bernoulli (double x)
{
  return fabs (x) < 1e-8 ? 1 : x / expm1 (x);
}

SfForward *
sf_forward_new (SfDiffusion *diffusion, SfRange range, guint cells)
{
  SfForward *self = g_new (SfForward, 1);
  gsize n = cells;
  double *memory = g_new0 (double, 8 * n), width = (range.high - range.low) / cells;
  double *diffusivities = memory + 2 * n;

  *self = (SfForward){ n, memory, memory + n, memory + 2 * n };
  for (gsize i = 0; i < n; i++) {
    sf_diffusion_at (diffusion, range.low + ((double) i + 0.5) * width);
    diffusivities[i] = diffusion->diffusivity / (width * width);
  }
  for (gsize i = 0; i < (diffusion->is_periodic ? n : n - 1); i++) {
    sf_diffusion_at (diffusion, range.low + ((double) i + 1) * width);

    double rise = width * diffusion->drift / diffusion->diffusivity;

    self->up[i] = bernoulli (-rise) * diffusivities[i];
    self->down[i] = bernoulli (rise) * diffusivities[(i + 1) % n];
  }
  return self;
}

void
sf_forward_free (SfForward *self)
{
  g_free (self->up);
  g_free (self);
}

/* One implicit Euler step. */
static void
step (const SfForward *self, double h, const double *from, double *to)
{
  gsize n = self->n;
  double *diagonal = self->work, *above = diagonal + n, *below = above + n;
  gsize off = self->up[n - 1] > 0 ? n : n - 1;
  gsl_vector_const_view right = gsl_vector_const_view_array (from, n);
  gsl_vector_view d = gsl_vector_view_array (diagonal, n), a = gsl_vector_view_array (above, off),
                  b = gsl_vector_view_array (below, off), x = gsl_vector_view_array (to, n);

  for (gsize i = 0; i < n; i++) {
    diagonal[i] = 1 + h * (self->up[i] + self->down[(i + n - 1) % n]);
    above[i] = -h * self->down[i];
    below[i] = -h * self->up[i];
  }
  (off == n ? gsl_linalg_solve_cyc_tridiag
            : gsl_linalg_solve_tridiag) (&d.vector, &a.vector, &b.vector, &right.vector, &x.vector);
}

void
sf_forward_advance (SfForward *self, double *masses, double from, double to)
{
  gsize n = self->n;
  double *whole = self->work + 3 * n, *half = whole + n, *halves = half + n;

  while (from < to) {
    double h = fmin (fmax (STEP_SHARE * from, FIRST_STEP * to), to - from);

    /* Extrapolation makes it second order, and it still damps what is stiff. */
    step (self, h, masses, whole);
    step (self, h / 2, masses, half);
    step (self, h / 2, half, halves);
    for (gsize i = 0; i < n; i++)
      masses[i] = 2 * halves[i] - whole[i];
    from = h == to - from ? to : from + h;
  }
}
