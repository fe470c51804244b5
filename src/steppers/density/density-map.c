#include "steppers/density/density-map.h"

#include "core/linear.h"

#define MAX_REACH 3

/* A mode counts as excited or seen if its share stands above this. */
#define NEGLIGIBLE 1e-8

typedef struct {
  SfMap parent;
  const SfModel *model;
  SfSettings settings;
  SfCache *cache;
  int which; /* resolution */
  gboolean is_projected;
  guint reach;
  guint max_reach;
  SfDiffusion *diffusion;
  SfLifted *lifted;
  SfSolution *solution;
  SfProgram *restrictions[SF_MAX_ORDER + 1];
  SfProgram *restriction_tangent;
  guint slow[SF_MAX_MODES + 1];
  guint n_wanted; /* of the modes, from the first */

  double time; /* at which `functions` hold; NaN if they must be made */
  double *functions;
  double *integrals, *inputs, *outputs; /* in blocks */
} DensityMap;

static const SfResolution *
get_resolution (const DensityMap *self)
{
  return &self->solution->resolutions[self->which];
}

static gboolean
load_solution (DensityMap *self, guint reach, GCancellable *cancellable, GError **error)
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
                                 get_resolution (self)->basis.size);
  return TRUE;
}

/* Integrates the observables at time t and their rates, or with NaN all modes, into `integrals`.
 * Returns the length of a block, or 0. A lifting that reaches too far gets a wider solution. */
