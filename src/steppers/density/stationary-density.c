/* Without a net flux the stationary density is ρ = exp(∫ a/D)/D. Only its logarithm is used. */
#include "steppers/density/stationary-density.h"

/* In e-foldings below a peak: 3e-17, which is under rounding; 1e-4, which no figure shows; and as
 * far as two standard deviations of a Gaussian go. */
#define NEGLIGIBLE 38
#define INVISIBLE 9
#define TYPICAL 2

/* A rise of the logarithm by less than this is rounding, and makes no peak. */
#define LEAST_RISE 1e-9

/* Keeps the ratio of two sizes of an observable finite. */
#define LARGEST_RATIO 1e300

/* The core is scanned again in equal cells, as long as that shrinks it to this share. Each scan can
 * gain a factor of some hundreds, so MAX_ZOOMS of them exhaust the digits of q. */
#define CELLS 600
#define ZOOM_SHRINKING 0.5
#define MAX_ZOOMS 8

/* The outermost points of a scan, which span a decade. From each to the next the logarithm of the
 * mass must fall by LEAST_FALL, which a density like 1/q does not achieve by rounding. */
#define TAIL_POINTS 60
#define LEAST_FALL 1e-3

typedef struct {
  guint n;
  const double *q;
  double *log_density;
  double *slope; /* a/D */
  double *log_diffusivity;
  double *size; /* of the largest observable */
  guint peak;
} Profile;

static void
profile_clear (Profile *self)
{
  g_free (self->log_density);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Profile, profile_clear)

static double
slope_at (SfDiffusion *diffusion, double q)
{
  sf_diffusion_at (diffusion, q);
  return diffusion->drift / diffusion->diffusivity;
}

static void
measure (Profile *self, SfDiffusion *diffusion, const double *q, guint n)
{
  gsize length = n;
  double *memory = g_new0 (double, 4 * length);
  guint middle = 0;

  *self = (Profile){
    .n = n,
    .q = q,
    .log_density = memory,
    .slope = memory + length,
    .log_diffusivity = memory + 2 * length,
    .size = memory + 3 * length,
  };
  for (guint i = 0; i < n; i++) {
    self->slope[i] = slope_at (diffusion, q[i]);
    self->log_diffusivity[i] = log (diffusion->diffusivity);
    for (guint k = 0; k < diffusion->n_observables; k++)
      self->size[i] = fmax (self->size[i], fabs (diffusion->observed[k]));
    if (fabs (self->slope[i] * q[i]) < fabs (self->slope[middle] * q[middle]) ||
        !isfinite (self->slope[middle]))
      middle = i;
  }

  /* By Simpson's rule, outward from a place where little happens, so that the huge values of the
   * tails swamp nothing.
   */
  for (int direction = -1; direction <= 1; direction += 2)
    for (gint64 i = (gint64) middle + direction; i >= 0 && i < n; i += direction) {
      gint64 before = i - direction;
      double rise = (q[i] - q[before]) *
                    (self->slope[before] + 4 * slope_at (diffusion, (q[i] + q[before]) / 2) +
                     self->slope[i]) /
                    6;

      self->log_density[i] = self->log_density[before] + rise - self->log_diffusivity[i] +
                             self->log_diffusivity[before];
      if (isnan (self->log_density[i]))
        self->log_density[i] = self->log_density[before];
    }
  self->peak = middle;
  for (guint i = 0; i < n; i++)
    if (self->log_density[i] > self->log_density[self->peak])
      self->peak = i;
}

static double
cell_width (const Profile *self, guint i)
{
  return (self->q[MIN (i + 1, self->n - 1)] - self->q[i > 0 ? i - 1 : 0]) / 2;
}

/* Of the mass near a point of a scan, whose cells grow in proportion to their distance. */
static double
log_mass (const Profile *self, guint i)
{
  return self->log_density[i] + log (cell_width (self, i));
}

static gboolean
has_falling_tail (const Profile *self, int side)
{
  for (guint k = 1; k < TAIL_POINTS && k + 2 < self->n; k++) {
    guint outer = side ? self->n - 1 - k : k, inner = side ? outer - 1 : outer + 1;

    if (log_mass (self, outer) > -INFINITY &&
        !(log_mass (self, outer) < log_mass (self, inner) - LEAST_FALL))
      return FALSE;
  }
  return TRUE;
}

/* The first point beyond the outermost peak from which on the density, weighted by the observables,
 * is negligible. −1 if there is none. */
static gint64
find_edge (const Profile *self, int side)
{
  gint64 direction = side ? 1 : -1, end = side ? self->n - 1 : 0, peak = end;
  double typical = DBL_MIN;

  while (peak != self->peak &&
         !(self->log_density[peak] > self->log_density[peak - direction] + LEAST_RISE))
    peak -= direction;
  for (guint i = 0; i < self->n; i++)
    if (self->log_density[i] > self->log_density[self->peak] - TYPICAL && isfinite (self->size[i]))
      typical = fmax (typical, self->size[i]);

  double width = 0;

  for (gint64 i = peak; i != end + direction; i += direction) {
    double drop = self->log_density[peak] - self->log_density[i],
           distance = fabs (self->q[i] - self->q[peak]);

    if (width == 0 && drop > 1)
      width = distance;
    if (width > 0 && drop > NEGLIGIBLE + log (distance / width) +
                                log1p (fmin (self->size[i] / typical, LARGEST_RATIO)))
      return i;
  }
  return -1;
}

