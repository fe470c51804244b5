#include "core/branch.h"

#include "numerics/linear.h"

/* In units of the scales. */
#define FIRST_STEP 0.01
#define LONGEST_STEP 0.035
#define SHORTEST_STEP 1e-7
#define CROSSING_STEP 0.001
#define TOLERANCE 1e-9
#define LAGGING_TOLERANCE 1e-6 /* a lifting that uses the previous point is off by far more */
#define FAR 1e6

/* The cosine of the largest turn in one step. */
#define STRAIGHT 0.98

typedef struct {
  SfMapFamily *family;
  const SfEquilibrium *start;
  SfEquilibrium *last, *next;
  double bend[SF_MAX_COORDS + 1]; /* the derivative of the tangent along the last step */
  double low, high;
  SfBranchFunc on_point;
  gpointer data;
} Tracer;

static double
measure (const SfMapFamily *family, const SfEquilibrium *a, const SfEquilibrium *b, double *chord)
{
  for (guint i = 0; i <= family->d; i++)
    chord[i] = (b->w[i] - a->w[i]) / family->scales[i];
  return sf_norm (chord, family->d + 1);
}

typedef struct {
  enum {
    BY_TANGENT,
    BY_GROWTH,
    BY_DETERMINANT
  } measure;
  guint index;
} Test;

static double
apply_test (Test test, const SfEquilibrium *point)
{
  return test.measure == BY_TANGENT  ? point->tangent[test.index]
         : test.measure == BY_GROWTH ? point->growth[test.index]
                                     : point->determinant;
}

/* Hermite's cubic through both ends of the step; their chord for a `length` of NaN. */
static void
interpolate (const Tracer *self, double length, double s, SfEquilibrium *point)
{
  const SfEquilibrium *a = self->last, *b = self->next;

  for (guint i = 0; i <= self->family->d; i++)
    point->w[i] = isnan (length) ? a->w[i] + s * (b->w[i] - a->w[i])
                                 : a->w[i] + s * s * (3 - 2 * s) * (b->w[i] - a->w[i]) +
                                       length * self->family->scales[i] * s * (1 - s) *
                                           ((1 - s) * a->tangent[i] - s * b->tangent[i]);
}

/* Finds the zero of a test between the last point and the next by the Illinois method, and reports
 * it. */
static gboolean
locate (const Tracer *self, Test test, SfPointKind kind, GError **error)
{
  SfMapFamily *family = self->family;
  g_autoptr (SfEquilibrium) best = NULL;
  double chord[SF_MAX_COORDS + 1], length = measure (family, self->last, self->next, chord);
  double places[] = { 0, 1 },
         values[] = { apply_test (test, self->last), apply_test (test, self->next) },
         rise = fabs (values[1] - values[0]);
  gboolean crosses = (self->last->determinant > 0) != (self->next->determinant > 0);
  double enough = family->uses_previous ? 1e-6 : 1e-10, miss = INFINITY;

  for (int count = 0, side = -1;
       count < 14 && miss > enough && (places[1] - places[0]) * length > enough; count++) {
    g_autoptr (SfEquilibrium) trial = sf_equilibrium_new (family);
    double s = places[0] + (places[1] - places[0]) * values[0] / (values[0] - values[1]);

    interpolate (self, crosses ? NAN : length, s, trial);

    /* At a branch point the equations are singular: tangents are poor, and Newton's method would
     * spoil the guess. */
    gboolean solved =
        crosses ? sf_equilibrium_inspect (trial, family, self->last, self->last->tangent, NULL)
                : sf_equilibrium_correct (trial, family, self->last, self->last->tangent,
                                          0.01 * TOLERANCE, NULL) > 0;

    if (g_cancellable_set_error_if_cancelled (family->cancellable, error))
      return FALSE;
    if (!solved)
      break;

    double value = apply_test (test, trial);
    int moved = (value > 0) != (values[0] > 0);

    values[!moved] *= moved == side ? 0.5 : 1;
    values[moved] = value;
    places[moved] = s;
    side = moved;
    if (fabs (value) / rise * length < miss) {
      miss = fabs (value) / rise * length;
      g_clear_pointer (&best, sf_equilibrium_free);
      best = g_steal_pointer (&trial);
    }
  }
  if (!best)
    return sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                    _ ("Stability changes there, but the point could not be located."));
  best->kind = test.measure == BY_GROWTH && best->turns[test.index] ? SF_POINT_HOPF : kind;
  best->unstable = MAX (self->last->unstable, self->next->unstable);
  self->on_point (best, self->data);
  return TRUE;
}

static gboolean
report_events (const Tracer *self, GError **error)
{
  const SfEquilibrium *a = self->last, *b = self->next;
  guint d = self->family->d;
  gboolean crosses = (a->determinant > 0) != (b->determinant > 0);

  if (!crosses && (a->tangent[d] > 0) != (b->tangent[d] > 0))
    return locate (self, (Test){ BY_TANGENT, d }, SF_POINT_FOLD, error);
  if (a->unstable != b->unstable)
    return locate (self, (Test){ BY_GROWTH, MIN (a->unstable, b->unstable) }, SF_POINT_BRANCH,
                   error);
  return !crosses || locate (self, (Test){ BY_DETERMINANT, 0 }, SF_POINT_BRANCH, error);
}

