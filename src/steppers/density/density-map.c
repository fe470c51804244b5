#include "steppers/density/density-map-private.h"

#include "numerics/linear.h"

#define MAX_REACH 3

static gboolean
load_solution (SfDensityMap *self, guint reach, GCancellable *cancellable, GError **error)
{
  SfSolution *solution = sf_solution_get (self->diffusion, reach, self->settings.is_draft,
                                          self->cache, cancellable, error);

  if (!solution)
    return FALSE;
  g_clear_pointer (&self->solution, sf_solution_unref);
  self->solution = solution;
  self->reach = reach;
  sf_lifted_forget (self->lifted);
  self->time = NAN;
  self->functions = g_renew (double, self->functions,
                             MAX (2 * self->diffusion->n_observables, SF_MAX_MODES) *
                                 sf_density_map_resolution (self)->basis.size);
  return TRUE;
}

gsize
sf_density_map_integrate (SfDensityMap *self, double t, const double *x, guint order,
                          GCancellable *cancellable, GError **error)
{
  for (;;) {
    const SfResolution *resolution = sf_density_map_resolution (self);
    gsize count = isnan (t) ? MIN (self->n_wanted, self->solution->n_modes)
                            : 2 * (gsize) self->diffusion->n_observables;
    g_autoptr (GError) failure = NULL;

    if (!isnan (t) && t != self->time && count > 0)
      sf_evolution_at (resolution->evolution, self->time = t, self->functions);
    if (sf_lifted_integrate (self->lifted, &resolution->basis, x, order,
                             isnan (t) ? resolution->modes.functions : self->functions, count,
                             self->integrals, &failure))
      return count + 1;
    if (failure->code != SF_ERROR_TOO_WIDE || self->reach >= self->max_reach ||
        sf_mesh_count (&self->solution->mesh) > 36) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return 0;
    }
    if (!load_solution (self, self->reach + 1, cancellable, error))
      return 0;
  }
}

const double *
sf_density_map_restrict_along (SfDensityMap *self, const double *direction)
{
  gsize m = self->diffusion->n_observables;

  sf_copy (self->inputs + m, direction, m);
  sf_program_run (self->restriction_tangent, 0, self->inputs, self->outputs);
  return self->outputs + self->parent.d;
}

void
sf_density_map_restrict (SfDensityMap *self, guint order, SfJet *jet)
{
  if (!self->restrictions[order])
    self->restrictions[order] = sf_program_new_derivative (self->model->restriction, jet->d, order);
  sf_program_run (self->restrictions[order], 0, self->inputs, self->outputs);
  sf_jet_unpack (jet, self->outputs, order);
}

static gboolean
evaluate_restricted (SfDensityMap *self, double t, const double *x, guint order, SfJet *jet,
                     GCancellable *cancellable, GError **error)
{
  gsize m = self->diffusion->n_observables, d = jet->d;

  if (t > self->solution->end)
    return sf_fail (error, SF_ERROR_PRECISION,
                    _ ("Beyond t = %.2g the slowest exchange between wells is lost in rounding. "
                       "Shorten the times."),
                    self->solution->end);

  gsize length = sf_density_map_integrate (self, t, x, order, cancellable, error);

  if (length == 0)
    return FALSE;
  for (gsize block = 0; block < sf_block_count (jet->d, order); block++)
    sf_copy (self->inputs + block * m, self->integrals + block * length, m);
  sf_density_map_restrict (self, order, jet);
  sf_copy (jet->rate, sf_density_map_restrict_along (self, self->integrals + m), d);

  /* Rounding in each expectation, at the size that its observable has in the bulk. */
  sf_fill (jet->noise, 0, d);
  for (gsize k = 0; k < m; k++) {
    double *direction = self->integrals + m,
           size = fabs (self->inputs[k]) +
                  sf_density_map_resolution (self)->sizes[k] * fabs (self->integrals[length - 1]);

    sf_fill (direction, 0, m);
    direction[k] = 4 * DBL_EPSILON * size;

    const double *response = sf_density_map_restrict_along (self, direction);

    for (gsize i = 0; i < d; i++)
      jet->noise[i] += isfinite (response[i]) ? fabs (response[i]) : 0;
  }
  return TRUE;
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  SfDensityMap *self = (SfDensityMap *) map;
  guint exact_order = sf_lifted_is_rough (self->lifted) ? 0 : order;

  return (self->is_projected ? sf_density_map_evaluate_modal : evaluate_restricted) (
             self, t, x, exact_order, jet, cancellable, error) &&
         (exact_order == order ||
          sf_map_take_differences (map, t, x, order, self->which ? 4e-3 : 2e-3, jet, cancellable,
                                   error));
}

