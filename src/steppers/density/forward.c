#include "steppers/density/forward.h"

#include "steppers/density/lifted/deposit.h"

#include <gsl/gsl_linalg.h>

/* Steps are this share of the time so far, and the first is this share of the whole. That makes
 * some forty, which is enough for a figure. */
#define STEP_SHARE 0.15
#define FIRST_STEP 1e-3

/* Below this, x/(eˣ − 1) is 1 to eight digits. */
#define NEGLIGIBLE_PECLET 1e-8

/* Of the view. The cells go on so far beyond it, to keep their reflecting ends out of sight. */
#define VIEW_MARGIN 0.4

struct SfForward {
  gsize n;
  double *up;   /* the rate at which mass moves from cell i to i + 1, which may be 0 again */
  double *down; /* and back */
  double *work;
};

static double
bernoulli (double x)
{
  return fabs (x) < NEGLIGIBLE_PECLET ? 1 : x / expm1 (x);
}

SfForward *
sf_forward_new (SfDiffusion *diffusion, SfRange range, guint cells)
{
  g_return_val_if_fail (cells >= 3, NULL);

  SfForward *self = g_new (SfForward, 1);
  gsize n = cells;
  double *memory = g_new0 (double, 8 * n), width = (range.high - range.low) / cells;
  double *diffusivities = memory + 2 * n;

  *self = (SfForward){ .n = n, .up = memory, .down = memory + n, .work = memory + 2 * n };
  for (gsize i = 0; i < n; i++) {
    sf_diffusion_at (diffusion, range.low + ((double) i + 0.5) * width);
    diffusivities[i] = diffusion->diffusivity / (width * width);
  }
  for (gsize i = 0; i < (diffusion->is_periodic ? n : n - 1); i++) {
    sf_diffusion_at (diffusion, range.low + ((double) i + 1) * width);

    double peclet = width * diffusion->drift / diffusion->diffusivity;

    self->up[i] = bernoulli (-peclet) * diffusivities[i];
    self->down[i] = bernoulli (peclet) * diffusivities[(i + 1) % n];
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
  if (off == n)
    gsl_linalg_solve_cyc_tridiag (&d.vector, &a.vector, &b.vector, &right.vector, &x.vector);
  else
    gsl_linalg_solve_tridiag (&d.vector, &a.vector, &b.vector, &right.vector, &x.vector);
}

void
sf_forward_advance (SfForward *self, double *masses, double from, double to)
{
  gsize n = self->n;
  double *whole = self->work + 3 * n, *half = whole + n, *halves = half + n;

  while (from < to) {
    double h = fmin (fmax (STEP_SHARE * from, FIRST_STEP * to), to - from);

    /* Richardson extrapolation makes it second order, and it still damps what is stiff. */
    step (self, h, masses, whole);
    step (self, h / 2, masses, half);
    step (self, h / 2, half, halves);
    for (gsize i = 0; i < n; i++)
      masses[i] = 2 * halves[i] - whole[i];
    from = h == to - from ? to : from + h;
  }
}

/* Mass outside the view still flows into it. */
static SfRange
choose_range (const SfDiffusion *diffusion, SfRange view, SfRange bulk)
{
  double margin = VIEW_MARGIN * (view.high - view.low);

  if (diffusion->is_periodic)
    return (SfRange){ diffusion->bounds[0], diffusion->bounds[1] };
  return (SfRange){ fmax (fmin (view.low - margin, bulk.low), diffusion->bounds[0]),
                    fmin (fmax (view.high + margin, bulk.high), diffusion->bounds[1]) };
}

SfRange
sf_forward_evolve_lifting (SfDiffusion *diffusion, SfRange view, double duration, guint cells,
                           double *masses)
{
  const double *x = diffusion->model->coords.values;
  g_autoptr (SfMixture) mixture = sf_mixture_new (diffusion->model);
  SfRange range = choose_range (diffusion, view, sf_mixture_get_bulk (mixture, x));

  if (!sf_range_is_set (range))
    return range;

  g_autoptr (GArray) edges =
      g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (double)), diffusion->bounds, 2);
  SfMesh mesh = { .edges = edges,
                  .ends = { diffusion->ends[0], diffusion->ends[1] },
                  .trusted = range };
  g_autoptr (SfForward) forward = sf_forward_new (diffusion, range, cells);

  sf_fill (masses, 0, cells);
  sf_mixture_deposit (mixture, &mesh, x, range, cells, masses);
  sf_forward_advance (forward, masses, 0, duration);
  return range;
}
