#include "steppers/density/density-map.h"

#include "steppers/density/modal-map.h"
#include "steppers/density/slow-modes.h"

/* Each makes the tails four times as wide, and the solution dearer. */
#define MAX_WIDENINGS 3

/* The relative steps of differences of fourth order, a little above the fifth root of the rounding
 * error. That of the twin differs, so that their error shows. */
static const double difference_steps[] = { 2e-3, 4e-3 };

static const SfMapClass density_map_class;

static SfDensityMap *
as_density_map (SfMap *map)
{
  g_assert (map->klass == &density_map_class);
  return (SfDensityMap *) map;
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  SfDensityMap *self = as_density_map (map);
  guint exact_order = sf_lifted_has_moving_jump (self->lifted) ? 0 : order;
  gboolean ok =
      self->is_projected
          ? sf_modal_map_evaluate (self, t, x, exact_order, jet, cancellable, error)
          : sf_density_map_evaluate_restricted (self, t, x, exact_order, jet, cancellable, error);

  if (!ok || exact_order == order)
    return ok;
  return sf_map_take_differences (map, t, x, order, difference_steps[self->resolution], jet,
                                  cancellable, error);
}

static SfDensityMap *
create (const SfModel *model, const SfSettings *settings, SfCache *cache, SfDiffusion *diffusion)
{
  SfDensityMap *self = g_new (SfDensityMap, 1);
  guint d = model->coords.n;
  gsize room = (gsize) sf_block_count (d, sf_highest_order (d)) *
               (2 * diffusion->n_observables + SF_MAX_MODES + d + 1);
  double *memory = g_new0 (double, 3 * room);

  *self = (SfDensityMap){
    .parent = { .klass = &density_map_class, .d = d, .names = model->coords.names },
    .model = model,
    .settings = *settings,
    .cache = cache,
    .diffusion = diffusion,
    .lifted = sf_lifted_new (model),
    .restriction_tangent = sf_program_new_derivative (model->restriction, 1, 1),
    .time = NAN,
    .integrals = memory,
    .inputs = memory + room,
    .outputs = memory + 2 * room
  };
  return self;
}

static SfMap *
derive (SfDensityMap *self, int resolution, gboolean is_projected)
{
  g_assert (!self->has_few_times);

  SfDensityMap *other =
      create (self->model, &self->settings, self->cache, sf_diffusion_copy (self->diffusion));

  other->resolution = resolution;
  other->is_projected = is_projected;
  other->max_widenings = self->max_widenings;
  other->n_wanted = self->n_wanted;
  sf_density_map_set_solution (other, g_atomic_rc_box_acquire (self->solution), self->widenings);
  memcpy (other->slow, self->slow, sizeof self->slow);
  return &other->parent;
}

static SfMap *
make_twin (SfMap *map)
{
  return derive (as_density_map (map), 1, as_density_map (map)->is_projected);
}

static SfMap *
project (SfMap *map)
{
  return derive (as_density_map (map), 0, TRUE);
}

static void
free_map (SfMap *map)
{
  SfDensityMap *self = as_density_map (map);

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

static gboolean
get_mass (SfMap *map, const double *x, double *mass, GCancellable *cancellable, GError **error)
{
  SfDensityMap *self = as_density_map (map);
  gsize length = sf_density_map_integrate (self, NAN, x, 1, cancellable, error);

  for (gsize block = 0; block <= map->d && length > 0; block++)
    mass[block] = self->integrals[(block + 1) * length - 1];
  return length > 0;
}

static gboolean
find_rates (SfMap *map, const double *x, SfRates *rates, GCancellable *cancellable, GError **error)
{
  return sf_slow_modes_find (as_density_map (map), x, rates, cancellable, error);
}

static const SfMapClass density_map_class = {
  .evaluate = evaluate,
  .twin = make_twin,
  .rates = find_rates,
  .project = project,
  .get_mass = get_mass,
  .free = free_map,
};

SfMap *
sf_density_map_new (const SfModel *model, const SfSettings *settings, gboolean has_few_times,
                    SfCache *cache, GCancellable *cancellable, GError **error)
{
  SfDiffusion *diffusion = sf_diffusion_new (model, settings, error);

  if (!diffusion)
    return NULL;

  SfDensityMap *self = create (model, settings, cache, diffusion);
  g_autoptr (SfMap) map = &self->parent;

  self->has_few_times = has_few_times;
  if (!sf_density_map_load_solution (self, 0, cancellable, error))
    return NULL;

  /* The point x may call for any width, and Newton's method for one widening more. */
  self->max_widenings = MAX_WIDENINGS;
  sf_density_map_integrate (self, NAN, model->coords.values, 0, cancellable, NULL);
  self->max_widenings = self->widenings + 1;
  return g_steal_pointer (&map);
}

const SfSolution *
sf_density_map_get_solution (SfMap *map)
{
  return as_density_map (map)->solution;
}

SfDiffusion *
sf_density_map_get_diffusion (SfMap *map)
{
  return as_density_map (map)->diffusion;
}

SfMixture *
sf_density_map_get_mixture (SfMap *map)
{
  return sf_lifted_get_mixture (as_density_map (map)->lifted);
}

void
sf_density_map_fix_domain (SfMap *map)
{
  as_density_map (map)->max_widenings = 0;
}

const guint *
sf_density_map_get_modes (SfMap *map)
{
  return as_density_map (map)->slow;
}

void
sf_density_map_propagate (SfMap *map, double t, double *modal)
{
  sf_modal_map_propagate (as_density_map (map), t, modal);
}

gboolean
sf_density_map_evaluate_projected (SfMap *map, double t, const double *x, SfJet *jet,
                                   double *response, GCancellable *cancellable, GError **error)
{
  return sf_modal_map_evaluate_projected (as_density_map (map), t, x, jet, response, cancellable,
                                          error);
}
