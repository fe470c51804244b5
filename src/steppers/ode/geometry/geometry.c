#include "steppers/ode/geometry/geometry.h"

#include "lang/lang.h"
#include "numerics/linear.h"
#include "steppers/ode/ode-map.h"

/* These curves are only drawn. The runs are precise enough that ACCURACY survives the contraction
 * of healing, and a run or a curve that takes more work than the limits is cut short. */
#define TOLERANCE 1e-7
#define MAX_STEPS 3000
#define MAX_MANIFOLD_POINTS 300
#define MAX_FIBRE_POINTS 75

/* In widths of the box: steps that look smooth, an error of about a pixel, and how far a curve goes
 * beyond the edge. */
#define MANIFOLD_STEP 0.015
#define FIBRE_STEP 0.04
#define ACCURACY 0.002
#define MARGIN 0.05

/* The healing time is the half-life of the slow flow, so that this leaves something to see; but
 * within these e-foldings of the gap, of which the first heals to below ACCURACY. */
#define HALF_LIFE 0.7
#define LEAST_HEALING 8
#define MOST_HEALING 16

/* On the manifold: the step grows with the distance outside the box, and is halved while the chord
 * leaves the tangent by more than a share of it. A curve ends at a jump, which halving does not
 * mend, or where the step has shrunk to nothing. The values were chosen by eye. */
#define STEP_PER_DISTANCE 0.3
#define LARGEST_DEVIATION 0.2
#define MAX_HALVINGS 7
#define LEAST_MANIFOLD_STEP (1e-3 * MANIFOLD_STEP)

/* On a fibre: the first and the least step, and the largest correction in steps, which keeps a turn
 * below 9°. The first heading is a guess, so the first correction may be long. */
#define FIRST_FIBRE_STEP (FIBRE_STEP / 8)
#define LEAST_FIBRE_STEP (FIBRE_STEP / 64)
#define LARGEST_CORRECTION 0.15
#define FIRST_CORRECTION 20
#define MAX_CORRECTIONS 5

struct SfGeometry {
  const SfModel *model;
  gsize n;
  guint d;
  SfBox box;
  GCancellable *cancellable;
  double healing_time;
  double attraction;
  SfMap *map;
  SfJet *jet;
  SfProgram *field, *lifting, *restriction;
  SfIntegrator *integrator;
  SfOdeState *state;
  double *scales; /* of the state variables */
};

double
sf_box_excess (const SfBox *self, const double *u)
{
  double excess = 0;

  for (guint k = 0; k < self->n_axes; k++)
    excess =
        fmax (excess, fmax (self->low[k] - u[self->axes[k]], u[self->axes[k]] - self->high[k]) /
                          (self->high[k] - self->low[k]));
  return excess;
}

double
sf_box_length (const SfBox *self, const double *displacement)
{
  double length = 0;

  for (guint k = 0; k < self->n_axes; k++)
    length = hypot (length, displacement[self->axes[k]] / (self->high[k] - self->low[k]));
  return length;
}

SfGeometry *
sf_geometry_new (const SfModel *model, const SfRates *rates, const SfBox *box,
                 GCancellable *cancellable)
{
  g_return_val_if_fail (box->n_axes <= G_N_ELEMENTS (box->axes), NULL);

  SfGeometry *self = g_new0 (SfGeometry, 1);
  double gap = rates->transversal - rates->backward, widest = 0;
  guint d = model->coords.n;

  *self = (SfGeometry){ .model = model,
                        .n = model->states.n,
                        .d = d,
                        .box = *box,
                        .cancellable = cancellable,
                        .healing_time = CLAMP (HALF_LIFE / sf_rates_tangential (rates),
                                               LEAST_HEALING / gap, MOST_HEALING / gap),
                        .attraction = rates->transversal,
                        .map = sf_ode_map_new (model, TOLERANCE),
                        .jet = sf_jet_new (d),
                        .field = sf_program_new (model->field),
                        .lifting = sf_program_new (model->lifting),
                        .restriction = sf_program_new_derivative (model->restriction, d, 1),
                        .integrator = sf_integrator_new (model, d, 1, TOLERANCE),
                        .scales = g_new (double, model->states.n) };
  self->state = sf_integrator_new_state (self->integrator);
  sf_ode_map_set_max_steps (self->map, MAX_STEPS);
  sf_integrator_set_max_steps (self->integrator, MAX_STEPS);
  for (guint k = 0; k < box->n_axes; k++)
    widest = fmax (widest, box->high[k] - box->low[k]);
  sf_fill (self->scales, widest, self->n);
  for (guint k = 0; k < box->n_axes; k++)
    self->scales[box->axes[k]] = box->high[k] - box->low[k];
  return self;
}

