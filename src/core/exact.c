#include "core/exact.h"

#include "base/number.h"
#include "numerics/linear.h"

#define MAX_RUNGS 64
#define MAX_FAILED_RUNGS 8 /* in a row */

/* Each rung should cut the logarithm of the error by this much. */
#define GAIN 2.5

/* Without a gap a limit is unlikely, and is sought for this many evaluations of single equations.
 */
#define WORK_WITHOUT_GAP 3e7
#define LARGE_MODEL 12

/* Φ at healing times in equal steps. */
typedef struct {
  GPtrArray *points;                          /* SfFlowPoint, at consecutive rungs */
  double change[SF_MAX_ORDER + 1][MAX_RUNGS]; /* from the rung below */
  guint order;
  double budget;
  GError *failure; /* the first */
} Ladder;

static void
ladder_clear (Ladder *self)
{
  g_ptr_array_unref (self->points);
  g_clear_error (&self->failure);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Ladder, ladder_clear)

static const SfFlowPoint *
rung (const Ladder *self, guint k)
{
  return self->points->pdata[k];
}

static double
resolution (const Ladder *self, guint j, guint k)
{
  return rung (self, k)->uncertainty[j] + rung (self, k - 1)->uncertainty[j];
}

/* A bound on the distance of rung k from the limit. Two changes count, since one can be small by
 * chance. */
static double
distance_to_limit (const Ladder *self, guint j, guint k)
{
  double below = self->change[j][k], above = self->change[j][k + 1];
  double ratio = above > resolution (self, j, k + 1)
                     ? fmin (above / below, fmax (0.9, 1 - resolution (self, j, k + 1) / above))
                     : 0;

  return fmax (0.5 * below, 2 * above / (1 - ratio)) + rung (self, k)->uncertainty[j];
}

static guint
best_rung (const Ladder *self, guint j)
{
  guint best = 1;

  for (guint k = 2; k + 1 < self->points->len; k++)
    if (distance_to_limit (self, j, k) < distance_to_limit (self, j, best))
      best = k;
  return best;
}

static gboolean
is_finished (const Ladder *self)
{
  guint last = self->points->len - 1;

  for (guint j = 0; j <= self->order; j++)
    if (last < 2 || !((self->change[j][last] <= resolution (self, j, last) &&
                       self->change[j][last - 1] <= resolution (self, j, last - 1)) ||
                      last > best_rung (self, j) + 12))
      return FALSE;
  return TRUE;
}

static double
rung_spacing (const SfExact *self, double delta)
{
  const SfRates *rates = &self->rates;
  double slow = fmax (sf_rates_tangential (rates),
                      isfinite (rates->transversal) ? fabs (rates->transversal) : 0);
  double spacing = sf_exact_has_gap (self) ? GAIN / (rates->transversal - rates->backward)
                                           : 0.7 / fmax (slow, 1e-3 * rates->fastest);

  if (sf_exact_has_gap (self) || (self->has_rates && spacing < 10 * fabs (delta)))
    return spacing;
  return delta != 0 ? fabs (delta) : 1;
}

