#include "steppers/ode/rates.h"

#include "lang/lang.h"
#include "numerics/linear.h"

/* In e-foldings of the angle between Q and the slow manifold: where averaging starts and ends, and
 * how long a lifting may stay among the fast directions. */
#define SETTLED 14.0
#define ENOUGH 34.0
#define ASTRAY 16.0

#define MAX_SAMPLES 400
#define NEGLIGIBLE 1e-7
#define SMALL_SCALE 1e4

typedef struct {
  double t;
  double slowest, fastest; /* the largest and the smallest real part along */
  double across;           /* the largest real part across */
  double scale;            /* the largest modulus of any */
  double turning;          /* the speed at which Q turns */
  double eigenvalues[3];   /* the same three real parts, of J as a whole */
  double healing;          /* ∫ (fastest − across) dt since its minimum */
} Sample;

typedef struct {
  const SfModel *model;
  gsize n;
  guint d;
  guint capacity; /* of `basis` */
  SfProgram *tangent;
  double *in, *out;
  double
      *seeds; /* the velocity and J·Q at the start: the fast directions that the lifting excites */
  double *basis;  /* Q, then a Krylov basis of the normal space */
  double *images; /* J times each of those */
  double *scales; /* the units in which the basis measures the state variables */
  double *sizes;  /* the largest that they have been */
  double *vector;
  double *matrix;
} Probe;

static void
probe_clear (Probe *self)
{
  sf_program_free (self->tangent);
  g_free (self->in);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Probe, probe_clear)

static void
probe_init (Probe *self, const SfModel *model)
{
  gsize n = model->states.n;
  guint d = model->coords.n, capacity = MIN (model->states.n, d + 48);

  *self = (Probe){ .model = model,
                   .n = n,
                   .d = d,
                   .capacity = capacity,
                   .tangent = sf_program_new_derivative (model->field, 1, 1) };
  self->in = g_new0 (double, n *(8 + d + 2 * (gsize) capacity) + (gsize) capacity * (capacity + 2));
  self->out = self->in + 2 * n;
  self->seeds = self->out + 2 * n;
  self->basis = self->seeds + (1 + d) * n;
  self->images = self->basis + capacity * n;
  self->scales = self->images + capacity * n;
  self->sizes = self->scales + n;
  self->vector = self->sizes + n;
  self->matrix = self->vector + n;
}

/* Variables of like size keep their units. One that is far smaller than the largest is magnified,
 * or its direction would be lost in rounding. */
static void
choose_scales (Probe *self, const SfOdeState *state)
{
  double largest = 0;

  for (gsize i = 0; i < self->n; i++)
    largest = fmax (largest, self->sizes[i] =
                                 fmax (self->sizes[i], fmax (fabs (state->y[i]), state->peaks[i])));
  for (gsize i = 0; i < self->n; i++)
    self->scales[i] =
        self->sizes[i] > 1e-60 * largest ? fmin (SMALL_SCALE * self->sizes[i] / largest, 1) : 1;
}

static void
rescale (const Probe *self, const double *from, gboolean into_basis, double *to)
{
  for (gsize i = 0; i < self->n; i++)
    to[i] = into_basis ? from[i] / self->scales[i] : from[i] * self->scales[i];
}

/* Adds `vector` to the basis unless that spans it already. */
static void
extend (Probe *self, guint *count, const double *vector, double t)
{
  gsize n = self->n;

  if (*count == self->capacity)
    return;

  double *next = self->basis + *count * n;

  sf_copy (next, vector, n);
  if (!(sf_orthonormalise (next, self->basis, *count, n) > NEGLIGIBLE * sf_norm (vector, n)))
    return;
  rescale (self, next, FALSE, self->in + n);
  sf_program_run (self->tangent, t, self->in, self->out);
  rescale (self, self->out + n, TRUE, self->images + (*count)++ * n);
}

static void
extend_unscaled (Probe *self, guint *count, const double *vector, double t)
{
  rescale (self, vector, TRUE, self->vector);
  extend (self, count, self->vector, t);
}

/* Only directions that the run excites count, so a conserved total does not pass for a missing gap.
 */
static guint
span_normal_space (Probe *self, double t)
{
  guint count = self->d;
  gsize n = self->n;

  for (gsize k = 0; k <= self->d; k++)
    extend_unscaled (self, &count, self->seeds + k * n, t);
  for (gsize k = 0; k < n && count == self->d; k++) {
    for (gsize i = 0; i < n; i++)
      self->vector[i] = sin ((double) ((i + 1) * (i + k + 2)));
    extend (self, &count, self->vector, t);
  }
  for (gsize k = self->d; k < count; k++)
    extend (self, &count, self->images + k * n, t);
  return count;
}

/* The real parts of J between the basis vectors `first` and `end`, in falling order; or NULL. */
static const double *
block_rates (Probe *self, guint first, guint end, Sample *sample)
{
  guint m = end - first;
  double *real = self->matrix + (gsize) m * m, *imaginary = real + m;

  for (gsize i = 0; i < m; i++)
    for (gsize k = 0; k < m; k++)
      self->matrix[i * m + k] = sf_dot (self->basis + (first + i) * self->n,
                                        self->images + (first + k) * self->n, self->n);
  if (!sf_eigenvalues (self->matrix, m, m, real, imaginary))
    return NULL;
  for (guint i = 0; i < m; i++)
    sample->scale = fmax (sample->scale, hypot (real[i], imaginary[i]));
  return real;
}