void
sf_geometry_free (SfGeometry *self)
{
  sf_map_free (self->map);
  sf_jet_free (self->jet);
  sf_program_free (self->field);
  sf_program_free (self->lifting);
  sf_program_free (self->restriction);
  sf_integrator_free (self->integrator);
  sf_ode_state_free (self->state);
  g_free (self->scales);
  g_free (self);
}

/* M(t; L(z)) and its derivatives, or NULL. */
static const double *
heal (SfGeometry *self, const double *z)
{
  return sf_map_evaluate (self->map, self->healing_time, z, 1, self->jet, self->cancellable, NULL)
             ? sf_ode_map_get_state (self->map)
             : NULL;
}

/* Scales `vector` to the box and makes it a unit vector normal to the first `count` of `rows`. */
static double
scale_and_orthonormalise (const SfGeometry *self, double *vector, const double *rows, guint count)
{
  for (gsize i = 0; i < self->n; i++)
    vector[i] /= self->scales[i];
  return sf_orthonormalise (vector, rows, count, self->n);
}

static void
get_tangents (const SfGeometry *self, const double *healed, double *tangents)
{
  sf_copy (tangents, healed + self->n, self->d * self->n);
  for (guint k = 0; k < self->d; k++)
    scale_and_orthonormalise (self, tangents + k * self->n, tangents, k);
}

/* On an invariant manifold the velocity is tangent; its normal part over d_tr is the distance. */
static gboolean
is_on_manifold (SfGeometry *self, const double *healed)
{
  g_autofree double *tangents = g_new (double, (self->d + 1) * self->n);
  double *velocity = tangents + self->d * self->n;

  get_tangents (self, healed, tangents);
  sf_program_run (self->field, 0, healed, velocity);
  return scale_and_orthonormalise (self, velocity, tangents, self->d) <
         ACCURACY * self->attraction * sqrt ((double) self->n);
}

static void
add_row (GArray *rows, int direction, const double *row, gsize length)
{
  g_array_insert_vals (rows, direction > 0 ? rows->len : 0, row, (guint) length);
}

static void
follow_manifold (SfGeometry *self, const double *start, guint coordinate, int direction,
                 GArray *rows)
{
  gsize n = self->n;
  g_autofree double *row = g_new (double, 3 * n + self->d);
  double *z = row + n, *tangent = z + self->d, *deviation = tangent + n;
  const double *healed = heal (self, start);
  double dz = INFINITY, excess = INFINITY;

  sf_copy (z, start, self->d);
  for (int count = 0; healed && count < MAX_MANIFOLD_POINTS && is_on_manifold (self, healed);
       count++) {
    double outside = sf_box_excess (&self->box, healed), from = z[coordinate];

    sf_copy (row, healed, n);
    sf_copy (tangent, healed + (1 + coordinate) * n, n);
    if (count > 0 || direction > 0)
      add_row (rows, direction, row, n + self->d);
    if (outside > MARGIN && outside >= excess)
      return;
    excess = outside;

    double length = MANIFOLD_STEP + STEP_PER_DISTANCE * outside;
    int halvings = 0;

    for (dz = fmin (2 * dz, length / sf_box_length (&self->box, tangent));; dz /= 2) {
      if (halvings++ == MAX_HALVINGS || !isfinite (dz) ||
          dz * sf_box_length (&self->box, tangent) < LEAST_MANIFOLD_STEP)
        return;
      z[coordinate] = from + direction * dz;
      healed = heal (self, z);
      if (!healed)
        continue;
      for (gsize i = 0; i < n; i++)
        deviation[i] = healed[i] - row[i] - direction * dz * tangent[i];
      if (sf_box_length (&self->box, deviation) < LARGEST_DEVIATION * length)
        break;
    }
  }
}

GArray *
sf_geometry_trace_manifold (SfGeometry *self, const double *z, guint coordinate)
{
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (double));

  follow_manifold (self, z, coordinate, 1, rows);
  follow_manifold (self, z, coordinate, -1, rows);
  return rows;
}

/* R(M(t; u)) into the jet, with its derivatives along d scaled directions. */
static gboolean
evolve_and_restrict (SfGeometry *self, const double *u, const double *directions)
{
  gsize n = self->n;
  g_autofree double *blocks = g_new (double, (gsize) self->d *(1 + self->d));

  sf_copy (self->state->y, u, n);
  for (gsize i = 0; i < self->d * n; i++)
    self->state->y[n + i] = directions[i] * self->scales[i % n];
  sf_ode_state_restart (self->state);
  if (!sf_integrator_advance (self->integrator, self->state, self->healing_time, self->cancellable,
                              NULL))
    return FALSE;
  sf_program_run (self->restriction, 0, self->state->y, blocks);
  sf_jet_unpack (self->jet, blocks, 1);
  return TRUE;
}

/* Moves u along the directions `across` onto the level set. Fails if that is more than `limit`
 * away. */