static gboolean
find_core (const Profile *profile, const SfDiffusion *diffusion, SfRange *core, GError **error)
{
  for (int side = 0; side < 2; side++) {
    gint64 edge = find_edge (profile, side);
    double *bound = side ? &core->high : &core->low;

    if (edge >= 0)
      *bound = profile->q[edge];
    else if (!isfinite (*bound))
      return sf_fail (
          error, SF_ERROR_NO_DENSITY,
          _ ("The stationary density falls off too slowly for the restriction: its expectations do "
             "not settle, or do not exist. Measure something that grows less, or set bounds."));
  }
  return TRUE;
}

static void
take_moments (const Profile *self, SfStationaryDensity *stationary)
{
  double mass = 0, first = 0, second = 0, fisher = 0, diffusivity = 0, centre = self->q[self->peak];

  stationary->bulk = (SfRange){ INFINITY, -INFINITY };
  for (guint i = 0; i < self->n; i++) {
    double height = self->log_density[i] - self->log_density[self->peak], weight = exp (height),
           offset = self->q[i] - centre;
    gboolean is_well =
        i > 0 && i + 1 < self->n &&
        self->log_density[i] > fmax (self->log_density[i - 1], self->log_density[i + 1]);

    if (height > -INVISIBLE || is_well)
      stationary->bulk = (SfRange){ fmin (stationary->bulk.low, self->q[i > 0 ? i - 1 : 0]),
                                    self->q[MIN (i + 1, self->n - 1)] };
    if (!(weight > 0))
      continue;
    mass += weight;
    first += weight * offset;
    second += weight * offset * offset;
    diffusivity += weight * exp (self->log_diffusivity[i]);
    fisher += weight * exp (self->log_diffusivity[i]) *
              fmin (self->slope[i] * self->slope[i], pow (cell_width (self, i), -2));
  }
  stationary->mean = centre + first / mass;
  stationary->deviation =
      fmax (sqrt (fmax (second / mass - pow (first / mass, 2), 0)), cell_width (self, self->peak));
  stationary->rate = fmax (fisher / mass, diffusivity / mass / pow (stationary->deviation, 2));
}

static void
describe_circle (SfDiffusion *diffusion, SfStationaryDensity *stationary)
{
  double length = stationary->core.high - stationary->core.low;

  *stationary = (SfStationaryDensity){
    .core = stationary->core,
    .bulk = stationary->core,
    .mean = stationary->core.low + length / 2,
    .deviation = length / 4,
  };
  for (int i = 0; i < CELLS; i++) {
    sf_diffusion_at (diffusion, stationary->core.low + length * (i + 0.5) / CELLS);
    stationary->rate += (diffusion->diffusivity * pow (2 * G_PI / length, 2) +
                         fabs (diffusion->drift) * 2 * G_PI / length) /
                        CELLS;
  }
}

static gboolean
check_ends (const Profile *profile, const SfDiffusion *diffusion, GError **error)
{
  const char *name = diffusion->model->states.names[0];

  for (int side = 0; side < 2; side++) {
    if (has_falling_tail (profile, side))
      continue;
    if (diffusion->ends[side] == SF_END_OPEN)
      return sf_fail (error, SF_ERROR_NO_DENSITY,
                      _ ("The model has no stationary density: nothing holds %s back from %s. Add "
                         "a restoring drift, or set bounds, which can be reflecting or periodic."),
                      name, side ? "+∞" : "−∞");
    return sf_fail (error, SF_ERROR_NO_DENSITY,
                    _ ("The model has no stationary density: all mass collects at %s = %.4g. "
                       "Change the drift there, or set bounds that keep away from it."),
                    name, diffusion->bounds[side]);
  }
  return TRUE;
}

gboolean
sf_stationary_density_locate (SfDiffusion *diffusion, SfStationaryDensity *stationary,
                              GError **error)
{
  stationary->core = (SfRange){ diffusion->bounds[0], diffusion->bounds[1] };
  if (diffusion->is_periodic) {
    describe_circle (diffusion, stationary);
    return TRUE;
  }

  g_autoptr (GArray) points = sf_diffusion_scan (diffusion);
  g_auto (Profile) scan = { 0 };

  if (points->len < 2 * TAIL_POINTS)
    return sf_fail (error, SF_ERROR_NO_DENSITY,
                    _ ("The model is defined on too short an interval to carry a density."));
  measure (&scan, diffusion, &g_array_index (points, double, 0), points->len);
  if (!check_ends (&scan, diffusion, error) ||
      !find_core (&scan, diffusion, &stationary->core, error))
    return FALSE;

  /* A scan can be far too coarse for a narrow well, so look closer until the core stops shrinking.
   */
  for (int zoom = 0; zoom < MAX_ZOOMS; zoom++) {
    double q[CELLS], length = stationary->core.high - stationary->core.low;
    g_auto (Profile) close = { 0 };

    for (int i = 0; i < CELLS; i++)
      q[i] = stationary->core.low + length * (i + 0.5) / CELLS;
    measure (&close, diffusion, q, CELLS);
    find_core (&close, diffusion, &stationary->core, NULL);
    take_moments (&close, stationary);
    if (stationary->core.high - stationary->core.low > ZOOM_SHRINKING * length)
      break;
  }
  if (isnormal (stationary->rate))
    return TRUE;
  return sf_fail (error, SF_ERROR_NO_DENSITY,
                  _ ("The stationary density is too narrow or too wide to be resolved. Rescale the "
                     "model, or set bounds."));
}