static gboolean
climb (Ladder *self, SfMap *map, const double *x, double delta, double spacing,
       GCancellable *cancellable, GError **error)
{
  g_autoptr (SfFlow) flow = sf_flow_new (map, x, delta, self->order);

  double tskip = fmax (0, -delta);

  /* After a failure the step is uneven, so as not to keep time with an oscillation. */
  for (guint k = 0, failures = 0; k < MAX_RUNGS && failures < MAX_FAILED_RUNGS &&
                                  (double) map->work * map->size < self->budget;
       k++, tskip += spacing * (failures ? 0.5 + fmod (0.618 * k, 1) : 1)) {
    g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);
    g_autoptr (GError) failure = NULL;

    if (!sf_flow_solve (flow, tskip, point, cancellable, &failure)) {
      if (g_cancellable_set_error_if_cancelled (cancellable, error))
        return FALSE;

      /* Short healing times may fail where longer ones work, unless the run from x itself does. */
      gboolean hopeless =
          failure->code == SF_ERROR_TOO_MANY_STEPS || failure->code == SF_ERROR_PRECISION;

      if (!self->failure || self->failure->code == SF_ERROR_SINGULAR) {
        g_clear_error (&self->failure);
        self->failure = g_steal_pointer (&failure);
      }
      if (hopeless || (self->points->len > 3 && self->failure->code == SF_ERROR_BLOW_UP))
        break;
      failures++;
      continue;
    }
    g_clear_error (&self->failure);
    failures = 0;
    for (guint j = 0; j <= self->order && self->points->len > 0; j++)
      self->change[j][self->points->len] =
          sf_jet_distance (point->phi, rung (self, self->points->len - 1)->phi, j);
    g_ptr_array_add (self->points, g_steal_pointer (&point));
    if (is_finished (self))
      break;
  }
  return TRUE;
}

/* Whether the changes fell by `factor` before rung k, or (if `may_be_flat`) never stood out from
 * rounding. */
static gboolean
has_converged (const Ladder *self, guint j, guint k, double factor, gboolean may_be_flat)
{
  double distance = distance_to_limit (self, j, k), largest = 0;

  for (guint i = 1; i <= k; i++)
    largest = fmax (largest, self->change[j][i]);
  return distance * factor < largest ||
         (may_be_flat && distance <= 10 * resolution (self, j, k + 1) +
                                         1e-10 * sf_jet_norm (rung (self, k)->phi, j));
}

static void
take_limit (SfExact *self, const Ladder *ladder)
{
  gboolean generic = self->has_rates && self->rates.geometry == SF_GEOMETRY_GENERIC;

  /* Symmetries and conserved quantities can hide a gap from the rates. Then only clear convergence
   * counts. */
  if (ladder->points->len < 3 ||
      !has_converged (ladder, 0, best_rung (ladder, 0), generic ? 30 : 1e4, generic))
    return;

  self->phi = sf_jet_new (rung (ladder, 0)->phi->d);
  for (guint j = 0; j <= ladder->order; j++) {
    guint k = best_rung (ladder, j);
    gsize length;
    const double *part = sf_jet_part (rung (ladder, k)->phi, j, &length);

    sf_copy (sf_jet_part (self->phi, j, &length), part, length);
    if (j == 0 || has_converged (ladder, j, k, 30, TRUE))
      self->uncertainty[j] = distance_to_limit (ladder, j, k);
  }
  self->size = rung (ladder, best_rung (ladder, 0))->size;
  sf_fill (self->phi->noise, self->uncertainty[0], self->phi->d);
}

/* Φ_* from a map that needs no healing. */
static void
take_projection (SfExact *self, SfMap *map, const double *x, double delta, guint order,
                 GCancellable *cancellable)
{
  g_autoptr (SfMap) projected = map->klass->project (map);
  g_autoptr (SfFlow) flow = sf_flow_new (projected, x, delta, order);
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);

  if (!sf_flow_solve (flow, fmax (0, -delta), point, cancellable, &self->problem)) {
    g_prefix_error (&self->problem, "%s ", _ ("The exact flow cannot be found."));
    return;
  }
  self->phi = sf_jet_new (map->d);
  self->size = point->size;
  sf_jet_assign (self->phi, point->phi);
  sf_copy (self->uncertainty, point->uncertainty, order + 1);
}

static void
record_history (SfExact *self, const Ladder *ladder)
{
  for (guint k = 0; k < ladder->points->len; k++) {
    const SfFlowPoint *point = rung (ladder, k);
    SfErrorSample sample = { point->tskip, sf_jet_distance (point->phi, self->phi, 0),
                             point->uncertainty[0] + self->uncertainty[0], point->amplification };

    g_array_append_val (self->history, sample);
    self->evaluation_error = fmax (self->evaluation_error, point->evaluation_error);
  }
}

