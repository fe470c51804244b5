#include "core/homotopy.h"

#include "numerics/linear.h"

/* These bound the time that a failure takes. A path that ends at a fold of P fails at nearly every
 * step; one that can be followed does so now and then, and a step that gets on takes one
 * back. */
#define MAX_STEPS 3000
#define MAX_FAILURES 40
#define LEAST_PROGRESS 1e-3 /* of such a step, as a share of the way so far */

/* Where Newton's method fails in a step below this share of the way so far, the path has met its
 * end.
 */
#define SHORTEST_STEP 1e-4

/* A failed step shrinks by more than the next success makes it grow, so that the two cannot cycle.
 */
#define STEP_GROWTH 2
#define STEP_DIVISOR 3

/* The resolution of y: a share of its size and a multiple of its rounding. It lets the tests below
 * pass where the root hardly moves, and must be far below the distance between two roots. */
#define RELATIVE_RESOLUTION 1e-3
#define RESOLUTION_IN_ROUNDING_ERRORS 10

/* The trapezoidal rule may miss the target's move by this share of it, plus so many resolutions. A
 * loop makes it miss by more than the whole move. The values were found by trial. */
#define PATH_TOLERANCE 0.5
#define PATH_RESOLUTIONS 20

/* Without rates, the target at this share of the step may miss the chord by the second share of the
 * move. The first is far from any simple fraction, after which a loop would be back; the second
 * lets a single time step of a simulator pass. */
#define PROBE_SHARE 0.38
#define PROBE_TOLERANCE 0.65

/* Either linearisation of P may miss the root's move by this share of it, plus a share of the
 * resolution; and the trace of J₀⁻¹J₁ may differ from d by the last. A jump to another sheet makes
 * the miss about 1 or more, so they must be below that. The values were found by trial. */
#define LINEARITY_TOLERANCE 0.3
#define LINEARITY_RESOLUTIONS 0.1
#define JACOBIAN_TOLERANCE 0.7

/* Below this share of its largest value so far, det Φ′ counts as passing through zero. */
#define SMALL_DETERMINANT 0.05

/* A fold is located to this share of the way, which is finer than the message tells it. */
#define FOLD_RESOLUTION 2e-3

/* A root on the way only starts the next step, so this share of its move is precise enough. */
#define CORRECTOR_TOLERANCE 0.01

typedef struct {
  SfNewton *newton;
  double t;
  SfJet *here; /* the target at the root `y` */
  SfJet *next;
  double *inverse; /* of the Jacobian at `y` */
  int orientation;
  double determinant;         /* of that Jacobian */
  double largest_determinant; /* of |det Φ′| so far */
  double *y;
  double size;                          /* of the coordinates met so far */
  double resolution;                    /* distances below this mean nothing */
  double predicted_move[SF_MAX_COORDS]; /* the linear estimate of the move to the next root */
} Homotopy;

static void
accept_root (Homotopy *self)
{
  guint d = self->newton->map->d;

  sf_copy (self->inverse, self->newton->inverse, (gsize) d * d);
  self->orientation = self->newton->orientation;
  self->determinant = sf_determinant (self->newton->jet->first, d);
  self->largest_determinant = fmax (
      self->largest_determinant, fabs (sf_determinant (self->here->first, d) / self->determinant));
  self->size = fmax (self->size, sf_norm (self->y, d));
  self->resolution = RELATIVE_RESOLUTION * self->size +
                     RESOLUTION_IN_ROUNDING_ERRORS * sf_norm (self->newton->rounding_error, d);
}

/* Whether the target's move over `ds` is the one that its rates predict. If not, it may have gone
 * round a loop on the way. */
static gboolean
path_is_resolved (Homotopy *self, double ds)
{
  guint d = self->newton->map->d;
  double move[SF_MAX_COORDS], defect[SF_MAX_COORDS], defect_in_y[SF_MAX_COORDS];

  for (guint i = 0; i < d; i++) {
    move[i] = self->next->value[i] - self->here->value[i];
    defect[i] = move[i] - ds * (self->here->rate[i] + self->next->rate[i]) / 2;
  }
  sf_apply (self->inverse, move, d, self->predicted_move);
  sf_apply (self->inverse, defect, d, defect_in_y);
  return !sf_all_finite (defect_in_y, d) ||
         sf_norm (defect_in_y, d) <= PATH_TOLERANCE * sf_norm (self->predicted_move, d) +
                                         PATH_RESOLUTIONS * self->resolution;
}

/* The same for a target without rates, by one more point of its path. */
static gboolean
path_is_straight (const Homotopy *self, const SfJet *probe)
{
  guint d = self->newton->map->d;
  double defect[SF_MAX_COORDS], defect_in_y[SF_MAX_COORDS];

  for (guint i = 0; i < d; i++)
    defect[i] = probe->value[i] - (1 - PROBE_SHARE) * self->here->value[i] -
                PROBE_SHARE * self->next->value[i];
  sf_apply (self->inverse, defect, d, defect_in_y);
  return sf_norm (defect_in_y, d) <=
         PROBE_TOLERANCE * sf_norm (self->predicted_move, d) + PATH_RESOLUTIONS * self->resolution;
}

