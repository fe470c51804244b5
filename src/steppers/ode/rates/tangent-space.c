#include "steppers/ode/rates/tangent-space.h"

#include "numerics/linear.h"

/* The normal space is whole for a model of up to so many fast variables. For a larger one this
 * bounds the cost of the eigenvalues, which grows with its cube. In a model beyond the next size,
 * the space is a small part in any case, and the resolvent finds the slowest directions in half. */
#define KRYLOV_DIMENSION 48

/* Below this size the whole Jacobian is formed, to find the sizes of the variables. */
#define LARGEST_DENSE 200

/* A variable that stays below this share of what the others drive it to has no size of its own. */
#define LEAST_SHARE_OF_DRIVE 1e-3

/* Variables whose sizes differ by less than this factor keep their common units, in which a
 * rotation among them is most likely to be one. */
#define LIKE_SIZE 30

/* A vector is in a span if less than this share of it is left: far above the error of a run, so
 * that this does not pass for a direction. */
#define DEPENDENT 1e-7

/* In a large model, a variable below the largest by more than this factor is magnified, so that it
 * stays three digits above DEPENDENT. One below the second share of it counts as zero. */
#define LARGEST_SIZE_RATIO 1e4
#define ZERO_SHARE 1e-60

/* A Ritz value is confirmed by one within this share of it, from a space of so many vectors less.
 * So many that are not may be passed over. */
#define RITZ_AGREEMENT 0.1
#define FEWER_VECTORS 2
#define MOST_SPURIOUS 2

/* The arbitrary directions that measure the length of a row of R′, since one may miss it. */
#define TEST_DIRECTIONS 4

void
sf_tangent_space_clear (SfTangentSpace *self)
{
  sf_program_free (self->tangent);
  g_free (self->in);
  g_free (self->jacobian);
  g_clear_pointer (&self->sparse, sf_jacobian_free);
}

