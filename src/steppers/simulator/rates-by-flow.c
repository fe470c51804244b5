/* Where the microscopic state is hidden, the directions across the slow manifold show only in how
 * Φ settles. Its error falls like exp(−(d_tr + λ)·tskip), where λ is the least rate of growth along
 * the manifold. */
#include "core/flow.h"
#include "numerics/linear.h"
#include "steppers/simulator/rates.h"

/* The healing times start at δ over this factor. While Φ is by then within the second number of its
 * whole change from the limit, they start earlier by that factor again, so many times at most. */
#define START_DIVISOR 8
#define SETTLED_SHARE 0.1
#define MOST_RESTARTS 5

/* They grow by 3/2 and 4/3 in turn. These bound the runs. */
#define MOST_TIMES 40
#define MOST_FAILURES 3

/* An error counts from this multiple of its uncertainty, and must have fallen by the second. */
#define RESOLVED 10
#define LEAST_FALL 20

/* The rates are means over the last so many intervals whose errors count. */
#define N_INTERVALS 2

typedef struct {
  SfMap *map;
  const SfRatesRequest *request;
  GCancellable *cancellable;
  SfFlow *flow;
  GPtrArray *points; /* SfFlowPoint, at rising healing times */
  GError *failure;   /* the last */
} Search;

static SfFlowPoint *
solve (Search *self, double tskip)
{
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (self->map->d);

  g_clear_error (&self->failure);
  if (!sf_flow_solve (self->flow, tskip, point, self->cancellable, &self->failure))
    return NULL;
  return g_steal_pointer (&point);
}

static double
get_distance (const SfFlowPoint *a, const SfFlowPoint *b)
{
  return sf_jet_distance (a->phi, b->phi, 0);
}

static double
get_resolution (const SfFlowPoint *a, const SfFlowPoint *b)
{
  return a->uncertainty[0] + b->uncertainty[0];
}

static gboolean
is_resolved (const SfFlowPoint *a, const SfFlowPoint *b)
{
  return get_distance (a, b) > RESOLVED * get_resolution (a, b);
}

static double
find_first_tskip (Search *self)
{
  double tskip = self->request->delta / START_DIVISOR;
  g_autoptr (SfFlowPoint) unhealed = solve (self, 0);

  for (int k = 0; k < MOST_RESTARTS; k++) {
    g_autoptr (SfFlowPoint) early = solve (self, tskip);
    g_autoptr (SfFlowPoint) late = early ? solve (self, 2 * tskip) : NULL;

    if (!late || (unhealed && !is_resolved (unhealed, late)) ||
        (unhealed ? get_distance (early, late) > SETTLED_SHARE * get_distance (unhealed, late)
                  : is_resolved (early, late)))
      break;
    tskip /= START_DIVISOR;
  }
  return tskip;
}

/* Until Φ has moved and stopped, or precision is lost. */
static void
collect_points (Search *self)
{
  GPtrArray *points = self->points;
  double tskip = find_first_tskip (self);

  for (int k = 0, failures = 0;
       k < MOST_TIMES && failures < MOST_FAILURES && tskip <= self->request->horizon; k++) {
    SfFlowPoint *point = solve (self, tskip);

    tskip = k % 2 ? tskip / 3 * 4 : tskip / 2 * 3;
    if (!point) {
      failures += self->failure->code == SF_ERROR_PRECISION ? MOST_FAILURES : 1;
      continue;
    }
    g_ptr_array_add (points, point);
    if (points->len > 2 && is_resolved (points->pdata[0], points->pdata[points->len - 2]) &&
        get_distance (point, points->pdata[points->len - 2]) <=
            RESOLVED * get_resolution (point, points->pdata[points->len - 2]))
      return;
  }
}

