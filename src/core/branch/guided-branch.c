#include "core/branch/guided-branch.h"

#include "core/homotopy.h"
#include "numerics/linear.h"

/* A start from scratch costs several points, so it is tried at so many places of a branch. */
#define STARTS 16

/* The parameter is held unless the branch is steeper than this, in its units. */
#define STEEP 3

/* Close to a bifurcation, one point may fail where the next does not. */
#define MOST_FAILURES 2

/* As for any branch. */
#define TOLERANCE 1e-9
#define LAGGING_TOLERANCE 1e-6

typedef struct {
  SfMapFamily *family;
  const SfGuide *guide;
  gboolean *is_found;
  guint special_index;
  GError *failure;
} Walk;

static GError **
first_failure (Walk *self)
{
  return self->failure ? NULL : &self->failure;
}

/* The coordinates whose lifted state has the point's restrictions; or else those of the guide. */
static void
guess_coordinates (const Walk *self, const SfGuidePoint *point, double *w)
{
  SfMapFamily *family = self->family;
  g_autoptr (SfMap) map = family->make_map (family->data, point->parameter, NULL, NULL);
  g_autoptr (SfJet) target = sf_jet_new (family->d);
  g_auto (SfNewton) newton = { 0 };

  sf_copy (w, self->guide->x, family->d);
  w[family->d] = point->parameter;
  if (!map)
    return;
  sf_newton_init (&newton, map);
  sf_copy (target->value, point->restrictions, family->d);
  if (!sf_invert_map (&newton, 0, target, 1, w, family->cancellable, NULL))
    sf_copy (w, self->guide->x, family->d);
}

static gboolean
is_steep (const Walk *self, guint from, guint to)
{
  const SfGuidePoint *a = &self->guide->points[from], *b = &self->guide->points[to];
  const double *units = self->guide->units;
  guint d = self->family->d;

  for (guint i = 0; i < d; i++)
    if (fabs (b->restrictions[i] - a->restrictions[i]) / units[i] >
        STEEP * fabs (b->parameter - a->parameter) / units[d])
      return TRUE;
  return FALSE;
}

/* The length along the tangent that brings the healed point nearest to the target. */
static double
find_step (const Walk *self, const SfEquilibrium *from, const SfGuidePoint *target,
           gboolean holds_parameter)
{
  guint d = self->family->d;
  double product = 0, square = 0;

  for (guint i = holds_parameter ? d : 0; i <= d; i++) {
    double way =
        i < d ? target->restrictions[i] - from->healed[i] : target->parameter - from->point.w[d];
    double slope = from->direction[i] / self->guide->units[i];

    product += slope * way / self->guide->units[i];
    square += slope * slope;
  }
  return product / square;
}

/* The coarse point for one index from that of another, whose tangent is turned toward it; or NULL.
 */
static SfEquilibrium *
take_step (Walk *self, SfEquilibrium *from, guint start, guint index)
{
  SfMapFamily *family = self->family;
  const SfGuidePoint *target = &self->guide->points[index];
  g_autoptr (SfEquilibrium) next = sf_equilibrium_new (family);
  double normal[SF_MAX_COORDS + 1] = { 0 };
  guint d = family->d;
  gboolean holds_parameter = !is_steep (self, start, index);
  double step = find_step (self, from, target, holds_parameter);

  if (!isfinite (step) || target->is_out_of_reach)
    return NULL;
  if (step < 0)
    sf_equilibrium_reverse (from, family);
  for (guint i = 0; i <= d; i++)
    next->point.w[i] = from->point.w[i] + fabs (step) * family->scales[i] * from->point.tangent[i];
  if (holds_parameter) {
    next->point.w[d] = target->parameter;
    normal[d] = copysign (1, from->point.tangent[d]);
  } else
    sf_copy (normal, from->point.tangent, d + 1);
  if (!sf_equilibrium_correct (next, family, from, normal,
                               family->uses_previous ? LAGGING_TOLERANCE : TOLERANCE,
                               first_failure (self)))
    return NULL;
  if (holds_parameter)
    next->point.w[d] = target->parameter;
  self->is_found[index] = self->guide->accept (index, next, holds_parameter, self->guide->data);
  return self->is_found[index] ? g_steal_pointer (&next) : NULL;
}

static void
on_special_point (const SfBranchPoint *point, gpointer data)
{
  const Walk *self = data;

  self->guide->on_special_point (self->special_index, (const SfEquilibrium *) point,
                                 self->guide->data);
}

static void
walk (Walk *self, const SfEquilibrium *seed, guint start, int direction)
{
  g_autoptr (SfEquilibrium) last = sf_equilibrium_copy (seed, self->family);
  guint failures = 0;

  /* Counting down past 0 wraps round, and so ends the loop too. */
  for (guint index = start + (guint) direction;
       index < self->guide->count && !self->is_found[index] && failures < MOST_FAILURES;
       index += (guint) direction) {
    SfEquilibrium *next = take_step (self, last, start, index);

    failures = next ? 0 : failures + 1;
    if (!next)
      continue;
    self->special_index = MIN (start, index);
    if (next->point.orientation == last->point.orientation)
      sf_branch_find_special_point (&self->family->problem, &last->point, &next->point,
                                    on_special_point, self, NULL);
    sf_equilibrium_free (last);
    last = next;
    start = index;
  }
}

static void
start_at (Walk *self, guint index, const double *guess)
{
  SfMapFamily *family = self->family;
  g_autoptr (SfEquilibrium) seed = sf_equilibrium_new (family);

  sf_copy (seed->point.w, guess, family->d + 1);
  if (!sf_equilibrium_find_near (seed, family, first_failure (self)))
    return;
  seed->point.w[family->d] = guess[family->d];
  self->is_found[index] = self->guide->accept (index, seed, TRUE, self->guide->data);
  for (int direction = -1; direction <= 1 && self->is_found[index]; direction += 2)
    walk (self, seed, index, direction);
}

static guint
find_nearest (const SfGuide *guide)
{
  guint nearest = 0;

  for (guint k = 1; k < guide->count; k++)
    if (fabs (guide->points[k].parameter - guide->parameter) <
        fabs (guide->points[nearest].parameter - guide->parameter))
      nearest = k;
  return nearest;
}

GError *
sf_follow_guide (SfMapFamily *family, const SfGuide *guide)
{
  guint d = family->d, starts = MIN (STARTS, guide->count);
  g_autofree gboolean *is_found = g_new0 (gboolean, guide->count);
  g_autofree double *guesses = g_new (double, (gsize) starts *(d + 1));
  g_autofree guint *indices = g_new (guint, starts);
  Walk self = { .family = family, .guide = guide, .is_found = is_found };

  for (gsize k = 0; k < starts; k++) {
    double *guess = guesses + k * (d + 1);

    indices[k] = k == 0 ? find_nearest (guide)
                        : (guint) ((2 * k - 1) * guide->count / (2 * (gsize) (starts - 1)));
    guess_coordinates (&self, &guide->points[indices[k]], guess);
    for (guint i = 0; i < d; i++)
      family->scales[i] = fmax (family->scales[i], fabs (guess[i] - guesses[i]));
  }
  for (gsize k = 0; k < starts && !g_cancellable_is_cancelled (family->cancellable); k++)
    if (!is_found[indices[k]] && !guide->points[indices[k]].is_out_of_reach)
      start_at (&self, indices[k], guesses + k * (d + 1));
  return self.failure;
}