static double
get_floor (const SfExact *self, guint k, double perturbation)
{
  const SfErrorSample *sample = &g_array_index (self->history, SfErrorSample, k);

  return sample->floor + sample->amplification *
                             sf_perturbation_at (&(SfPerturbation){ .size = perturbation,
                                                                    .growth = self->rates.forward },
                                                 sample->tskip);
}

static double
get_total (const SfExact *self, guint k, double perturbation)
{
  return g_array_index (self->history, SfErrorSample, k).error + get_floor (self, k, perturbation);
}

/* The first minimum of error plus floor that no later one beats by a digit. */
static guint
find_valley (const SfExact *self, double perturbation)
{
  guint k = 0, count = self->history->len;
  double least = INFINITY;

  for (guint i = 0; i < count; i++)
    least = fmin (least, get_total (self, i, perturbation));
  while (k + 1 < count &&
         (get_total (self, k, perturbation) > 10 * least ||
          get_total (self, k + 1, perturbation) < get_total (self, k, perturbation)))
    k++;
  return k;
}

double
sf_exact_best_tskip (const SfExact *self, double perturbation, double *error)
{
  const SfErrorSample *samples = (const void *) self->history->data;
  guint k = find_valley (self, perturbation), count = self->history->len;

  if (error)
    *error = NAN;
  if (count == 0)
    return NAN;

  /* Back to the last error that stands clear of its floor. */
  while (k > 0 && samples[k].error <= 2 * get_floor (self, k, perturbation))
    k--;

  /* That error is extended at the rate of the gap until it meets the floor, but not to where Φ has
   * failed. */
  guint next = MIN (k + 1, count - 1), room = 0;

  while (room < 2 && k + room + 1 < count &&
         samples[k + room + 1].tskip - samples[k + room].tskip < 1.01 * self->spacing)
    room++;

  double level = get_floor (self, k, perturbation);
  double growth = fmax (0, log (get_floor (self, next, perturbation) / level));
  double rungs = fmin (fmax (log (samples[k].error / level) / (GAIN + growth), 0), room);

  if (error)
    *error = level * exp (growth * rungs) + samples[k].error * exp (-GAIN * rungs);
  return fmax (sf_round_to_digits (samples[k].tskip + rungs * self->spacing, 2), samples[0].tskip);
}

static void
explain_geometry (SfExact *self, const SfMap *map, const double *x)
{
  const SfRates *rates = &self->rates;
  g_autofree char *point = sf_map_describe_point (map, x);

  if (rates->geometry == SF_GEOMETRY_LIFTING_ALONG_FIBRES)
    sf_fail (&self->problem, SF_ERROR_LIFTING,
             _ ("The lifting is not transversal to the stable fibres near %s: its coordinates move "
                "fast directions and miss a slow one. Let the slow variables depend on them, or "
                "add a coordinate: as they are, they leave no spectral gap."),
             point);
  else if (rates->geometry == SF_GEOMETRY_RESTRICTION_DEGENERATE)
    sf_fail (&self->problem, SF_ERROR_RESTRICTION,
             _ ("The restriction is not transversal near %s: it stays the same along a direction "
                "of the slow manifold, so it cannot tell slow states apart. Let it measure the "
                "slow variables."),
             point);
  else if (rates->geometry == SF_GEOMETRY_DRIVEN)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("The model depends on the time t, so it has no fixed slow manifold to heal toward. "
                "Make time a state variable with the derivative 1, and give it a coordinate."));
  else if (rates->geometry == SF_GEOMETRY_NO_GAP && rates->transversal <= 1e-3 * rates->fastest &&
           rates->transversal <= sf_rates_tangential (rates) / 2)
    sf_fail (
        &self->problem, SF_ERROR_NO_GAP,
        _ ("There is no spectral gap near %s: the directions that the coordinates leave out do not "
           "decay, so healing cannot remove them. Try more coordinates, or other parameters."),
        point);
  else if (rates->geometry == SF_GEOMETRY_NO_GAP)
    sf_fail (&self->problem, SF_ERROR_NO_GAP,
             _ ("There is no spectral gap near %s: the rate across the slow directions (%.2g) does "
                "not clearly exceed the rate along them (%.2g). Try another number of coordinates, "
                "or parameters that separate the time scales."),
             point, rates->transversal, sf_rates_tangential (rates));
}

