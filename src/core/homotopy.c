#include "core/homotopy.h"

#include "numerics/linear.h"

#define MAX_STEPS 3000
#define MAX_FAILURES 40

typedef struct {
  SfNewton *newton;
  double t;
  SfJet *here; /* the target at the root `y` */
  SfJet *next;
  double *inverse; /* of the Jacobian at `y` */
  int orientation;
  double determinant;
  double largest_stretch; /* of |det Φ′| so far */
  double *y;
  double size;                  /* of the coordinates met so far */
  double slack;                 /* distances below this mean nothing */
  double stride[SF_MAX_COORDS]; /* the linear estimate of the move to the next root */
} Follower;

static void
stand_at_root (Follower *self)
{
  guint d = self->newton->map->d;

  sf_copy (self->inverse, self->newton->inverse, (gsize) d * d);
  self->orientation = self->newton->orientation;
  self->determinant = sf_determinant (self->newton->jet->first, d);
  self->largest_stretch = fmax (self->largest_stretch,
                                fabs (sf_determinant (self->here->first, d) / self->determinant));
  self->size = fmax (self->size, sf_norm (self->y, d));
  self->slack = 1e-3 * self->size + 10 * sf_norm (self->newton->rounding_error, d);
}

/* Whether the target's move over `ds` is the one that its rates foretell. If not, it may have gone
 * round a loop on the way. */
static gboolean
path_is_resolved (Follower *self, double ds)
{
  guint d = self->newton->map->d;
  double move[SF_MAX_COORDS], surprise[SF_MAX_COORDS], pulled[SF_MAX_COORDS];

  for (guint i = 0; i < d; i++) {
    move[i] = self->next->value[i] - self->here->value[i];
    surprise[i] = move[i] - ds * (self->here->rate[i] + self->next->rate[i]) / 2;
  }
  sf_apply (self->inverse, move, d, self->stride);
  sf_apply (self->inverse, surprise, d, pulled);
  return !sf_all_finite (pulled, d) ||
         sf_norm (pulled, d) <= 0.5 * sf_norm (self->stride, d) + 20 * self->slack;
}

/* Whether the target's Jacobian turns over in this step. That is harmless only if Φ′ passes through
 * zero, as it can during the fast transient. If Φ′ stays large, P(t; ·) is folding too, and beyond
 * the fold the root at hand would be the mirror image of the right one. */
static gboolean
may_cross_fold (const Follower *self)
{
  guint d = self->newton->map->d;
  double before = sf_determinant (self->here->first, d),
         after = sf_determinant (self->next->first, d);

  return before != 0 && (before > 0) != (after > 0) &&
         fmax (fabs (before), fabs (after)) >
             0.05 * self->largest_stretch * fabs (self->determinant);
}

/* Whether P is nearly linear between y and `root`, seen from both ends. */
static gboolean
is_on_same_sheet (const Follower *self, const double *root)
{
  guint d = self->newton->map->d;
  double move[SF_MAX_COORDS] = { 0 }, made[SF_MAX_COORDS] = { 0 }, back[SF_MAX_COORDS],
         likeness = 0;

  for (guint i = 0; i < d; i++) {
    move[i] = self->next->value[i] - self->here->value[i];
    made[i] = root[i] - self->y[i];
    for (guint k = 0; k < d; k++)
      likeness += self->inverse[i * d + k] * self->newton->jet->first[k * d + i];
  }
  sf_apply (self->newton->inverse, move, d, back);

  double allowed = 0.3 * sf_norm (made, d) + 0.1 * self->slack;

  return fabs (likeness - d) < 0.7 && sf_distance (made, self->stride, d) <= allowed &&
         sf_distance (made, back, d) <= allowed;
}

static gboolean
move_root (Follower *self, GCancellable *cancellable, GError **error)
{
  guint d = self->newton->map->d;
  double length = sf_norm (self->stride, d), root[SF_MAX_COORDS];
  SfNewtonProblem problem = { self->t, self->next, 1, self->orientation,
                              .tolerance = 0.01 * length };

  for (guint i = 0; i < d; i++)
    root[i] = self->y[i] + self->stride[i];
  if (!sf_newton_solve (self->newton, &problem, root, cancellable, error))
    return FALSE;
  if (!is_on_same_sheet (self, root))
    return sf_fail (error, SF_ERROR_NO_CONVERGENCE, "%s", "");
  sf_copy (self->y, root, d);
  sf_jet_assign (self->here, self->next);
  stand_at_root (self);
  return TRUE;
}

static gboolean
give_up (const Follower *self, GError *cause, double fraction, GError **error)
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
  g_autofree double *inverse = g_new (double, (gsize) d *d);
  g_autoptr (GError) cause = NULL;
  Follower self = {
    .newton = newton, .t = t, .here = here, .next = next, .inverse = inverse, .y = y
  };
  double s = 0, ds = end;

  if (!path (data, 0, here, cancellable, error) ||
      !sf_newton_linearise (newton, t, y, 1, cancellable, error))
    return FALSE;
  sf_newton_find_step (newton, here, y);
  stand_at_root (&self);

  for (int steps = 0, failures = 0; s != end; steps++) {
    double to = fabs (ds) >= fabs (end - s) ? end : s + ds;
    g_autoptr (GError) failure = NULL;

    if (steps == MAX_STEPS || failures >= MAX_FAILURES || to == s)
      return give_up (&self, cause, s / end, error);
    ds = to - s;

    /* Without the target there is nothing to solve for. */
    if (!path (data, to, next, cancellable, error))
      return FALSE;
    if (may_cross_fold (&self) && fabs (ds) < 2e-3 * fabs (s))
      return give_up (&self, NULL, s / end, error);
    if (!may_cross_fold (&self) && path_is_resolved (&self, ds) &&
        move_root (&self, cancellable, &failure)) {
      failures -= failures > 0 && fabs (ds) > 1e-3 * fabs (s);
      s = to;
      ds *= 2;
      continue;
    }
    ds /= 3;
    if (!failure)
      continue;
    g_clear_error (&cause);
    cause = g_steal_pointer (&failure);
    failures +=
        sf_error_is_cancelled (cause) || cause->code == SF_ERROR_TOO_MANY_STEPS ? MAX_FAILURES : 1;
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
  Line line = { start, value };
  SfNewtonProblem problem = { .t = t, .target = value, .order = order };

  return sf_map_evaluate (newton->map, t, y, 0, start, cancellable, error) &&
         sf_follow_root (newton, t, along_line, &line, 1, y, cancellable, error) &&
         sf_newton_solve (newton, &problem, y, cancellable, error);
}