static gsize
integrate (DensityMap *self, double t, const double *x, guint order, GCancellable *cancellable,
           GError **error)
{
  for (;;) {
    const SfResolution *resolution = get_resolution (self);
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

/* The derivative of the restriction along `direction`, at the expectations in the first block of
 * `inputs`. */
static const double *
restrict_along (DensityMap *self, const double *direction)
{
  gsize m = self->diffusion->n_observables;

  sf_copy (self->inputs + m, direction, m);
  sf_program_run (self->restriction_tangent, 0, self->inputs, self->outputs);
  return self->outputs + self->parent.d;
}

static void
apply_restriction (DensityMap *self, guint order, SfJet *jet)
{
  if (!self->restrictions[order])
    self->restrictions[order] = sf_program_new_derivative (self->model->restriction, jet->d, order);
  sf_program_run (self->restrictions[order], 0, self->inputs, self->outputs);
  sf_jet_unpack (jet, self->outputs, order);
}

static gboolean
evaluate_restricted (DensityMap *self, double t, const double *x, guint order, SfJet *jet,
                     GCancellable *cancellable, GError **error)
{
  gsize m = self->diffusion->n_observables, d = jet->d;

  if (t > self->solution->end)
    return sf_fail (error, SF_ERROR_PRECISION,
                    _ ("Beyond t = %.2g the slowest exchange between wells is lost in rounding. "
                       "Shorten the times."),
                    self->solution->end);

  gsize length = integrate (self, t, x, order, cancellable, error);

  if (length == 0)
    return FALSE;
  for (gsize block = 0; block < sf_block_count (jet->d, order); block++)
    sf_copy (self->inputs + block * m, self->integrals + block * length, m);
  apply_restriction (self, order, jet);
  sf_copy (jet->rate, restrict_along (self, self->integrals + m), d);

  /* Rounding in each expectation, at the size that its observable has in the bulk. */
  sf_fill (jet->noise, 0, d);
  for (gsize k = 0; k < m; k++) {
    double *direction = self->integrals + m,
           size = fabs (self->inputs[k]) +
                  get_resolution (self)->sizes[k] * fabs (self->integrals[length - 1]);

    sf_fill (direction, 0, m);
    direction[k] = 4 * DBL_EPSILON * size;

    const double *response = restrict_along (self, direction);

    for (gsize i = 0; i < d; i++)
      jet->noise[i] += isfinite (response[i]) ? fabs (response[i]) : 0;
  }
  return TRUE;
}

/* Multiplies by exp(Λt), and by Λ too if `as_rate`. */
static void
propagate (const DensityMap *self, double t, gboolean as_rate, double *modal)
{
  const SfModes *modes = &get_resolution (self)->modes;

  for (guint i = 0; i < self->parent.d; i++) {
    double real = modes->real[self->slow[i]], imaginary = modes->imaginary[self->slow[i]];
    double c = exp (real * t) * cos (imaginary * t), s = exp (real * t) * sin (imaginary * t),
           first = modal[i];

    if (as_rate) {
      double held = real * c - imaginary * s;

      s = real * s + imaginary * c;
      c = held;
    }
    modal[i] = c * first - (imaginary > 0 ? s * modal[i + 1] : 0);
    if (imaginary > 0) {
      i++;
      modal[i] = s * first + c * modal[i];
    }
  }
}

static gboolean
evaluate_modal (DensityMap *self, double t, const double *x, guint order, SfJet *jet,
                GCancellable *cancellable, GError **error)
{
  gsize d = jet->d, length = integrate (self, NAN, x, order, cancellable, error);

  if (length == 0)
    return FALSE;
  for (gsize block = 0; block < sf_block_count (jet->d, order); block++) {
    for (gsize i = 0; i < d; i++)
      self->outputs[block * d + i] = self->integrals[block * length + self->slow[i]];
    if (block == 0)
      sf_copy (jet->rate, self->outputs, d);
    propagate (self, t, FALSE, self->outputs + block * d);
  }
  sf_jet_unpack (jet, self->outputs, order);
  for (gsize i = 0; i < d; i++)
    jet->noise[i] = 8 * DBL_EPSILON * (fabs (jet->rate[i]) + fabs (self->integrals[length - 1])) *
                    exp (get_resolution (self)->modes.real[self->slow[i]] * t);
  propagate (self, t, TRUE, jet->rate);
  return TRUE;
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  DensityMap *self = (DensityMap *) map;
  guint exact_order = sf_lifted_is_rough (self->lifted) ? 0 : order;

  return (self->is_projected ? evaluate_modal : evaluate_restricted) (self, t, x, exact_order, jet,
                                                                      cancellable, error) &&
         (exact_order == order ||
          sf_map_take_differences (map, t, x, order, self->which ? 4e-3 : 2e-3, jet, cancellable,
                                   error));
}

static gboolean
is_seen (const DensityMap *self, guint k)
{
  const SfResolution *resolution = get_resolution (self);
  const SfRange *bulk = &self->solution->survey.bulk;
  double height = 0;

  for (int i = 0; i <= 16; i++) {
    double at[3];

    sf_basis_evaluate (&resolution->basis, resolution->modes.functions + k * resolution->basis.size,
                       bulk->low + (bulk->high - bulk->low) * i / 16, at);
    height = fmax (height, fabs (at[0]));
  }
  for (gsize j = 0; j < self->diffusion->n_observables; j++)
    if (fabs (resolution->amplitudes[j * SF_MAX_MODES + k]) * height >
        NEGLIGIBLE * (self->settings.is_draft ? 1e3 : 1) * resolution->sizes[j])
      return TRUE;
  return FALSE;
}

/* T_k and its derivatives are in `integrals`. The mass counts only if it can change. */
static gboolean
is_excited (const DensityMap *self, guint k, gsize length)
{
  double largest = 0, own = 0;

  for (gsize block = k == 0; block <= self->parent.d; block++) {
    own = fmax (own, fabs (self->integrals[block * length + k]));
    for (gsize j = 0; j < MIN (length - 1, k + 3); j++)
      largest = fmax (largest, fabs (self->integrals[block * length + j]));
  }
  return own > NEGLIGIBLE * (self->settings.is_draft ? 1e3 : 1) * largest;
}

/* The slow modes are the first d that the lifting excites and the observables see, so that a mode
 * that a symmetry keeps out does not count. Returns how many were found, up to d + 1. */
static guint
choose_modes (DensityMap *self, gsize length)
{
  const SfModes *modes = &get_resolution (self)->modes;
  guint found = 0;

  for (guint k = 0; k + 1 < length && found <= self->parent.d; k++) {
    guint other = modes->imaginary[k] > 0 ? k + 1 : modes->imaginary[k] < 0 ? k - 1 : k;

    if ((is_excited (self, k, length) || is_excited (self, other, length)) &&
        (is_seen (self, k) || is_seen (self, other)))
      self->slow[found++] = k;
  }
  return found;
}

static gboolean
find_rates (SfMap *map, const double *x, SfRates *rates, GCancellable *cancellable, GError **error)
{
  DensityMap *self = (DensityMap *) map;
  guint d = map->d;
  g_autoptr (SfJet) jet = sf_jet_new (d);
  g_autofree double *matrix = g_new (double, 2 * (gsize) d * d);

  self->n_wanted = SF_MAX_MODES;

  gsize length = integrate (self, NAN, x, 1, cancellable, error);

  if (length == 0)
    return FALSE;

  const SfSolution *solution = self->solution;
  const SfModes *modes = &get_resolution (self)->modes;
  guint found = choose_modes (self, length);

  if (found < d && solution->n_modes <= d + 1)
    return sf_fail (
        error, SF_ERROR_NO_GAP,
        _ ("No spectral gap can be shown: the slow modes lie in or near a continuous spectrum, as "
           "happens when the drift stays bounded far out. Let the drift grow, or set bounds."));
  if (found < d)
    return sf_fail (error, SF_ERROR_SINGULAR,
                    _ ("The lifting and the restriction are not transversal: they reach fewer "
                       "modes (%u) than there are coordinates. Use fewer coordinates, or let the "
                       "lifting move and the restriction see more."),
                    found);

  guint last = self->slow[d - 1];

  /* If no further mode is seen, the rest of the spectrum bounds the rate. */
  if (found == d)
    self->slow[d] = MIN (last + 1, solution->n_modes);
  self->n_wanted = last + 1;

  gboolean known = self->slow[d] < solution->n_modes;

  *rates = (SfRates){ .backward = -modes->real[last],
                      .transversal = known ? -modes->real[self->slow[d]] : -solution->beyond,
                      .tangential_spread = sf_solution_mode_error (solution, last),
                      .transversal_spread = known ? sf_solution_mode_error (solution, self->slow[d])
                                                  : -0.2 * solution->beyond,
                      .fastest = solution->survey.rate };
  if (isnan (rates->transversal))
    return sf_fail (error, SF_ERROR_NO_GAP,
                    _ ("The spectrum is not resolved beyond the first %u modes, so no spectral gap "
                       "can be shown for this many coordinates. Use fewer."),
                    solution->n_modes);
  if (rates->transversal <= 1.01 * rates->backward) {
    rates->geometry = SF_GEOMETRY_NO_GAP;
    return TRUE;
  }
  if (!evaluate_modal (self, 0, x, 1, jet, cancellable, error))
    return FALSE;
  if (!sf_lifted_is_rough (self->lifted) && sf_condition (jet->first, d) > 1e10)
    rates->geometry = SF_GEOMETRY_LIFTING_ALONG_FIBRES;
  else if (!sf_density_map_evaluate_projected (map, 0, x, jet, matrix, cancellable, error))
    return FALSE;
  else if (sf_condition (matrix, d) > 1e10)
    rates->geometry = SF_GEOMETRY_RESTRICTION_BLIND;
  return TRUE;
}

static DensityMap *create (const SfModel *model, const SfSettings *settings, SfCache *cache,
                           SfDiffusion *diffusion);

static SfMap *
derive (DensityMap *self, int which, gboolean is_projected)
{
  DensityMap *other =
      create (self->model, &self->settings, self->cache, sf_diffusion_copy (self->diffusion));

  other->which = which;
  other->is_projected = is_projected;
  other->reach = self->reach;
  other->max_reach = self->max_reach;
  other->n_wanted = self->n_wanted;
  other->solution = g_atomic_rc_box_acquire (self->solution);
  other->functions = g_new (double, MAX (2 * self->diffusion->n_observables, SF_MAX_MODES) *
                                        get_resolution (other)->basis.size);
  memcpy (other->slow, self->slow, sizeof self->slow);
  return &other->parent;
}

static SfMap *
make_twin (SfMap *map)
{
  return derive ((DensityMap *) map, 1, ((DensityMap *) map)->is_projected);
}

static SfMap *
project (SfMap *map)
{
  return derive ((DensityMap *) map, 0, TRUE);
}

static void
free_map (SfMap *map)
{
  DensityMap *self = (DensityMap *) map;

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

static DensityMap *
create (const SfModel *model, const SfSettings *settings, SfCache *cache, SfDiffusion *diffusion)
{
  static const SfMapClass klass = { .evaluate = evaluate,
                                    .twin = make_twin,
                                    .rates = find_rates,
                                    .project = project,
                                    .free = free_map };
  DensityMap *self = g_new (DensityMap, 1);
  guint d = model->coords.n;
  gsize room = (gsize) sf_block_count (d, SF_MAX_ORDER) *
               (2 * diffusion->n_observables + SF_MAX_MODES + d + 1);
  double *memory = g_new0 (double, 3 * room);

  *self = (DensityMap){ .parent = { .klass = &klass, .d = d, .names = model->coords.names },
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

  DensityMap *self = (DensityMap *) map;

  if (!map || !load_solution (self, 0, cancellable, error))
    return NULL;

  /* The point x may call for any reach, and Newton's method for one step more. */
  self->max_reach = MAX_REACH;
  integrate (self, NAN, model->coords.values, 0, cancellable, NULL);
  self->max_reach = self->reach + 1;
  return g_steal_pointer (&map);
}

const SfSolution *
sf_density_map_get_solution (SfMap *map)
{
  return ((DensityMap *) map)->solution;
}

SfDiffusion *
sf_density_map_get_diffusion (SfMap *map)
{
  return ((DensityMap *) map)->diffusion;
}

SfLifted *
sf_density_map_get_lifted (SfMap *map)
{
  return ((DensityMap *) map)->lifted;
}

void
sf_density_map_hold_reach (SfMap *map)
{
  ((DensityMap *) map)->max_reach = 0;
}

const guint *
sf_density_map_get_modes (SfMap *map)
{
  return ((DensityMap *) map)->slow;
}

void
sf_density_map_propagate (SfMap *map, double t, double *modal)
{
  propagate ((DensityMap *) map, t, FALSE, modal);
}

gboolean
sf_density_map_evaluate_projected (SfMap *map, double t, const double *x, SfJet *jet,
                                   double *response, GCancellable *cancellable, GError **error)
{
  DensityMap *self = (DensityMap *) map;
  gsize d = map->d, m = self->diffusion->n_observables;

  if (!evaluate_modal (self, t, x, 1, jet, cancellable, error))
    return FALSE;

  /* A mass that cannot change is no slow mode, but it is part of every expectation. */
  const double *amplitudes = get_resolution (self)->amplitudes;
  double mass = self->slow[0] == 0 ? 0 : self->integrals[0];
  g_autofree double *column = g_new (double, m + 1);

  for (gsize block = 0; block <= d; block++)
    for (gsize j = 0; j < m; j++) {
      self->inputs[block * m + j] = block == 0 ? mass * amplitudes[j * SF_MAX_MODES] : 0;
      for (gsize i = 0; i < d; i++)
        self->inputs[block * m + j] +=
            amplitudes[j * SF_MAX_MODES + self->slow[i]] * self->outputs[block * d + i];
    }
  apply_restriction (self, 1, jet);
  for (gsize k = 0; k < d; k++) {
    for (gsize j = 0; j < m; j++)
      column[j] = amplitudes[j * SF_MAX_MODES + self->slow[k]];

    const double *change = restrict_along (self, column);

    for (gsize i = 0; i < d; i++)
      response[i * d + k] = change[i];
  }
  return TRUE;
}

gboolean
sf_density_map_get_mass (SfMap *map, const double *x, double *mass, GCancellable *cancellable,
                         GError **error)
{
  DensityMap *self = (DensityMap *) map;
  gsize length = integrate (self, NAN, x, 1, cancellable, error);

  for (gsize block = 0; block <= map->d && length > 0; block++)
    mass[block] = self->integrals[(block + 1) * length - 1];
  return length > 0;
}
