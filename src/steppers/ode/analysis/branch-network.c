#include "steppers/ode/analysis/branch-network.h"

#include "numerics/linear.h"

/* More than this no figure can tell apart. */
#define MOST_BRANCHES 12

/* The first step onto a crossing branch. The branch that is left bends away from its tangent by the
 * square of the distance, so it cannot be met within the reach that is allowed. */
#define SWITCHING_STEP 1e-4
#define SWITCHING_REACH 3e-3

/* Branch points are found to ten digits, and to half of them where a branch turns in one. */
#define SAME_BRANCH_POINT 1e-5

/* In longest steps. A branch strays from the chords between its points by a fortieth of a step at
 * most, so a point this near a chord lies on it. Points this near each other show nothing new. */
#define NEAR 0.1

/* The cosine of a turn that is worth a point, however short the way: about 6°. */
#define VISIBLE_TURN 0.995

/* A model often ceases to be defined just at the edge of a range, such as a rate of 0. */
#define AT_EDGE 1e-6

#define TOLERANCE 1e-12

static void
branch_free (gpointer data)
{
  SfTracedBranch *self = data;

  g_ptr_array_unref (self->points);
  g_clear_error (&self->failures[0]);
  g_clear_error (&self->failures[1]);
  g_free (self);
}

void
sf_branch_network_init (SfBranchNetwork *self, SfEquilibriumProblem *problem, SfRange range,
                        double marked_value)
{
  *self = (SfBranchNetwork){ .problem = problem,
                             .range = range,
                             .marked_value = marked_value,
                             .branches = g_ptr_array_new_with_free_func (branch_free),
                             .degenerate_value = NAN };
}

void
sf_branch_network_clear (SfBranchNetwork *self)
{
  g_clear_pointer (&self->branches, g_ptr_array_unref);
}

static SfBranchPoint *
copy_point (const SfBranchNetwork *self, const SfBranchPoint *from)
{
  return self->problem->parent.klass->new_point (&self->problem->parent, from);
}

static GPtrArray *
new_points (const SfBranchNetwork *self)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) self->problem->parent.klass->free_point);
}

static double
distance (const SfBranchNetwork *self, const SfBranchPoint *a, const SfBranchPoint *b)
{
  return sf_equilibrium_problem_distance (self->problem, a->w, b->w);
}

/* Corrects a point at its own parameter. */
static gboolean
correct_in_place (const SfBranchNetwork *self, SfBranchPoint *point, int direction, GError **error)
{
  SfBranchProblem *problem = &self->problem->parent;
  g_autofree double *normal = g_new0 (double, problem->n + 1);
  double p = point->w[problem->n];

  normal[problem->n] = direction;

  gboolean ok = problem->klass->correct (problem, point, NULL, normal, TOLERANCE, error) > 0;

  point->w[problem->n] = p;
  return ok;
}

typedef struct {
  const SfBranchNetwork *network;
  GPtrArray *points;
} Collector;

static void
add_marked_point (const Collector *self, const SfBranchPoint *a, const SfBranchPoint *b)
{
  const SfBranchNetwork *network = self->network;
  guint n = network->problem->parent.n;
  double share = (network->marked_value - a->w[n]) / (b->w[n] - a->w[n]);
  double margin = SAME_BRANCH_POINT / distance (network, a, b);

  /* Next to a special point, that will do. */
  if (!(share > 0 && share < 1) || (a->kind != SF_POINT_REGULAR && share < margin) ||
      (b->kind != SF_POINT_REGULAR && share > 1 - margin))
    return;

  SfBranchPoint *point = copy_point (network, a);

  for (guint i = 0; i < n; i++)
    point->w[i] += share * (b->w[i] - a->w[i]);
  point->w[n] = network->marked_value;
  if (correct_in_place (network, point, b->w[n] > a->w[n] ? 1 : -1, NULL) &&
      fmax (distance (network, a, point), distance (network, point, b)) <= distance (network, a, b))
    g_ptr_array_add (self->points, point);
  else
    network->problem->parent.klass->free_point (point);
}

