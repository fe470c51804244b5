#include "steppers/density/solution.h"

#include "numerics/linear.h"
#include "steppers/density/meshing.h"

typedef struct {
  guint terms[2];
  guint guess_terms;
  guint doublings;
  double space_tolerance;
  double time_tolerance[2];
  double mode_tolerance;
  double longest_time; /* in units of the time of relaxation */
} Quality;

/* An eigenvalue below the inverse of the longest time is mostly rounding. */
static const Quality final = { { 16, 14 }, 9, 4, 1e-9, { 3e-14, 1e-13 }, 1e-7, 1e11 };
static const Quality draft = { { 9, 8 }, 7, 3, 3e-4, { 1e-8, 1e-7 }, 1e-2, 1e3 };

typedef struct {
  SfDiffusion *diffusion;
  guint reach;
  const Quality *quality;
} Order;

static void
solution_clear (gpointer data)
{
  SfSolution *self = data;

  for (int i = 0; i < 2; i++) {
    g_clear_pointer (&self->resolutions[i].evolution, sf_evolution_free);
    sf_modes_clear (&self->resolutions[i].modes);
    g_free (self->resolutions[i].amplitudes);
  }
  sf_mesh_clear (&self->mesh);
}

void
sf_solution_unref (SfSolution *self)
{
  g_atomic_rc_box_release_full (self, solution_clear);
}

double
sf_solution_mode_error (const SfSolution *self, guint k)
{
  const SfModes *a = &self->resolutions[0].modes, *b = &self->resolutions[1].modes;

  return hypot (a->real[k] - b->real[k], a->imaginary[k] - b->imaginary[k]) +
         1e-14 * fabs (a->real[k]);
}

static gboolean
resolve (SfSolution *self, const Order *order, int which, const double *guesses, guint n_guesses,
         GCancellable *cancellable, GError **error)
{
  SfResolution *resolution = &self->resolutions[which];
  SfBasis *basis = &resolution->basis;
  gsize m = order->diffusion->n_observables;

  sf_basis_init (basis, &self->mesh, order->quality->terms[which]);

  g_autofree double *functions = sf_basis_observe (basis, order->diffusion, error);

  if (!functions)
    return FALSE;

  g_autofree double *generator = sf_basis_generator (basis, order->diffusion);
  const SfModes *modes = &resolution->modes;

  sf_modes_find (&resolution->modes, basis, generator, order->diffusion, &self->survey, guesses,
                 n_guesses, cancellable);
  resolution->amplitudes = g_new0 (double, m *(SF_MAX_MODES + 1) + 1);
  resolution->sizes = resolution->amplitudes + m * SF_MAX_MODES;
  sf_basis_typical_sizes (basis, &self->survey, functions, m, resolution->sizes);
  for (gsize j = 0; j < m; j++)
    for (gsize k = 0; k < modes->count; k++)
      resolution->amplitudes[j * SF_MAX_MODES + k] =
          sf_dot (modes->densities + k * basis->size, functions + j * basis->size, basis->size);

  /* The tails need some time to arrive before the slowest mode sets the pace. */
  double settled = modes->count > 1 ? 100 / fabs (modes->real[1]) : INFINITY,
         longest = order->quality->longest_time / self->survey.rate;
  double span =
      sf_mesh_edge (&self->mesh, sf_mesh_count (&self->mesh)) - sf_mesh_edge (&self->mesh, 0);

  settled += span / self->survey.deviation / self->survey.rate * 100;
  self->end = settled <= longest ? INFINITY : longest;
  if (m > 0)
    resolution->evolution = sf_evolution_new (basis, generator, functions, resolution->sizes, m,
                                              order->quality->time_tolerance[which],
                                              fmin (settled, longest), cancellable, error);
  return m > 0 ? resolution->evolution != NULL
               : !g_cancellable_set_error_if_cancelled (cancellable, error);
}

static gpointer
solve (gpointer data, GCancellable *cancellable, GError **error)
{
  const Order *order = data;
  const Quality *quality = order->quality;
  g_autoptr (SfSolution) self = g_atomic_rc_box_new0 (SfSolution);
  double guesses[SF_MAX_MODES];

  if (!sf_stationary_density_locate (order->diffusion, &self->survey, error) ||
      !sf_mesh_build (&self->mesh, order->diffusion, &self->survey,
                      quality->doublings + 2 * order->reach, quality->terms[0],
                      quality->space_tolerance, cancellable, error))
    return NULL;

  guint n_guesses =
      sf_modes_guess (&self->mesh, order->diffusion, &self->survey, quality->guess_terms, guesses);
  const SfModes *modes = &self->resolutions[0].modes;

  if (!resolve (self, order, 0, guesses, n_guesses, cancellable, error))
    return NULL;
  sf_copy (guesses, modes->real, MIN (modes->count, n_guesses));
  if (!resolve (self, order, 1, guesses, MIN (modes->count, n_guesses), cancellable, error))
    return NULL;

  while (self->n_modes < MIN (modes->count, self->resolutions[1].modes.count) &&
         sf_solution_mode_error (self, self->n_modes) <=
             quality->mode_tolerance * (1e-3 * self->survey.rate - modes->real[self->n_modes]))
    self->n_modes++;
  if (self->n_modes > 0 && modes->imaginary[self->n_modes - 1] > 0)
    self->n_modes--;
  self->beyond = self->n_modes < modes->count ? modes->real[self->n_modes]
                 : self->n_modes < n_guesses  ? guesses[self->n_modes]
                                              : NAN;
  return g_steal_pointer (&self);
}

static char *
make_key (const SfDiffusion *diffusion, guint reach, gboolean is_draft)
{
  return g_strdup_printf ("density %" G_GINT64_MODIFIER "x %.12e %.12e %d %d %u %d",
                          diffusion->hash, diffusion->bounds[0], diffusion->bounds[1],
                          diffusion->ends[0], diffusion->ends[1], reach, is_draft);
}

SfSolution *
sf_solution_get (SfDiffusion *diffusion, guint reach, gboolean is_draft, SfCache *cache,
                 GCancellable *cancellable, GError **error)
{
  g_autofree char *key = make_key (diffusion, reach, is_draft);

  return sf_cache_get (cache, key, solve, &(Order){ diffusion, reach, is_draft ? &draft : &final },
                       (GDestroyNotify) sf_solution_unref, cancellable, error);
}

gboolean
sf_solution_is_cached (const SfDiffusion *diffusion, SfCache *cache)
{
  g_autofree char *key = make_key (diffusion, 0, FALSE);

  return sf_cache_has (cache, key);
}