SfExact *
sf_exact_new_unknown (const GError *problem)
{
  SfExact *self = g_atomic_rc_box_new0 (SfExact);

  self->history = g_array_new (FALSE, FALSE, sizeof (SfErrorSample));
  self->evaluation_error = NAN;
  self->problem = problem ? g_error_copy (problem) : NULL;
  sf_fill (self->uncertainty, INFINITY, SF_MAX_ORDER + 1);
  return self;
}

SfExact *
sf_exact_new (SfMap *map, const double *x, double delta, guint order, GCancellable *cancellable,
              GError **error)
{
  g_autoptr (SfExact) self = sf_exact_new_unknown (NULL);
  g_auto (Ladder) ladder = {
    .points = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_flow_point_free), .order = order
  };

  if (!map->klass->rates) {
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE, _ ("The exact flow cannot be found."));
    return g_steal_pointer (&self);
  }
  self->has_rates = map->klass->rates (map, x, &self->rates, cancellable, &self->problem);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return NULL;
  if (!self->has_rates)
    return g_steal_pointer (&self);

  explain_geometry (self, map, x);

  /* A blind restriction can converge perfectly well, but to the flow of the fast variables. */
  if (self->rates.geometry == SF_GEOMETRY_RESTRICTION_DEGENERATE ||
      (map->klass->project && self->problem))
    return g_steal_pointer (&self);

  /* Given the limit, the ladder only has to find the best healing time. */
  if (map->klass->project) {
    take_projection (self, map, x, delta, order, cancellable);
    ladder.order = 0;
    if (!self->phi)
      return g_cancellable_set_error_if_cancelled (cancellable, error) ? NULL
                                                                       : g_steal_pointer (&self);
  }

  double spacing = self->spacing = rung_spacing (self, delta);

  ladder.budget = self->problem ? (double) map->work * map->size + WORK_WITHOUT_GAP : INFINITY;
  ladder.order = self->problem && map->size >= LARGE_MODEL ? 0 : ladder.order;

  if (!climb (&ladder, map, x, delta, spacing, cancellable, error))
    return NULL;
  if (!self->phi)
    take_limit (self, &ladder);

  /* Rates mean nothing along a run that fails. */
  if (!self->phi && ladder.points->len == 0 &&
      g_error_matches (ladder.failure, SF_ERROR, SF_ERROR_BLOW_UP))
    g_clear_error (&self->problem);
  if (self->phi)
    record_history (self, &ladder);
  else if (!self->problem && ladder.failure && ladder.failure->code != SF_ERROR_PRECISION)
    self->problem = g_steal_pointer (&ladder.failure);
  else if (!self->problem)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("Φ does not settle before the errors of evaluation take over, so the exact flow is "
                "unknown. The spectral gap is too narrow here: try other parameters, or another "
                "number of coordinates."));
  return g_steal_pointer (&self);
}

static void
exact_clear (gpointer data)
{
  SfExact *self = data;

  g_clear_pointer (&self->phi, sf_jet_free);
  g_array_unref (self->history);
  g_clear_error (&self->problem);
}

void
sf_exact_unref (SfExact *self)
{
  g_atomic_rc_box_release_full (self, exact_clear);
}

double
sf_exact_horizon (const SfExact *self, double delta)
{
  double start = fmax (0, -delta), best = sf_exact_best_tskip (self, 0, NULL);

  return best > start ? start + 1.3 * (best - start) : start + 10 * rung_spacing (self, delta);
}