/* Also makes the directions of `state` orthonormal. Fails if they are not independent. */
static gboolean
take_sample (Probe *self, SfOdeState *state, Sample *sample)
{
  gsize n = self->n;
  guint count = 0;
  const double *real;

  *sample = (Sample){ .t = state->t, .across = -INFINITY };
  sf_copy (self->in, state->y, n);
  choose_scales (self, state);
  for (gsize k = 0; k < self->d; k++)
    extend_unscaled (self, &count, state->y + (1 + k) * n, state->t);
  if (count < self->d)
    return FALSE;
  if (state->t == 0)
    sf_copy (self->seeds, self->out, n);
  for (gsize k = 0; k < self->d; k++) {
    rescale (self, self->basis + k * n, FALSE, state->y + (1 + k) * n);
    sf_copy (state->peaks + (1 + k) * n, self->scales, n);
    if (state->t == 0)
      rescale (self, self->images + k * n, FALSE, self->seeds + (1 + k) * n);
  }

  count = span_normal_space (self, state->t);
  for (gsize k = 0; k < self->d; k++) {
    sf_copy (self->out, self->images + k * n, n);
    sample->turning =
        fmax (sample->turning, sf_orthonormalise (self->out, self->basis, self->d, n));
  }
  if (!(real = block_rates (self, 0, self->d, sample)))
    return FALSE;
  sample->slowest = real[0];
  sample->fastest = real[self->d - 1];
  if (count == self->d)
    return TRUE;
  if (!(real = block_rates (self, self->d, count, sample)))
    return FALSE;
  sample->across = real[0];
  if (!(real = block_rates (self, 0, count, sample)))
    return FALSE;
  sf_copy (sample->eigenvalues, (double[]){ real[0], real[self->d - 1], real[self->d] }, 3);
  return TRUE;
}

static double
gap_of (const Sample *sample)
{
  return sample->fastest - sample->across;
}

/* Short enough to follow the healing and the turning of Q, and to keep its columns apart. */
static double
next_interval (const Sample *sample, double previous)
{
  double limit = fmin (fmin (2 / fabs (gap_of (sample)), 0.5 / sample->turning),
                       8 / fmax (sample->slowest - sample->fastest,
                                 fmax (fabs (sample->slowest), fabs (sample->fastest))));

  return fmin (previous > 0 ? 2 * previous : sample->scale > 0 ? 0.25 / sample->scale : 1, limit);
}

typedef struct {
  double mean;
  double spread;
} Average;

/* Of the number at `offset` in each sample. */
static Average
average_field (const Sample *samples, guint first, guint last, gsize offset)
{
  double duration = samples[last].t - samples[first].t;
  Average result = { 0 };

  for (guint k = first; k <= last; k++)
    result.mean +=
        G_STRUCT_MEMBER (double, &samples[k], offset) *
        (duration > 0
             ? (samples[MIN (k + 1, last)].t - samples[k > first ? k - 1 : k].t) / (2 * duration)
             : 1);
  for (guint k = first; k <= last; k++)
    result.spread =
        fmax (result.spread, fabs (G_STRUCT_MEMBER (double, &samples[k], offset) - result.mean));
  return result;
}

static void
average (const Sample *samples, guint first, guint last, SfRates *rates)
{
  static const gsize offsets[] = { offsetof (Sample, slowest), offsetof (Sample, fastest),
                                   offsetof (Sample, across) };
  Average rate[3];

  /* Lengths change as Q turns, which makes these rates drift for a while about their limits. An
   * eigenvalue of J that lies within that drift and is steadier is the better estimate. */
  for (gsize k = 0; k < 3; k++) {
    Average eigenvalue =
        average_field (samples, first, last, offsetof (Sample, eigenvalues) + k * sizeof (double));

    rate[k] = average_field (samples, first, last, offsets[k]);
    if (samples[last].healing > 4 && eigenvalue.spread < rate[k].spread &&
        fabs (eigenvalue.mean - rate[k].mean) < 3 * rate[k].spread)
      rate[k] = eigenvalue;
  }
  *rates = (SfRates){ .forward = fmax (rate[0].mean, 0),
                      .backward = fmax (-rate[1].mean, 0),
                      .transversal = -rate[2].mean,
                      .tangential_spread = rate[rate[0].mean > -rate[1].mean ? 0 : 1].spread,
                      .transversal_spread = rate[2].spread };
  for (guint k = first; k <= last; k++)
    rates->fastest = fmax (rates->fastest, samples[k].scale);
}