static gboolean
correct (SfGeometry *self, const double *level, const double *across, double limit, double *u)
{
  g_autofree double *inverse = g_new (double, (gsize) self->d * self->d);
  double residual[SF_MAX_COORDS], shift[SF_MAX_COORDS];

  for (int iteration = 0; iteration < MAX_CORRECTIONS; iteration++) {
    if (!evolve_and_restrict (self, u, across) || !sf_invert (self->jet->first, self->d, inverse))
      return FALSE;
    for (guint k = 0; k < self->d; k++)
      residual[k] = level[k] - self->jet->value[k];
    sf_apply (inverse, residual, self->d, shift);

    double length = sf_norm (shift, self->d);

    if (!(length <= limit))
      return FALSE;
    for (gsize i = 0; i < self->d * self->n; i++)
      u[i % self->n] += shift[i / self->n] * across[i] * self->scales[i % self->n];
    if (length < ACCURACY)
      return TRUE;
    limit = length / 2;
  }
  return FALSE;
}

/* `frame` holds the heading and then d directions across the fibre, orthonormal in the box's
 * scales. */
static void
follow_fibre (SfGeometry *self, const double *foot, const double *level, double *frame,
              int direction, GArray *rows)
{
  gsize n = self->n;
  g_autofree double *u = g_new (double, 2 * n);
  double *next = u + n;
  double step = FIRST_FIBRE_STEP;

  sf_copy (u, foot, n);
  for (int count = 0; count < MAX_FIBRE_POINTS; count++) {
    if (sf_box_excess (&self->box, u) > MARGIN || step <= LEAST_FIBRE_STEP)
      break;
    for (gsize i = 0; i < n; i++)
      next[i] = u[i] + direction * step * frame[i] * self->scales[i];

    gboolean is_first = !(sf_distance (u, foot, n) > 0);
    double limit = (is_first ? FIRST_CORRECTION : LARGEST_CORRECTION) * step;

    if (!correct (self, level, frame + n, limit, next)) {
      step /= 2;
      continue;
    }
    for (gsize i = 0; i < n; i++)
      frame[i] = direction * (next[i] - u[i]);
    scale_and_orthonormalise (self, frame, NULL, 0);
    for (guint k = 1; k <= self->d; k++)
      sf_orthonormalise (frame + k * n, frame, k, n);
    sf_copy (u, next, n);
    add_row (rows, direction, u, n);
    step = fmin (2 * step, FIBRE_STEP);
  }
}

GArray *
sf_geometry_trace_fibre (SfGeometry *self, const double *z)
{
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (double));
  gsize n = self->n, size = (1 + self->d) * n;
  const double *healed = heal (self, z);
  g_autofree double *foot = g_new (double, n + 2 * size);
  double *frame = foot + n, *copy = frame + size;
  double level[SF_MAX_COORDS];

  if (!healed)
    return rows;
  sf_copy (foot, healed, n);
  get_tangents (self, healed, frame + n);
  sf_program_run (self->lifting, 0, z, frame);
  sf_add_scaled (frame, -1, foot, n);

  /* A lifted point on the manifold gives no heading, and then the axes are tried. */
  for (gsize i = 0;
       !(scale_and_orthonormalise (self, frame, frame + n, self->d) > ACCURACY) && i < n; i++) {
    sf_fill (frame, 0, n);
    frame[(self->box.axes[1] + i) % n] = self->scales[(self->box.axes[1] + i) % n];
  }
  if (!evolve_and_restrict (self, foot, frame + n))
    return rows;

  sf_copy (level, self->jet->value, self->d);
  add_row (rows, 1, foot, n);
  for (int direction = -1; direction <= 1; direction += 2) {
    sf_copy (copy, frame, size);
    follow_fibre (self, foot, level, copy, direction, rows);
  }
  return rows;
}

GArray *
sf_geometry_space_evenly (const SfGeometry *self, const GArray *rows, double spacing)
{
  gsize n = self->n, d = self->d, width = n + d;
  GArray *places = g_array_new (FALSE, FALSE, sizeof (double));
  g_autofree double *step = g_new (double, width);
  double travelled = spacing / 2;

  for (gsize start = width; start < rows->len; start += width) {
    const double *row = &g_array_index (rows, double, start);

    for (gsize i = 0; i < width; i++)
      step[i] = row[i] - (row - width)[i];

    double length = sf_box_length (&self->box, step);

    if (sf_box_excess (&self->box, row) > MARGIN)
      continue;
    travelled += length;
    if (travelled < spacing)
      continue;
    travelled = fmin (travelled - spacing, length);
    for (gsize i = n; i < width; i++)
      step[i] = row[i] - step[i] * travelled / length;
    g_array_append_vals (places, step + n, (guint) d);
  }
  return places;
}