static void
collect (const SfBranchPoint *point, gpointer data)
{
  const Collector *self = data;
  const SfBranchPoint *last = self->points->pdata[self->points->len - 1];
  SfBranchPoint *copy = copy_point (self->network, point);

  /* The tangent at a branch point could be that of either branch. */
  if (point->kind == SF_POINT_BRANCH)
    sf_copy (copy->tangent, last->tangent, self->network->problem->parent.n + 1);
  add_marked_point (self, last, point);
  g_ptr_array_add (self->points, copy);
  if (self->network->on_point)
    self->network->on_point (self->network->data);
}

/* The points from `start` on, with that as the first. */
static GPtrArray *
follow (SfBranchNetwork *self, const SfBranchPoint *start, SfTracedBranch *branch, guint way)
{
  SfBranchEnd *end = &branch->ends[way];
  GError **failure = &branch->failures[way];
  SfBranchProblem *problem = &self->problem->parent;
  Collector collector = { self, new_points (self) };

  self->ways[way] = collector.points;
  g_ptr_array_add (collector.points, copy_point (self, start));
  *end = sf_branch_follow (problem, start, 1, self->range, collect, &collector, failure);
  if (*end == SF_END_LOOP)
    collect (start, &collector);

  double p = ((SfBranchPoint *) collector.points->pdata[collector.points->len - 1])->w[problem->n];

  if (*end == SF_END_FAILURE &&
      fmin (p - self->range.low, self->range.high - p) < AT_EDGE * problem->scales[problem->n]) {
    *end = SF_END_RANGE;
    g_clear_error (failure);
  }
  return collector.points;
}

static gboolean
must_keep (const SfBranchNetwork *self, const GPtrArray *points, guint index)
{
  const SfBranchPoint *point = points->pdata[index];

  return index == 0 || index + 1 == points->len || point->kind != SF_POINT_REGULAR ||
         point->w[self->problem->parent.n] == self->marked_value;
}

/* Steps crowd where they close in on a branch point or a corner. */
static void
thin_out (const SfBranchNetwork *self, GPtrArray *points)
{
  double near = NEAR * self->problem->parent.longest_step;
  guint n = self->problem->parent.n;

  for (guint k = 1; k + 1 < points->len;) {
    const SfBranchPoint *before = points->pdata[k - 1], *point = points->pdata[k],
                        *after = points->pdata[k + 1];
    guint kept = k + 1;

    while (!must_keep (self, points, kept))
      kept++;

    gboolean is_crowded =
        distance (self, before, point) < near || distance (self, point, points->pdata[kept]) < near;
    gboolean is_straight = sf_dot (before->tangent, after->tangent, n + 1) > VISIBLE_TURN;

    if (!must_keep (self, points, k) && is_crowded && is_straight)
      g_ptr_array_remove_index (points, k);
    else
      k++;
  }
}

/* Joins the branch backward from one point and forward from another. Between them lies `middle`, or
 * they are the same place if that is NULL. Either may be NULL itself. */
static void
add_branch (SfBranchNetwork *self, const SfBranchPoint *backward, const SfBranchPoint *middle,
            const SfBranchPoint *forward)
{
  SfTracedBranch *branch = g_new0 (SfTracedBranch, 1);
  g_autoptr (GPtrArray) before = backward ? follow (self, backward, branch, 0) : new_points (self);

  branch->points = self->ways[0] = new_points (self);
  branch->ends[1] = branch->ends[0] == SF_END_LOOP ? SF_END_LOOP : SF_END_RANGE;
  while (before->len > 0) {
    SfBranchPoint *point = g_ptr_array_steal_index (before, before->len - 1);

    sf_branch_point_reverse (point, self->problem->parent.n);
    g_ptr_array_add (branch->points, point);
  }
  if (branch->ends[0] != SF_END_LOOP) {
    if (middle)
      g_ptr_array_add (branch->points, copy_point (self, middle));
    else
      g_ptr_array_remove_index (branch->points, branch->points->len - 1);
    if (forward)
      g_ptr_array_extend_and_steal (branch->points, follow (self, forward, branch, 1));
  }
  self->ways[0] = self->ways[1] = NULL;
  thin_out (self, branch->points);
  g_ptr_array_add (self->branches, branch);
}