static SfDensityMap *create (const SfModel *model, const SfSettings *settings, SfCache *cache,
                             SfDiffusion *diffusion);

static SfMap *
derive (SfDensityMap *self, int which, gboolean is_projected)
{
  SfDensityMap *other =
      create (self->model, &self->settings, self->cache, sf_diffusion_copy (self->diffusion));

  other->which = which;
  other->is_projected = is_projected;
  other->reach = self->reach;
  other->max_reach = self->max_reach;
  other->n_wanted = self->n_wanted;
  other->solution = g_atomic_rc_box_acquire (self->solution);
  other->functions = g_new (double, MAX (2 * self->diffusion->n_observables, SF_MAX_MODES) *
                                        sf_density_map_resolution (other)->basis.size);
  memcpy (other->slow, self->slow, sizeof self->slow);
  return &other->parent;
}

static SfMap *
make_twin (SfMap *map)
{
  return derive ((SfDensityMap *) map, 1, ((SfDensityMap *) map)->is_projected);
}

static SfMap *
project (SfMap *map)
{
  return derive ((SfDensityMap *) map, 0, TRUE);
}

static void
free_map (SfMap *map)
{
  SfDensityMap *self = (SfDensityMap *) map;

  for (int order = 0; order <= SF_MAX_ORDER; order++)
    g_clear_pointer (&self->restrictions[order], sf_program_free);
  sf_program_free (self->restriction_tangent);
  g_clear_pointer (&self->solution, sf_solution_unref);
  sf_diffusion_free (self->diffusion);
  sf_lifted_free (self->lifted);
  g_free (self->functions);
  g_free (self->integrals);
  g_free (self);
}

static SfDensityMap *
create (const SfModel *model, const SfSettings *settings, SfCache *cache, SfDiffusion *diffusion)
{
  static const SfMapClass klass = { .evaluate = evaluate,
                                    .twin = make_twin,
                                    .rates = sf_density_map_find_rates,
                                    .project = project,
                                    .get_mass = sf_density_map_get_mass,
                                    .free = free_map };
  SfDensityMap *self = g_new (SfDensityMap, 1);
  guint d = model->coords.n;
  gsize room = (gsize) sf_block_count (d, SF_MAX_ORDER) *
               (2 * diffusion->n_observables + SF_MAX_MODES + d + 1);
  double *memory = g_new0 (double, 3 * room);

  *self =
      (SfDensityMap){ .parent = { .klass = &klass, .d = d, .names = model->coords.names },
                      .model = model,
                      .settings = *settings,
                      .cache = cache,
                      .diffusion = diffusion,
                      .lifted = sf_lifted_new (model),
                      .restriction_tangent = sf_program_new_derivative (model->restriction, 1, 1),
                      .time = NAN,
                      .integrals = memory,
                      .inputs = memory + room,
                      .outputs = memory + 2 * room };
  return self;
}

SfMap *
sf_density_map_new (const SfModel *model, const SfSettings *settings, SfCache *cache,
                    GCancellable *cancellable, GError **error)
{
  SfDiffusion *diffusion = sf_diffusion_new (model, settings, error);
  g_autoptr (SfMap) map = diffusion ? &create (model, settings, cache, diffusion)->parent : NULL;

  SfDensityMap *self = (SfDensityMap *) map;

  if (!map || !load_solution (self, 0, cancellable, error))
    return NULL;

  /* The point x may call for any reach, and Newton's method for one step more. */
  self->max_reach = MAX_REACH;
  sf_density_map_integrate (self, NAN, model->coords.values, 0, cancellable, NULL);
  self->max_reach = self->reach + 1;
  return g_steal_pointer (&map);
}

const SfSolution *
sf_density_map_get_solution (SfMap *map)
{
  return ((SfDensityMap *) map)->solution;
}

SfDiffusion *
sf_density_map_get_diffusion (SfMap *map)
{
  return ((SfDensityMap *) map)->diffusion;
}

SfLifted *
sf_density_map_get_lifted (SfMap *map)
{
  return ((SfDensityMap *) map)->lifted;
}

void
sf_density_map_hold_reach (SfMap *map)
{
  ((SfDensityMap *) map)->max_reach = 0;
}

gboolean
sf_density_map_get_mass (SfMap *map, const double *x, double *mass, GCancellable *cancellable,
                         GError **error)
{
  SfDensityMap *self = (SfDensityMap *) map;
  gsize length = sf_density_map_integrate (self, NAN, x, 1, cancellable, error);

  for (gsize block = 0; block <= map->d && length > 0; block++)
    mass[block] = self->integrals[(block + 1) * length - 1];
  return length > 0;
}