/* Whether the target's Jacobian turns over in this step. That is harmless only if Φ′ passes through
 * zero, as it can during the fast transient. If Φ′ stays large, P(t; ·) is folding too, and beyond
 * the fold the root at hand would be the mirror image of the right one. */
static gboolean
may_cross_fold (const Homotopy *self)
{
  guint d = self->newton->map->d;
  double before = sf_determinant (self->here->first, d),
         after = sf_determinant (self->next->first, d);

  return before != 0 && (before > 0) != (after > 0) &&
         fmax (fabs (before), fabs (after)) >
             SMALL_DETERMINANT * self->largest_determinant * fabs (self->determinant);
}

/* Whether P is nearly linear between y and `root`, seen from both ends. */
static gboolean
is_on_same_sheet (const Homotopy *self, const double *root)
{
  guint d = self->newton->map->d;
  double move[SF_MAX_COORDS] = { 0 }, actual_move[SF_MAX_COORDS] = { 0 },
         backward_move[SF_MAX_COORDS], trace = 0;

  for (guint i = 0; i < d; i++) {
    move[i] = self->next->value[i] - self->here->value[i];
    actual_move[i] = root[i] - self->y[i];
    for (guint k = 0; k < d; k++)
      trace += self->inverse[i * d + k] * self->newton->jet->first[k * d + i];
  }
  sf_apply (self->newton->inverse, move, d, backward_move);

  double allowed =
      LINEARITY_TOLERANCE * sf_norm (actual_move, d) + LINEARITY_RESOLUTIONS * self->resolution;

  return fabs (trace - d) < JACOBIAN_TOLERANCE &&
         sf_distance (actual_move, self->predicted_move, d) <= allowed &&
         sf_distance (actual_move, backward_move, d) <= allowed;
}

static gboolean
move_root (Homotopy *self, GCancellable *cancellable, GError **error)
{
  guint d = self->newton->map->d;
  double length = sf_norm (self->predicted_move, d), root[SF_MAX_COORDS];
  SfNewtonProblem problem = { .t = self->t,
                              .target = self->next,
                              .order = 1,
                              .orientation = self->orientation,
                              .tolerance = CORRECTOR_TOLERANCE * length,
                              .reach = length + self->resolution };

  for (guint i = 0; i < d; i++)
    root[i] = self->y[i] + self->predicted_move[i];
  if (!sf_newton_solve (self->newton, &problem, root, cancellable, error))
    return FALSE;
  if (!is_on_same_sheet (self, root))
    return sf_fail (error, SF_ERROR_NO_CONVERGENCE, "%s", "");
  sf_copy (self->y, root, d);
  sf_jet_assign (self->here, self->next);
  accept_root (self);
  return TRUE;
}

static gboolean
fail_at (const Homotopy *self, GError *cause, double fraction, GError **error)
{
  if (may_cross_fold (self))
    return sf_fail (error, SF_ERROR_RESTRICTION,
                    _ ("The restriction is not transversal all along the step: at a healing time "
                       "of %.4g it turns back after %.0f%% of δ, so two states share one value. "
                       "Shorten δ, or measure something that keeps moving one way."),
                    self->t, floor (100 * fraction));
  if (cause && !g_error_matches (cause, SF_ERROR, SF_ERROR_NO_CONVERGENCE) &&
      !g_error_matches (cause, SF_ERROR, SF_ERROR_SINGULAR))
    return sf_fail_with (error, cause);

  g_autofree char *point = sf_map_describe_point (self->newton->map, self->y);

  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("Newton’s method finds no y at a healing time of %.4g: after %.0f%% of the step, near %s, "
         "the lifted states no longer reach the restriction wanted. Try a shorter δ, another "
         "healing time, or a lifting that covers more of the slow manifold."),
      self->t, floor (100 * fraction), point);
}