GPtrArray *
sf_branch_network_list_failures (const SfBranchNetwork *self)
{
  GPtrArray *ends = g_ptr_array_new ();

  for (guint b = 0; b < self->branches->len; b++) {
    const SfTracedBranch *branch = self->branches->pdata[b];

    for (guint end = 0; end < 2; end++)
      if (branch->ends[end] == SF_END_FAILURE)
        g_ptr_array_add (ends, branch->points->pdata[end * (branch->points->len - 1)]);
  }
  return ends;
}

static guint
count_visits (const SfBranchNetwork *self, guint n_branches, const SfBranchPoint *crossing)
{
  guint count = 0;

  for (guint b = 0; b < n_branches; b++) {
    const GPtrArray *points = ((const SfTracedBranch *) self->branches->pdata[b])->points;

    for (guint k = 0; k < points->len; k++)
      count += ((const SfBranchPoint *) points->pdata[k])->kind == SF_POINT_BRANCH &&
               distance (self, points->pdata[k], crossing) < SAME_BRANCH_POINT;
  }
  return count;
}

gboolean
sf_branch_network_is_repeat (const SfBranchNetwork *self, guint index, const SfBranchPoint *point)
{
  return point->kind == SF_POINT_BRANCH && count_visits (self, index, point) > 0;
}

/* The first point of the crossing branch on one side, or NULL (H. B. Keller's parallel search,
 * 1977). */
static SfBranchPoint *
step_aside (const SfBranchNetwork *self, const SfBranchPoint *crossing, const double *direction,
            int side)
{
  SfBranchProblem *problem = &self->problem->parent;
  SfBranchPoint *point = copy_point (self, NULL);
  g_autofree double *normal = g_new (double, problem->n + 1);

  for (guint i = 0; i <= problem->n; i++) {
    normal[i] = side * direction[i];
    point->w[i] = crossing->w[i] + SWITCHING_STEP * problem->scales[i] * normal[i];
  }
  if (problem->klass->correct (problem, point, NULL, normal, TOLERANCE, NULL) > 0 &&
      distance (self, crossing, point) < SWITCHING_REACH &&
      point->w[problem->n] > self->range.low && point->w[problem->n] < self->range.high)
    return point;
  problem->klass->free_point (point);
  return NULL;
}

/* Whether the parameter stays the same along it. Then its equilibria are not isolated, and rounding
 * alone decides on their stability and on its special points. */
static gboolean
is_vertical (const SfBranchNetwork *self, const SfTracedBranch *branch,
             const SfBranchPoint *crossing, double *value)
{
  const SfBranchProblem *problem = &self->problem->parent;
  double low = INFINITY, high = -INFINITY;
  guint count = 0;

  for (guint k = 0; k < branch->points->len; k++) {
    const SfBranchPoint *point = branch->points->pdata[k];

    if (distance (self, point, crossing) > SAME_BRANCH_POINT) {
      low = fmin (low, point->w[problem->n]);
      high = fmax (high, point->w[problem->n]);
      count++;
    }
  }

  double accuracy = TOLERANCE * problem->scales[problem->n];

  if (count < 2 || high - low > accuracy)
    return FALSE;
  *value = fabs (low) > accuracy ? low : 0;
  return TRUE;
}