/* Whether the step may have leapt to another branch, or over two special points. */
static gboolean
is_too_long (const Tracer *self, double step)
{
  const SfEquilibrium *a = self->last, *b = self->next;
  guint d = self->family->d,
        change = MAX (a->unstable, b->unstable) - MIN (a->unstable, b->unstable);
  gboolean turns = (a->tangent[d] > 0) != (b->tangent[d] > 0),
           crosses = (a->determinant > 0) != (b->determinant > 0);

  return step > 1e-4 && (sf_dot (a->tangent, b->tangent, d + 1) < STRAIGHT || change > 2 ||
                         (change == 2 && (turns || crosses)) || (change == 0 && turns != crosses) ||
                         (crosses && step > CROSSING_STEP) || a->orientation != b->orientation);
}

/* A point that lies far from its guess belongs to another branch. A lifting that changes from point
 * to point needs some slack. */
static guint
correct (const Tracer *self, const double *normal, double step, GError **error)
{
  SfEquilibrium guess = *self->next;
  double chord[SF_MAX_COORDS + 1];
  guint count =
      sf_equilibrium_correct (self->next, self->family, self->last, normal,
                              self->family->uses_previous ? LAGGING_TOLERANCE : TOLERANCE, error);

  return count == 0 || measure (self->family, &guess, self->next, chord) <
                           fmax (0.45 * step, self->family->uses_previous ? 0.012 : 1e-5)
             ? count
             : (guint) sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                                _ ("The next equilibrium does not join up with it. The model may "
                                   "not be smooth there, or the lifting may need more healing."));
}

/* A step that would leave the range ends on its edge. Returns the iterations, or 0. */
static guint
take_step (Tracer *self, double step, gboolean *at_edge, GError **error)
{
  SfMapFamily *family = self->family;
  const SfEquilibrium *a = self->last;
  SfEquilibrium *b = self->next;
  guint d = family->d, count = 1;
  double normal[SF_MAX_COORDS + 1] = { 0 };

  for (guint i = 0; i <= d; i++)
    b->w[i] = a->w[i] + step * family->scales[i] * (a->tangent[i] + 0.5 * step * self->bend[i]);
  if (b->w[d] > self->low && b->w[d] < self->high)
    count = correct (self, a->tangent, step, error);
  *at_edge = count > 0 && !(b->w[d] > self->low && b->w[d] < self->high);
  if (!*at_edge)
    return count;

  double edge = CLAMP (b->w[d], self->low, self->high),
         share = (edge - a->w[d]) / (b->w[d] - a->w[d]);

  for (guint i = 0; i < d; i++)
    b->w[i] = a->w[i] + share * (b->w[i] - a->w[i]);
  b->w[d] = edge;
  normal[d] = edge == self->high ? 1 : -1;
  count = correct (self, normal, step, error);
  b->w[d] = edge;
  return count;
}

static gboolean
passes_start (const Tracer *self)
{
  double chord[SF_MAX_COORDS + 1], step = measure (self->family, self->last, self->next, chord);
  double before = measure (self->family, self->last, self->start, chord);

  return before > 0 &&
         before + measure (self->family, self->start, self->next, chord) < 1.02 * step;
}

static SfBranchEnd
trace (Tracer *self, GError **error)
{
  guint d = self->family->d;
  double step = FIRST_STEP, chord[SF_MAX_COORDS + 1];

  if (self->last->w[d] == (self->last->tangent[d] > 0 ? self->high : self->low))
    return SF_END_RANGE;
  for (guint count = 0; count < SF_MAX_BRANCH_POINTS;) {
    g_autoptr (GError) failure = NULL;
    gboolean at_edge;
    guint iterations = take_step (self, step, &at_edge, &failure);

    if (failure && (sf_error_is_cancelled (failure) ||
                    step < (self->family->uses_previous ? 1e-4 : SHORTEST_STEP))) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return SF_END_FAILURE;
    }
    if (failure || is_too_long (self, step)) {
      step *= 0.4;
      continue;
    }
    if (self->next->orientation != self->last->orientation)
      return SF_END_COORDINATES;
    if (passes_start (self))
      return SF_END_LOOP;
    if (!report_events (self, error))
      return SF_END_FAILURE;
    self->on_point (self->next, self->data);
    count++;

    double length = measure (self->family, self->last, self->next, chord),
           reach = measure (self->family, self->start, self->next, chord);
    SfEquilibrium *spare = self->last;

    if (at_edge || reach > FAR)
      return at_edge ? SF_END_RANGE : SF_END_INFINITY;
    for (guint i = 0; i <= d; i++)
      self->bend[i] = (self->next->tangent[i] - self->last->tangent[i]) / length;
    self->last = self->next;
    self->next = spare;
    step = fmin (step * (iterations <= 4 ? 1.5 : 1), LONGEST_STEP * fmax (1, 3 * (reach - 1)));
    step = fmin (step, fmax (0.15 / sf_norm (self->bend, d + 1), 1e-4));
  }
  return SF_END_LENGTH;
}

SfBranchEnd
sf_branch_follow (SfMapFamily *family, const SfEquilibrium *start, int direction, double low,
                  double high, SfBranchFunc on_point, gpointer data, GError **error)
{
  g_autoptr (SfEquilibrium) first = sf_equilibrium_copy (start, family);
  g_autoptr (SfEquilibrium) second = sf_equilibrium_new (family);
  Tracer self = { family, start, first, second, { 0 }, low, high, on_point, data };

  first->determinant *= direction;
  for (guint i = 0; i <= family->d; i++)
    first->tangent[i] *= direction;
  return trace (&self, error);
}
