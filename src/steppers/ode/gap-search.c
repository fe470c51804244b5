#include "steppers/ode/gap-search.h"

#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/integrator.h"

#include <gsl/gsl_linalg.h>

#define MOST_STATES 300
#define MOST_STEPS 30000

/* The least ratio of rates that counts as a gap. */
#define GAP 2.5

typedef struct {
  const SfModel *model;
  SfProgram *tangent;
  double *jacobian;
  double *real, *imaginary; /* rates, falling */
} Probe;

static gboolean
take_spectrum (const Probe *self, const double *u)
{
  guint n = self->model->states.n;
  g_autofree double *values = g_new0 (double, n);

  sf_program_linearise (self->tangent, u, values, self->jacobian, n);
  if (!sf_all_finite (self->jacobian, (gsize) n * n) ||
      !sf_eigenvalues (self->jacobian, n, n, self->real, self->imaginary))
    return FALSE;
  for (guint i = 0; i < n && self->model->is_discrete; i++) {
    self->real[i] = -log (fmax (hypot (self->real[i], self->imaginary[i]), 1e-8));
    self->imaginary[i] = 0;
  }
  if (self->model->is_discrete)
    qsort (self->real, n, sizeof (double), sf_compare_doubles);
  for (guint i = 0; i < n && self->model->is_discrete; i++)
    self->real[i] *= -1;
  return TRUE;
}

static double
measure_gap (const Probe *self, guint d)
{
  return -self->real[d] / fmax (fmax (fabs (self->real[0]), fabs (self->real[d - 1])),
                                1e-6 * fabs (self->real[d]) + DBL_MIN);
}

/* Once the fast directions have died out, the propagator is near the projection on the slow ones.
 * Its diagonal says, whatever the units, how much each variable takes part. */
static void
choose_variables (const Probe *self, SfGapState *site)
{
  gsize n = self->model->states.n;
  g_autofree double *memory = g_new0 (double, n *n);
  gsl_matrix_view jacobian = gsl_matrix_view_array (self->jacobian, n, n),
                  propagator = gsl_matrix_view_array (memory, n, n);

  if (self->model->is_discrete)
    sf_copy (memory, self->jacobian, n * n);
  else {
    gsl_matrix_scale (&jacobian.matrix, fmin (3 / site->across, 1 / site->along));
    gsl_linalg_exponential_ss (&jacobian.matrix, &propagator.matrix, GSL_PREC_SINGLE);
  }
  for (guint k = 0; k < site->d; k++) {
    gsize best = 0;

    for (gsize i = 0; i < n; i++) {
      best = fabs (memory[i * n + i]) > fabs (memory[best * n + best]) ? i : best;
      if (k == 0 && fabs (memory[i * n + i]) < fabs (memory[site->fast * (n + 1)]))
        site->fast = (guint) i;
    }
    site->slow[k] = (guint) best;
    for (gsize i = 0; i < n; i++)
      if (i != best)
        sf_add_scaled (memory + i * n, -memory[i * n + best] / memory[best * n + best],
                       memory + best * n, n);
    sf_fill (memory + best * n, 0, n);
  }
}

static void
site_clear (gpointer site)
{
  g_free (((SfGapState *) site)->u);
}

static gboolean
widen (const SfOdeState *state, const double *velocity, gpointer data)
{
  SfRange *extents = data;

  for (gsize i = 0; i < state->n; i++)
    extents[i] = sf_range_include (extents[i], state->y[i]);
  return TRUE;
}

/* The states at times that crowd at the start, where most happens. A run that fails gives what it
 * has. */
static GArray *
take_samples (const SfGapSearch *self, const SfModel *model, double duration,
              GCancellable *cancellable)
{
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, 1e-7);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  GArray *samples = g_array_new (FALSE, FALSE, sizeof (double));
  int count = model->states.n > 60 ? 4 : 24;

  sf_copy (state->y, model->states.values, state->n);
  sf_integrator_set_max_steps (integrator, MOST_STEPS);
  sf_integrator_set_observer (integrator, widen, self->extents);
  for (int k = 1; k <= count && sf_integrator_advance (integrator, state,
                                                       duration * pow ((double) k / count, 1.5),
                                                       cancellable, NULL);
       k++) {
    widen (state, NULL, self->extents);
    g_array_append_vals (samples, state->y, model->states.n);
  }
  return samples->len > 0 ? samples
                          : g_array_append_vals (samples, model->states.values, model->states.n);
}

gboolean
sf_gap_search_run (SfGapSearch *self, const SfModel *model, double duration,
                   GCancellable *cancellable, GError **error)
{
  gsize n = model->states.n;

  *self = (SfGapSearch){ g_array_new (FALSE, FALSE, sizeof (SfGapState)), g_new0 (SfRange, n) };
  g_array_set_clear_func (self->sites, site_clear);
  if (n > MOST_STATES)
    return sf_fail (error, SF_ERROR_NO_GAP,
                    _ ("A lifting can be proposed for %d variables at most. Write one yourself."),
                    MOST_STATES);
  for (gsize i = 0; i < n; i++)
    self->extents[i] = (SfRange){ model->states.values[i], model->states.values[i] };

  g_autoptr (GArray) samples = take_samples (self, model, duration, cancellable);
  g_autoptr (SfProgram) tangent = sf_program_new_derivative (model->field, 1, 1);
  g_autofree double *memory = g_new0 (double, n *(n + 2));
  Probe probe = { model, tangent, memory, memory + n * n, memory + n * (n + 1) };
  double gaps[SF_MOST_SLOW + 1][24] = { 0 }, best = 0;
  gsize count = samples->len / n, most = MIN (n - 1, SF_MOST_SLOW);
  guint d = 0;

  for (gsize k = 0; k < count && !g_cancellable_is_cancelled (cancellable); k++)
    if (take_spectrum (&probe, &g_array_index (samples, double, k *n)))
      for (guint i = 1; i <= most; i++)
        gaps[i][k] = measure_gap (&probe, i);

  /* The gap that holds along a quarter of the run. A further coordinate has to pay for itself. */
  for (guint i = 1; i <= most; i++) {
    double sorted[G_N_ELEMENTS (gaps[0])];

    sf_copy (sorted, gaps[i], count);
    qsort (sorted, count, sizeof (double), sf_compare_doubles);
    if (sorted[3 * count / 4] >= GAP && sorted[3 * count / 4] > 2 * best) {
      best = sorted[3 * count / 4];
      d = i;
    }
  }
  for (gsize k = 0; k < count && d > 0 && self->sites->len < 6; k++) {
    const double *u = &g_array_index (samples, double, k *n);

    if (gaps[d][k] < fmax (GAP, 0.5 * best) || !take_spectrum (&probe, u))
      continue;

    SfGapState site = { .u = g_memdup2 (u, n * sizeof (double)), .d = d, .across = -probe.real[d] };

    for (guint i = 0; i < d; i++)
      site.along = fmax (site.along, hypot (probe.real[i], probe.imaginary[i]));
    choose_variables (&probe, &site);
    g_array_append_val (self->sites, site);
    k += count / 12;
  }
  return !g_cancellable_set_error_if_cancelled (cancellable, error);
}

void
sf_gap_search_clear (SfGapSearch *self)
{
  g_clear_pointer (&self->sites, g_array_unref);
  g_free (self->extents);
}