static void
switch_branch (SfBranchNetwork *self, const SfBranchPoint *crossing)
{
  SfBranchProblem *problem = &self->problem->parent;
  g_autofree double *direction = g_new (double, problem->n + 1);

  if (!sf_equilibrium_problem_find_crossing (self->problem, crossing->w, crossing->tangent,
                                             direction))
    return;

  SfBranchPoint *backward = step_aside (self, crossing, direction, -1);
  SfBranchPoint *forward = step_aside (self, crossing, direction, 1);
  SfBranchPoint *middle = copy_point (self, crossing);

  if (backward || forward) {
    sf_copy (middle->tangent, forward ? forward->tangent : direction, problem->n + 1);
    self->is_cut_short |= self->branches->len == MOST_BRANCHES;
    if (!self->is_cut_short) {
      guint index = self->branches->len;

      add_branch (self, backward, middle, forward);
      if (is_vertical (self, self->branches->pdata[index], crossing, &self->degenerate_value))
        g_ptr_array_remove_index (self->branches, index);
    }
  }
  g_clear_pointer (&backward, problem->klass->free_point);
  g_clear_pointer (&forward, problem->klass->free_point);
  problem->klass->free_point (middle);
}

static double
distance_from_chord (const SfBranchNetwork *self, const double *w, const double *a, const double *b)
{
  const SfBranchProblem *problem = &self->problem->parent;
  double length = sf_equilibrium_problem_distance (self->problem, a, b), along = 0, across = 0;

  for (guint i = 0; i <= problem->n; i++)
    along += (w[i] - a[i]) * (b[i] - a[i]) / (problem->scales[i] * problem->scales[i]);
  along = length > 0 ? CLAMP (along / (length * length), 0, 1) : 0;
  for (guint i = 0; i <= problem->n; i++)
    across = hypot (across, (w[i] - a[i] - along * (b[i] - a[i])) / problem->scales[i]);
  return across;
}

static gboolean
is_on_known_branch (const SfBranchNetwork *self, const double *w)
{
  for (guint b = 0; b < self->branches->len; b++) {
    const GPtrArray *points = ((const SfTracedBranch *) self->branches->pdata[b])->points;

    for (guint k = 1; k < points->len; k++)
      if (distance_from_chord (self, w, ((const SfBranchPoint *) points->pdata[k - 1])->w,
                               ((const SfBranchPoint *) points->pdata[k])->w) <
          NEAR * self->problem->parent.longest_step)
        return TRUE;
  }
  return FALSE;
}

gboolean
sf_branch_network_add (SfBranchNetwork *self, const double *u, double p, GError **error)
{
  SfBranchProblem *problem = &self->problem->parent;
  g_autoptr (GPtrArray) starts = new_points (self);
  SfBranchPoint *start = copy_point (self, NULL);
  guint first = self->branches->len;

  g_ptr_array_add (starts, start);
  sf_equilibrium_problem_set_state (self->problem, u, p, start->w);
  if (is_on_known_branch (self, start->w))
    return TRUE;
  self->is_cut_short |= first == MOST_BRANCHES;
  if (self->is_cut_short)
    return TRUE;

  /* The branch begins at the nearer edge of the range. */
  if (!correct_in_place (self, start, self->range.high - p < p - self->range.low ? -1 : 1, error))
    return FALSE;
  g_ptr_array_add (starts, copy_point (self, start));
  sf_branch_point_reverse (starts->pdata[1], problem->n);
  add_branch (self, starts->pdata[1], NULL, start);
  for (guint b = first; b < self->branches->len; b++) {
    const GPtrArray *points = ((const SfTracedBranch *) self->branches->pdata[b])->points;

    for (guint k = 0; k < points->len; k++)
      if (((const SfBranchPoint *) points->pdata[k])->kind == SF_POINT_BRANCH &&
          count_visits (self, self->branches->len, points->pdata[k]) == 1)
        switch_branch (self, points->pdata[k]);
  }
  return TRUE;
}
