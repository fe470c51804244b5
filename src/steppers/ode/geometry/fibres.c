#include "steppers/ode/geometry/fibres.h"
#include "numerics/linear.h"
#include "steppers/ode/integrator.h"

/* These curves are only drawn. The runs are precise enough that a pixel survives the contraction of
 * healing, and a run or a curve that takes more work than the limits is cut short. */
#define TOLERANCE 1e-7
#define MAX_STEPS 3000
#define MAX_POINTS 75

/* In widths of the box: the usual, the first and the least step. */
#define STEP 0.04
#define FIRST_STEP (STEP / 8)
#define LEAST_STEP (STEP / 64)

/* The largest correction in steps, which keeps a turn below 9°. The first heading is a guess, so
 * the first correction may be long. */
#define LARGEST_CORRECTION 0.15
#define FIRST_CORRECTION 20
#define MAX_CORRECTIONS 5

/* A run that ends farther than this from the foot's, in widths of the box, has lingered by a
 * repelling sheet or gone to another attracting one. */
#define UNHEALED 0.01

struct SfFibres {
  gsize n;
  guint d;
  SfBox box;
  const double *scales;
  GCancellable *cancellable;
  SfIntegrator *integrator;
  SfOdeState *state;
  double healing_time;
  double *end; /* of the foot's run, and then d orthonormal tangents there; all in the scales */
};

SfFibres *
sf_fibres_new (const SfModel *model, guint d, const SfBox *box, const double *scales,
               GCancellable *cancellable)
{
  SfFibres *self = g_new (SfFibres, 1);

  *self = (SfFibres){ .n = model->states.n,
                      .d = d,
                      .box = *box,
                      .scales = scales,
                      .cancellable = cancellable,
                      .integrator = sf_integrator_new (model, d, 1, TOLERANCE),
                      .end = g_new (double, (gsize) model->states.n *(1 + d)) };
  self->state = sf_integrator_new_state (self->integrator);
  sf_integrator_set_max_steps (self->integrator, MAX_STEPS);
  return self;
}

void
sf_fibres_free (SfFibres *self)
{
  sf_integrator_free (self->integrator);
  sf_ode_state_free (self->state);
  g_free (self->end);
  g_free (self);
}

/* Scales `vector` and makes it a unit vector normal to the first `count` of `rows`. */
static double
scale_and_orthonormalise (const SfFibres *self, double *vector, const double *rows, guint count)
{
  for (gsize i = 0; i < self->n; i++)
    vector[i] /= self->scales[i];
  return sf_orthonormalise (vector, rows, count, self->n);
}

/* Leaves M(t; u) and its derivatives along d scaled directions in the state, all in the scales. */
static gboolean
evolve (SfFibres *self, const double *u, const double *directions)
{
  gsize n = self->n;
  double *y = self->state->y;

  sf_copy (y, u, n);
  for (gsize i = 0; i < self->d * n; i++)
    y[n + i] = directions[i] * self->scales[i % n];
  sf_ode_state_restart (self->state);
  if (!sf_integrator_advance (self->integrator, self->state, self->healing_time, self->cancellable,
                              NULL))
    return FALSE;
  for (gsize i = 0; i < self->state->n; i++)
    y[i] /= self->scales[i % n];
  return TRUE;
}

/* Moves u along the directions `across` until its run ends level with the foot's. Fails if that is
 * more than `limit` away. */
static gboolean
correct (SfFibres *self, const double *across, double limit, double *u)
{
  gsize n = self->n, d = self->d;
  g_autofree double *matrix = g_new (double, 2 * d * (d + 1));
  double *inverse = matrix + d * d, *residual = inverse + d * d, *shift = residual + d,
         *miss = self->state->y;

  for (int iteration = 0; iteration < MAX_CORRECTIONS && evolve (self, u, across); iteration++) {
    sf_add_scaled (miss, -1, self->end, n);
    for (gsize k = 0; k < d * d; k++)
      matrix[k] = sf_dot (self->end + (1 + k / d) * n, miss + (1 + k % d) * n, n);
    for (gsize k = 0; k < d; k++)
      residual[k] = -sf_dot (self->end + (1 + k) * n, miss, n);
    if (!sf_invert (matrix, self->d, inverse))
      return FALSE;
    sf_apply (inverse, residual, self->d, shift);

    double length = sf_norm (shift, d);

    if (!(length <= limit))
      return FALSE;
    for (gsize i = 0; i < d * n; i++)
      u[i % n] += shift[i / n] * across[i] * self->scales[i % n];
    if (length < SF_BOX_ACCURACY)
      return sf_orthonormalise (miss, self->end + n, self->d, n) < UNHEALED;
    limit = length / 2;
  }
  return FALSE;
}

/* `frame` holds the heading and then d directions across the fibre, orthonormal in the scales. */
static void
follow (SfFibres *self, const double *foot, double *frame, int direction, GArray *rows)
{
  gsize n = self->n;
  g_autofree double *u = g_new (double, 2 * n);
  double *next = u + n, step = FIRST_STEP;

  sf_copy (u, foot, n);
  for (int count = 0;
       count < MAX_POINTS && sf_box_excess (&self->box, u) <= SF_BOX_MARGIN && step > LEAST_STEP;
       count++) {
    gboolean is_first = !(sf_distance (u, foot, n) > 0);

    for (gsize i = 0; i < n; i++)
      next[i] = u[i] + direction * step * frame[i] * self->scales[i];
    if (!correct (self, frame + n, (is_first ? FIRST_CORRECTION : LARGEST_CORRECTION) * step,
                  next)) {
      step /= 2;
      continue;
    }
    for (gsize i = 0; i < n; i++)
      frame[i] = direction * (next[i] - u[i]);
    scale_and_orthonormalise (self, frame, NULL, 0);
    for (guint k = 1; k <= self->d; k++)
      sf_orthonormalise (frame + k * n, frame, k, n);
    sf_copy (u, next, n);
    g_array_insert_vals (rows, direction > 0 ? rows->len : 0, u, (guint) n);
    step = fmin (2 * step, STEP);
  }
}

GArray *
sf_fibres_trace (SfFibres *self, const double *foot, const double *aim, double healing_time)
{
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (double));
  gsize n = self->n, size = (1 + self->d) * n;
  g_autofree double *frame = g_memdup2 (foot, size * sizeof (double));

  for (guint k = 0; k < self->d; k++)
    scale_and_orthonormalise (self, frame + (1 + k) * n, frame + n, k);
  for (gsize i = 0; i < n; i++)
    frame[i] = aim ? aim[i] - foot[i] : 0;

  /* Where that gives no heading, the axes are tried. */
  for (gsize i = 0;
       !(scale_and_orthonormalise (self, frame, frame + n, self->d) > SF_BOX_ACCURACY) && i < n;
       i++) {
    sf_fill (frame, 0, n);
    frame[(self->box.axes[1] + i) % n] = self->scales[(self->box.axes[1] + i) % n];
  }
  self->healing_time = healing_time;
  if (!evolve (self, foot, frame + n))
    return rows;
  sf_copy (self->end, self->state->y, size);
  for (guint k = 0; k < self->d; k++)
    sf_orthonormalise (self->end + (1 + k) * n, self->end + n, k, n);

  g_array_append_vals (rows, foot, (guint) n);
  for (int direction = -1; direction <= 1; direction += 2) {
    g_autofree double *copy = g_memdup2 (frame, size * sizeof (double));

    follow (self, foot, copy, direction, rows);
  }
  return rows;
}