/* The least singular value of R′·Q, with each row of R′ scaled to a length near 1. */
static double
restriction_response (Probe *self)
{
  g_autoptr (SfProgram) tangent = sf_program_new_derivative (self->model->restriction, 1, 1);
  gsize n = self->n, d = self->d;
  double lengths[SF_MAX_COORDS] = { 0 };

  for (gsize k = 0; k < d + 4; k++) {
    for (gsize i = 0; i < n; i++)
      self->in[n + i] = self->scales[i] *
                        (k < d ? self->basis[k * n + i] : sin ((double) ((i + 1) * (i + k + 2))));
    sf_program_run (tangent, 0, self->in, self->out);
    for (gsize i = 0; i < d; i++) {
      lengths[i] = fmax (lengths[i], fabs (self->out[d + i]));
      if (k < d)
        self->matrix[i * d + k] = self->out[d + i];
    }
  }
  for (gsize i = 0; i < d * d; i++)
    self->matrix[i] /= fmax (lengths[i / d], DBL_MIN);
  return sf_least_singular_value (self->matrix, self->d);
}

/* Only what holds in the model's own units as well is no artefact of the scales. */
static gboolean
restriction_is_blind (Probe *self, double threshold)
{
  if (!(restriction_response (self) < threshold))
    return FALSE;
  for (guint k = 0; k < self->d; k++) {
    rescale (self, self->basis + k * self->n, FALSE, self->basis + k * self->n);
    sf_orthonormalise (self->basis + k * self->n, self->basis, k, self->n);
  }
  sf_fill (self->scales, 1, self->n);
  return restriction_response (self) < threshold;
}

static void
average_settled (const Sample *samples, guint last, SfRates *rates)
{
  guint first = last;

  while (first > 0 && samples[first - 1].healing >= SETTLED)
    first--;
  average (samples, last - first < 3 ? last / 2 : first, last, rates);
}

/* The last sample before the gap closes, as it does where a trajectory drops off a fold of the
 * manifold or blows up; or `last` if the gap stays open or was never open for long. */
static guint
last_on_manifold (const Sample *samples, guint last)
{
  for (guint k = 1; k <= last; k++)
    if (samples[k].healing > 2 &&
        -samples[k].across < 2 * fmax (samples[k].slowest, -samples[k].fastest))
      return samples[k - 1].healing >= 5 ? k - 1 : last;
  return last;
}

static void
judge (Probe *self, const Sample *samples, guint last, SfRates *rates)
{
  average_settled (samples, last, rates);
  if (fmax (rates->tangential_spread, rates->transversal_spread) > 0.5 * rates->transversal)
    average_settled (samples, last_on_manifold (samples, last), rates);

  if (sf_formulas_use (self->model->field, SF_INPUT_TIME))
    rates->geometry = SF_GEOMETRY_DRIVEN;
  else if (isfinite (rates->transversal) &&
           (samples[last].healing < 4 || rates->transversal <= 1.01 * sf_rates_tangential (rates)))
    rates->geometry = SF_GEOMETRY_NO_GAP;
  else if (restriction_is_blind (self, samples[last].healing >= ENOUGH ? 1e-11 : 1e-14))
    rates->geometry = SF_GEOMETRY_RESTRICTION_DEGENERATE;
}

gboolean
sf_ode_find_rates (const SfModel *model, SfIntegrator *integrator, SfOdeState *state,
                   SfRates *rates, GCancellable *cancellable, GError **error)
{
  g_autofree Sample *samples = g_new0 (Sample, MAX_SAMPLES);
  g_auto (Probe) probe = { 0 };
  guint last = 0, limit = model->states.n > 20 ? MAX_SAMPLES / 4 : MAX_SAMPLES;
  double interval = 0, astray = 0, aged = 0;

  probe_init (&probe, model);
  if (!take_sample (&probe, state, &samples[0])) {
    if (!sf_all_finite (probe.out, 2 * probe.n))
      return sf_integrator_advance (integrator, state, 1, cancellable, error) &&
             sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The model has no derivative at the lifted point. Move the point."));
    return sf_fail (
        error, SF_ERROR_LIFTING,
        _ ("The lifting is not transversal: its coordinates do not move the state in independent "
           "directions here. Let the state depend on each coordinate, or move the point."));
  }

  while (last + 1 < limit && isfinite (samples[0].across) && samples[last].healing < ENOUGH &&
         astray < ASTRAY && aged < 500) {
    Sample *before = &samples[last], *sample = before + 1;
    g_autoptr (GError) failure = NULL;

    interval = next_interval (before, interval);
    if (!sf_integrator_advance (integrator, state, state->t + interval, cancellable, &failure) &&
        (before->healing < 6 || sf_error_is_cancelled (failure))) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    if (failure || !take_sample (&probe, state, sample))
      break;

    double gain = interval * (gap_of (before) + gap_of (sample)) / 2;

    sample->healing = fmax (before->healing + gain, 0);
    astray = sample->across <= NEGLIGIBLE * sample->scale ? fmax (astray - gain, 0) : 0;
    aged += interval * fmax (fabs (sample->fastest), fabs (sample->across));
    last++;
  }

  judge (&probe, samples, last, rates);
  if (astray >= ASTRAY)
    rates->geometry = SF_GEOMETRY_LIFTING_ALONG_FIBRES;
  return TRUE;
}