void
sf_tangent_space_init (SfTangentSpace *self, const SfModel *model, const SfQuotient *quotient)
{
  gsize n = model->states.n;
  guint d = model->coords.n;
  guint capacity = MIN (model->states.n, d + KRYLOV_DIMENSION / (n < LARGEST_DENSE ? 1u : 2u));

  *self = (SfTangentSpace){ .model = model,
                            .quotient = quotient,
                            .jacobian = n < LARGEST_DENSE ? g_new (double, n *n) : NULL,
                            .sparse = sf_jacobian_new (model->field),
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

static void
take_jacobian (SfTangentSpace *self, double t)
{
  gsize n = self->n;

  sf_fill (self->in + n, 0, n);
  for (gsize k = 0; k < n; k++) {
    self->in[n + k] = 1;
    sf_program_run (self->tangent, t, self->in, self->out);
    self->in[n + k] = 0;
    sf_quotient_project (self->quotient, self->out + n);
    for (gsize i = 0; i < n; i++)
      self->jacobian[i * n + k] = self->out[n + i];
  }
}

/* The size to which the others, or its own velocity, would drive a variable: their push over the
 * fastest rate that it takes part in. It changes with the units as the variable does. */
static double
find_drive (const SfTangentSpace *self, gsize i)
{
  const double *jacobian = self->jacobian;
  double push = fabs (self->out[i]), rate = 0;

  for (gsize k = 0; k < self->n; k++) {
    push = fmax (push, fabs (jacobian[i * self->n + k]) * self->sizes[k]);
    rate = fmax (rate, sqrt (fabs (jacobian[i * self->n + k] * jacobian[k * self->n + i])));
  }
  return rate > 0 ? push / rate : 0;
}

static void
share_scales (SfTangentSpace *self)
{
  double limit = INFINITY;

  for (;;) {
    double largest = 0;

    for (gsize i = 0; i < self->n; i++)
      if (self->scales[i] < limit)
        largest = fmax (largest, self->scales[i]);
    if (largest == 0)
      return;
    limit = largest / LIKE_SIZE;
    for (gsize i = 0; i < self->n; i++)
      if (self->scales[i] >= limit && self->scales[i] < largest)
        self->scales[i] = largest;
  }
}

/* A small model's variables are measured by their sizes, so that no verdict depends on the units.
 * Those of a large one are taken to share their units. */
static void
choose_scales (SfTangentSpace *self, const SfOdeState *state)
{
  double largest = 0;

  for (gsize i = 0; i < self->n; i++) {
    self->sizes[i] = fmax (self->sizes[i], fmax (fabs (state->y[i]), state->peaks[i]));
    largest = fmax (largest, self->sizes[i]);
  }
  for (gsize i = 0; i < self->n; i++) {
    double size = self->jacobian
                      ? fmax (self->sizes[i], LEAST_SHARE_OF_DRIVE * find_drive (self, i))
                      : fmin (LARGEST_SIZE_RATIO * self->sizes[i], largest);

    self->scales[i] = size > ZERO_SHARE * largest && isfinite (size) ? size : largest;
    if (self->scales[i] == 0)
      self->scales[i] = 1;
  }
  share_scales (self);
}

static void
rescale (const SfTangentSpace *self, const double *from, gboolean into_basis, double *to)
{
  for (gsize i = 0; i < self->n; i++)
    to[i] = into_basis ? from[i] / self->scales[i] : from[i] * self->scales[i];
}

/* Adds `vector` to the basis unless that spans it already. */
static void
extend (SfTangentSpace *self, guint *count, const double *vector, double t)
{
  gsize n = self->n;

  if (*count == self->capacity)
    return;

  double *next = self->basis + *count * n;

  sf_copy (next, vector, n);
  if (!(sf_orthonormalise (next, self->basis, *count, n) > DEPENDENT * sf_norm (vector, n)))
    return;

  /* What is left may be a small part of it, which has magnified the rounding of its totals. */
  if (self->quotient->held->len > 0) {
    rescale (self, next, FALSE, next);
    sf_quotient_project (self->quotient, next);
    rescale (self, next, TRUE, next);
    sf_orthonormalise (next, self->basis, *count, n);
  }
  rescale (self, next, FALSE, self->in + n);
  sf_program_run (self->tangent, t, self->in, self->out);
  sf_quotient_project (self->quotient, self->out + n);
  rescale (self, self->out + n, TRUE, self->images + (*count)++ * n);
}

static void
extend_unscaled (SfTangentSpace *self, guint *count, const double *vector, double t)
{
  if (vector != self->vector)
    sf_copy (self->vector, vector, self->n);
  sf_quotient_project (self->quotient, self->vector);
  rescale (self, self->vector, TRUE, self->vector);
  extend (self, count, self->vector, t);
}

/* The resolvent would magnify what rounding does to the totals, so they are set as they should be.
 */
static void
extend_by_resolvent (SfTangentSpace *self, guint *count, guint index, double t)
{
  g_autofree double *source = g_new (double, self->n);

  rescale (self, self->basis + index * self->n, FALSE, source);
  sf_copy (self->vector, source, self->n);
  sf_jacobian_solve_shifted (self->sparse, self->vector, 1);
  if (!sf_all_finite (self->vector, self->n))
    return;
  sf_quotient_match_totals (self->quotient, self->vector, t, source);
  extend_unscaled (self, count, self->vector, t);
}

static guint
span_normal_space (SfTangentSpace *self, double t)
{
  guint count = self->d;
  gsize n = self->n;

  /* Its shift is the rate of what has been healed by now. */
  gboolean has_resolvent = t > 0 && sf_jacobian_evaluate (self->sparse, t, self->in) &&
                           sf_jacobian_factor_shifted (self->sparse, 1 / t);

  for (gsize k = 0; k <= self->d; k++)
    extend_unscaled (self, &count, self->seeds + k * n, t);
  for (gsize k = 0; k < MIN (n, TEST_DIRECTIONS) && count == self->d; k++) {
    for (gsize i = 0; i < n; i++)
      self->vector[i] = self->scales[i] * sf_arbitrary_entry (k, i);
    sf_quotient_match_totals (self->quotient, self->vector, 0, NULL);
    extend_unscaled (self, &count, self->vector, t);
  }
  for (guint k = self->d; k < count && count < self->capacity; k++) {
    if (has_resolvent)
      extend_by_resolvent (self, &count, k, t);
    extend (self, &count, self->images + k * n, t);
  }
  return count;
}

/* The real parts of J between the basis vectors `first` and `end`, in falling order; or NULL. */
static const double *
block_rates (SfTangentSpace *self, guint first, guint end, SfLocalRates *rates)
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
    rates->radius = fmax (rates->radius, hypot (real[i], imaginary[i]));
  return real;
}

/* Where the space is a part of the whole and J is far from normal, a Ritz value may lie anywhere in
 * its field of values. Unlike an eigenvalue, it then moves when the space is made smaller (J.
 * Cullum and R. A. Willoughby, 1985). So this is block_rates() without such ones among the first
 * `wanted`. */
static const double *
converged_rates (SfTangentSpace *self, guint first, guint end, guint wanted, SfLocalRates *rates)
{
  if (end < self->capacity || self->capacity == self->n)
    return block_rates (self, first, end, rates);

  guint m = end - first, fewer = m - FEWER_VECTORS, kept = 0;
  const double *values = block_rates (self, first, end - FEWER_VECTORS, rates);
  g_autofree double *others = values ? g_memdup2 (values, 2 * sizeof (double) * fewer) : NULL;
  double confirmed[SF_MAX_COORDS + 1];

  values = block_rates (self, first, end, rates);
  for (guint k = 0; values && others && k < wanted + MOST_SPURIOUS && kept < wanted; k++) {
    double distance = INFINITY;

    for (guint i = 0; i < fewer; i++)
      distance = fmin (distance, hypot (values[k] - others[i], values[m + k] - others[fewer + i]));
    if (distance <= RITZ_AGREEMENT * hypot (values[k], values[m + k]) + DBL_EPSILON * rates->radius)
      confirmed[kept++] = values[k];
  }
  if (kept < wanted)
    return values;
  sf_copy (self->matrix, confirmed, wanted);
  return self->matrix;
}

gboolean
sf_tangent_space_measure (SfTangentSpace *self, SfOdeState *state, SfLocalRates *rates)
{
  gsize n = self->n;
  guint count = 0;
  const double *real;

  *rates = (SfLocalRates){ .blocks.across = -INFINITY };
  sf_copy (self->in, state->y, n);
  if (self->jacobian)
    take_jacobian (self, state->t);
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
    rates->turning = fmax (rates->turning, sf_orthonormalise (self->out, self->basis, self->d, n));
  }
  real = block_rates (self, 0, self->d, rates);
  if (!real)
    return FALSE;
  rates->blocks.slowest = real[0];
  rates->blocks.fastest = real[self->d - 1];
  if (count == self->d)
    return TRUE;
  real = converged_rates (self, self->d, count, 1, rates);
  if (!real)
    return FALSE;
  rates->blocks.across = real[0];
  real = converged_rates (self, 0, count, self->d + 1, rates);
  if (!real)
    return FALSE;
  rates->whole =
      (SfRealParts){ .slowest = real[0], .fastest = real[self->d - 1], .across = real[self->d] };
  return TRUE;
}

/* The least singular value of R′·Q, with each row of R′ scaled to a length near 1. */
static double
restriction_response (SfTangentSpace *self)
{
  g_autoptr (SfProgram) tangent = sf_program_new_derivative (self->model->restriction, 1, 1);
  gsize n = self->n, d = self->d;
  double lengths[SF_MAX_COORDS] = { 0 };

  for (gsize k = 0; k < d + TEST_DIRECTIONS; k++) {
    for (gsize i = 0; i < n; i++)
      self->in[n + i] =
          self->scales[i] * (k < d ? self->basis[k * n + i] : sf_arbitrary_entry (k, i));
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
gboolean
sf_tangent_space_is_unobserved (SfTangentSpace *self, double threshold)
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