gboolean
sf_follow_root (SfNewton *newton, double t, SfPathFunc path, gpointer data, double end, double *y,
                GCancellable *cancellable, GError **error)
{
  guint d = newton->map->d;
  g_autoptr (SfJet) here = sf_jet_new (d);
  g_autoptr (SfJet) next = sf_jet_new (d);
  g_autoptr (SfJet) probe = sf_jet_new (d);
  g_autofree double *inverse = g_new (double, (gsize) d *d);
  g_autoptr (GError) cause = NULL;
  Homotopy self = {
    .newton = newton, .t = t, .here = here, .next = next, .inverse = inverse, .y = y
  };
  double s = 0, ds = end;

  if (!path (data, 0, here, cancellable, error) ||
      !sf_newton_linearise (newton, t, y, 1, cancellable, error))
    return FALSE;
  sf_newton_find_step (newton, here, y);
  accept_root (&self);

  for (int steps = 0, failures = 0; s != end; steps++) {
    double to = fabs (ds) >= fabs (end - s) ? end : s + ds;
    g_autoptr (GError) failure = NULL;

    if (steps == MAX_STEPS || failures >= MAX_FAILURES || to == s)
      return fail_at (&self, cause, s / end, error);
    ds = to - s;

    /* Without the target there is nothing to solve for. */
    if (!path (data, to, next, cancellable, error))
      return FALSE;

    gboolean may_fold = may_cross_fold (&self);

    if (may_fold && fabs (ds) < FOLD_RESOLUTION * fabs (s))
      return fail_at (&self, NULL, s / end, error);

    gboolean is_resolved = !may_fold && path_is_resolved (&self, ds);

    if (is_resolved && newton->map->is_black_box && isnan (next->rate[0])) {
      if (!path (data, s + PROBE_SHARE * ds, probe, cancellable, error))
        return FALSE;
      is_resolved = path_is_straight (&self, probe);
    }
    if (is_resolved && move_root (&self, cancellable, &failure)) {
      if (failures > 0 && fabs (ds) > LEAST_PROGRESS * fabs (s))
        failures--;
      s = to;
      ds *= STEP_GROWTH;
      continue;
    }
    ds /= STEP_DIVISOR;
    if (!failure)
      continue;
    g_clear_error (&cause);
    cause = g_steal_pointer (&failure);
    if (sf_error_is_cancelled (cause) || cause->code == SF_ERROR_TOO_MANY_STEPS ||
        fabs (ds) < SHORTEST_STEP * fabs (s))
      return fail_at (&self, cause, s / end, error);
    failures++;
  }
  return TRUE;
}

typedef struct {
  const SfJet *from;
  const SfJet *to;
} Line;

static gboolean
along_line (gpointer data, double s, SfJet *target, GCancellable *cancellable, GError **error)
{
  const Line *line = data;

  for (guint i = 0; i < target->d; i++) {
    target->rate[i] = line->to->value[i] - line->from->value[i];
    target->value[i] = line->from->value[i] + s * target->rate[i];
    target->noise[i] = line->to->noise[i];
  }
  return TRUE;
}

gboolean
sf_invert_map (SfNewton *newton, double t, const SfJet *value, guint order, double *y,
               GCancellable *cancellable, GError **error)
{
  g_autoptr (SfJet) start = sf_jet_new (value->d);
  Line line = { .from = start, .to = value };
  SfNewtonProblem problem = { .t = t, .target = value, .order = order };

  if (!sf_map_evaluate (newton->map, t, y, 1, start, cancellable, error))
    return FALSE;
  if (!sf_follow_root (newton, t, along_line, &line, 1, y, cancellable, error))
    return FALSE;
  return sf_newton_solve (newton, &problem, y, cancellable, error);
}

/* By Lagrange's polynomial. */
static void
extrapolate (const SfRootHistory *self, double s, guint d, double *guess)
{
  sf_fill (guess, 0, d);
  for (guint i = 0; i < self->count; i++) {
    double weight = 1;

    for (guint k = 0; k < self->count; k++)
      weight *= k == i ? 1 : (s - self->places[k]) / (self->places[i] - self->places[k]);
    sf_add_scaled (guess, weight, self->roots[i], d);
  }
}

static void
keep_root (SfRootHistory *self, double s, const double *y, guint d)
{
  if (self->count > 0 && self->places[0] == s) {
    sf_copy (self->roots[0], y, d);
    return;
  }
  self->count = MIN (self->count + 1, SF_KEPT_ROOTS);
  for (guint k = self->count - 1; k > 0; k--) {
    self->places[k] = self->places[k - 1];
    sf_copy (self->roots[k], self->roots[k - 1], d);
  }
  self->places[0] = s;
  sf_copy (self->roots[0], y, d);
}

/* A root counts if it lies where it was predicted, to a share of its move. */
gboolean
sf_find_predicted_root (SfNewton *newton, SfRootHistory *history, double s, double t,
                        const SfJet *value, double *y, GCancellable *cancellable)
{
  guint d = newton->map->d;
  double guess[SF_MAX_COORDS], root[SF_MAX_COORDS];
  SfNewtonProblem problem = { .t = t, .target = value, .order = 1 };

  extrapolate (history, s, d, guess);
  sf_copy (root, guess, d);
  problem.reach =
      sf_distance (guess, history->roots[0], d) + RELATIVE_RESOLUTION * sf_norm (guess, d);
  if (history->count < 2 || !sf_all_finite (guess, d) ||
      !sf_newton_solve (newton, &problem, root, cancellable, NULL) ||
      sf_distance (root, guess, d) >
          LINEARITY_TOLERANCE * sf_distance (root, history->roots[0], d) +
              LINEARITY_RESOLUTIONS * RELATIVE_RESOLUTION * sf_norm (root, d))
    return FALSE;
  sf_copy (y, root, d);
  keep_root (history, s, y, d);
  return TRUE;
}

gboolean
sf_invert_map_in_turn (SfNewton *newton, SfRootHistory *history, double s, double t,
                       const SfJet *value, double *y, GCancellable *cancellable, GError **error)
{
  if (sf_find_predicted_root (newton, history, s, t, value, y, cancellable))
    return TRUE;
  if (!sf_invert_map (newton, t, value, 1, y, cancellable, error))
    return FALSE;
  keep_root (history, s, y, value->d);
  return TRUE;
}