/* The multipliers solve P′(to)·v = μ·P′(from)·v. */
static gboolean
measure_slow_rates (Search *self, double from, double to, SfRateSample *sample, GError **error)
{
  gsize d = self->map->d;
  g_autoptr (SfJet) early = sf_jet_new (self->map->d);
  g_autoptr (SfJet) late = sf_jet_new (self->map->d);
  g_autofree double *inverse = g_new0 (double, 2 * d * d);
  double *matrix = inverse + d * d, rates[SF_MAX_COORDS], errors[SF_MAX_COORDS];

  if (!sf_map_evaluate (self->map, from, self->request->x, 1, early, self->cancellable, error) ||
      !sf_map_evaluate (self->map, to, self->request->x, 1, late, self->cancellable, error))
    return FALSE;

  gboolean is_regular = sf_invert (early->first, early->d, inverse) != 0;

  for (gsize k = 0; k < d * d; k++)
    sf_add_scaled (matrix + k / d * d, inverse[k], late->first + k % d * d, d);
  if (!is_regular || !sf_find_multiplier_rates (matrix, early->d, early->d, to - from, rates))
    return sf_fail (error, SF_ERROR_SINGULAR,
                    _ ("After healing, the restrictions no longer respond to the coordinates. "
                       "Shorten the healing time, or change the lifting."));
  *sample = (SfRateSample){ .duration = to - from, .slowest = rates[0], .fastest = rates[d - 1] };
  sf_add_scaled (sf_jet_noise (early, 1), exp (-rates[d - 1] * (to - from)), sf_jet_noise (late, 1),
                 d);
  sf_apply_absolute (inverse, sf_jet_noise (early, 1), early->d, errors);
  sample->tangential_error = sf_norm (errors, d) / (to - from);
  return TRUE;
}

/* The last point stands in for the limit. If Φ never moves, no fast direction is to be seen. */
static gboolean
summarise (Search *self, SfRates *rates, GError **error)
{
  SfFlowPoint **points = (SfFlowPoint **) self->points->pdata;
  guint last = self->points->len - 1, end = 0;
  const SfFlowPoint *limit = points[last];
  SfRateSample samples[N_INTERVALS];
  double largest = 0;

  for (guint k = 0; k < last; k++)
    if (is_resolved (points[k], limit)) {
      end = k;
      largest = fmax (largest, get_distance (points[k], limit));
    }

  double left = get_distance (points[last - 1], limit);
  gboolean settles = largest == 0 || (end > 0 && largest > LEAST_FALL * left);

  if (end == 0)
    end = largest > 0 ? 1 : last / 2 + 1;

  guint count = MIN (end, N_INTERVALS);

  for (guint k = 0; k < count; k++) {
    const SfFlowPoint *from = points[end - k - 1], *to = points[end - k];
    double before = get_distance (from, limit), after = get_distance (to, limit);
    SfRateSample *sample = &samples[k];

    if (!measure_slow_rates (self, from->tskip, to->tskip, sample, error))
      return FALSE;
    if (largest == 0 || !settles) {
      sample->across = settles ? -INFINITY : sample->fastest;
      continue;
    }
    sample->across = sample->fastest + log (after / before) / sample->duration;
    sample->transversal_error =
        sample->tangential_error + 2 * get_resolution (to, limit) / (after * sample->duration);
  }
  *rates = sf_average_rates (samples, count);
  return TRUE;
}

gboolean
sf_find_rates_by_flow (SfMap *map, const SfRatesRequest *request, SfRates *rates,
                       GCancellable *cancellable, GError **error)
{
  g_autoptr (SfFlow) flow = sf_flow_new (map, request->x, request->delta, 0);
  g_autoptr (GPtrArray) points =
      g_ptr_array_new_with_free_func ((GDestroyNotify) sf_flow_point_free);
  Search self = { map, request, cancellable, flow, points, NULL };

  collect_points (&self);

  g_autoptr (GError) failure = self.failure;

  if (sf_error_is_cancelled (failure) || g_error_matches (failure, SF_ERROR, SF_ERROR_SIMULATOR) ||
      points->len < 2)
    return sf_fail_with (error, failure);
  return summarise (&self, rates, error);
}
