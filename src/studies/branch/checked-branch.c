#include "studies/branch/checked-branch.h"

#include "base/names.h"
#include "core/branch/healing-check.h"
#include "core/branch/second-way.h"
#include "studies/branch/diagram-plot.h"
#include "studies/sampling.h"
#include "studies/study.h"
#include "studies/warnings.h"

/* A check costs about as much as a point. Where points are dear, one in so many is checked, and
 * those between take the worse of the two checks around them. */
#define CHECK_STRIDE 6

/* The length of a branch is not known, so each point does this share of the progress that is left.
 */
#define PROGRESS_PER_POINT 0.03

/* A slope of the branch within these bounds fills a figure well. Outside them a coordinate's scale
 * is changed, by a factor within the next two. Below the last, the coordinate does not move at all.
 */
#define LEAST_SLOPE 0.1
#define GREATEST_SLOPE 3
#define LEAST_RESCALING 1e-4
#define GREATEST_RESCALING 30
#define NO_SLOPE 1e-6

/* A tangent from a few samples can miss by some standard errors across the range. A scale of so
 * many keeps that below the turn that a step may make. */
#define ERRORS_PER_SCALE 100

/* A point that waits for the next check. */
typedef struct {
  SfBranchRow *row;
  double direction[SF_MAX_COORDS + 1];
} Pending;

typedef struct {
  SfDiagram *diagram;
  SfMapFamily *maps;
  SfBranch *branch;
  int direction;
  guint stride;
  SfEquilibrium *last;  /* regular point */
  SfHealingCheck check; /* the last one of such a point */
  GArray *pending;
  GPtrArray *specials; /* their rows, since that check */
  double progress;
} Follower;

/* A regular row stands at its parameter, so there the uncertainty of that counts by the slope. */
static void
apply_check (SfBranchRow *row, const double *direction, const SfHealingCheck *check, guint d)
{
  sf_copy (row->uncertainties, check->uncertainties, d + 1);
  row->status = sf_healing_check_passes (check) ? SF_ROW_CONFIRMED : SF_ROW_UNCONFIRMED;
  if (row->kind != SF_POINT_REGULAR || !isfinite (check->uncertainties[d]))
    return;
  for (guint i = 0; i < d && check->uncertainties[d] > 0; i++)
    row->uncertainties[i] += fabs (direction[i] / direction[d]) * check->uncertainties[d];
  row->uncertainties[d] = 0;
}

/* A special point stands only if the branch around it does. Stability is not asked of that, since
 * it changes there. */
static void
apply_to_pending (Follower *self, const SfHealingCheck *check)
{
  SfHealingCheck worse = *check;
  guint d = self->maps->d;

  worse.shift = fmax (check->shift, self->check.shift);
  worse.keeps_stability = check->keeps_stability || self->check.keeps_stability;
  for (guint i = 0; i <= d; i++)
    worse.uncertainties[i] = fmax (check->uncertainties[i], self->check.uncertainties[i]);
  for (guint k = 0; k < self->pending->len; k++)
    apply_check (g_array_index (self->pending, Pending, k).row,
                 g_array_index (self->pending, Pending, k).direction, &worse, d);
  for (guint k = 0; k < self->specials->len; k++) {
    SfBranchRow *row = self->specials->pdata[k];

    if (worse.shift > SF_TOLERATED_SHIFT)
      row->status = SF_ROW_UNCONFIRMED;
    if (row->status == SF_ROW_UNCONFIRMED)
      row->kind = SF_POINT_REGULAR;
  }
  g_array_set_size (self->pending, 0);
  g_ptr_array_set_size (self->specials, 0);
  self->check = *check;
}

static void
check_last_point (Follower *self)
{
  Pending last = g_array_index (self->pending, Pending, self->pending->len - 1);
  SfHealingCheck check = sf_check_by_healing (self->last, NULL, self->maps);

  apply_to_pending (self, &check);
  apply_check (last.row, last.direction, &check, self->maps->d);
  last.row->shift = check.shift;

  /* Rows are in their order along the branch, so the first half has to wait for its end. */
  if (self->direction > 0)
    sf_diagram_write_rows (self->diagram, self->branch, self->branch->rows->len);
}

static void
add_row (Follower *self, const SfEquilibrium *point)
{
  SfBranchRow *row = sf_diagram_new_coarse_row (self->diagram, point);
  Pending pending = { row, { 0 } };

  g_ptr_array_insert (self->branch->rows, self->direction < 0 ? 0 : -1, row);
  if (row->kind != SF_POINT_REGULAR) {
    SfHealingCheck check = sf_check_by_healing (point, self->last, self->maps);

    apply_check (row, point->direction, &check, self->maps->d);
    row->shift = check.shift;
    g_ptr_array_add (self->specials, row);
    return;
  }
  row->status = sf_healing_check_passes (&self->check) ? SF_ROW_CONFIRMED : SF_ROW_UNCONFIRMED;
  sf_copy (pending.direction, point->direction, self->maps->d + 1);
  g_array_append_val (self->pending, pending);
}

static void
on_point (const SfBranchPoint *point, gpointer data)
{
  Follower *self = data;
  const SfEquilibrium *equilibrium = (const SfEquilibrium *) point;
  SfDiagram *diagram = self->diagram;
  double parameter = point->w[self->maps->d];

  if (parameter < diagram->range.low || parameter > diagram->range.high)
    return;
  add_row (self, equilibrium);
  if (point->kind == SF_POINT_REGULAR) {
    sf_equilibrium_free (self->last);
    self->last = sf_equilibrium_copy (equilibrium, self->maps);
    if (self->pending->len >= self->stride || self->branch->rows->len == 1)
      check_last_point (self);
  }
  self->progress += PROGRESS_PER_POINT * (1 - self->progress);
  if (!diagram->is_hidden && sf_run_is_due (diagram->run))
    sf_run_publish (diagram->run, sf_diagram_plot (diagram),
                    (self->branch->healing + self->progress) / diagram->n_tskips);
}

/* A coordinate without a range of its own is measured by how far it would move across the
 * parameter's. */
static gboolean
fit_scales (const SfRun *run, SfMapFamily *family, SfEquilibrium *start, GError **error)
{
  double normal[SF_MAX_COORDS + 1] = { 0 };
  gboolean changed = FALSE;

  for (guint i = 0; i < family->d; i++) {
    g_autofree char *key = sf_name_fold (run->model->coords.names[i], -1);
    double slope = fabs (start->point.tangent[i] / start->point.tangent[family->d]);

    if (g_hash_table_contains (run->request->document->sliders, key) || !(slope > NO_SLOPE) ||
        (slope > LEAST_SLOPE && slope < GREATEST_SLOPE))
      continue;
    if (family->problem.is_rough)
      slope = fmax (
          slope, fmin (1, ERRORS_PER_SCALE * start->standard_errors[i] / start->healed_scale[i]));
    family->scales[i] *= CLAMP (slope, LEAST_RESCALING, GREATEST_RESCALING);
    changed = TRUE;
  }
  normal[family->d] = 1;

  g_autoptr (SfEquilibrium) previous = sf_equilibrium_copy (start, family);

  return !changed || sf_equilibrium_correct (start, family, previous, normal,
                                             SF_FIRST_POINT_TOLERANCE, error) > 0;
}

static SfBranchEnd
follow_one_way (Follower *self, const SfEquilibrium *start, SfRange range, SfSecondWay *second,
                GError **failure)
{
  self->last = sf_equilibrium_copy (start, self->maps);
  if (self->direction < 0)
    sf_equilibrium_reverse (self->last, self->maps);

  SfBranchEnd end = self->direction > 0 && second
                        ? sf_second_way_report (second, on_point, self, failure)
                        : sf_branch_follow (&self->maps->problem, &start->point, self->direction,
                                            range, on_point, self, failure);

  if (end == SF_END_LOOP && self->branch->rows->len > 0)
    on_point (&start->point, self);
  if (self->pending->len > 0)
    check_last_point (self);
  apply_to_pending (self, &self->check);
  g_clear_pointer (&self->last, sf_equilibrium_free);
  return end;
}

gboolean
sf_diagram_add_checked_branch (SfDocumentFamily *family, guint healing, SfEquilibrium *start,
                               GError **error)
{
  SfDiagram *diagram = family->diagram;
  SfRun *run = diagram->run;
  guint d = family->maps.d;
  double value = start->point.w[d];
  gboolean is_cheap =
      sf_stepper_has (run->stepper, SF_STEPPER_STATES) && run->model->states.n < SF_MANY_STATES;
  g_autoptr (GArray) pending = g_array_new (FALSE, FALSE, sizeof (Pending));
  g_autoptr (GPtrArray) specials = g_ptr_array_new ();
  SfBranchEnd end = SF_END_RANGE;

  if (!fit_scales (run, &family->maps, start, error))
    return FALSE;

  /* The nearer edge comes first, so that rows begin to stream soon. */
  if (diagram->range.high - value < value - diagram->range.low)
    sf_equilibrium_reverse (start, &family->maps);

  Follower self = {
    .diagram = diagram,
    .maps = &family->maps,
    .branch = sf_diagram_add_branch (diagram, healing),
    .direction = -1,
    .stride = is_cheap ? 1 : CHECK_STRIDE,
    .last = sf_equilibrium_copy (start, &family->maps),
    .check.keeps_stability = TRUE,
    .pending = pending,
    .specials = specials,
  };
  GPtrArray *rows = self.branch->rows;

  on_point (&start->point, &self);
  g_clear_pointer (&self.last, sf_equilibrium_free);

  SfHealingCheck at_start = self.check;
  SfRange range = sf_range_include (diagram->range, value);
  g_autoptr (SfSecondWay) second = sf_second_way_start (&family->maps, start, range);

  for (; self.direction <= 1 && end != SF_END_LOOP; self.direction += 2) {
    g_autoptr (GError) failure = NULL;

    self.check = at_start;
    end = follow_one_way (&self, start, range, second, &failure);
    if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
      return FALSE;

    /* Further healing times would repeat what the first tells. */
    if (rows->len > 0 && healing == 0)
      sf_diagram_note_end (
          diagram,
          sf_branch_get_row (self.branch, self.direction < 0 ? 0 : rows->len - 1)->place[d], end,
          failure);
    sf_diagram_write_rows (diagram, self.branch, rows->len);
  }
  if (rows->len > 0)
    return TRUE;
  return sf_fail (
      error, SF_ERROR_NO_CONVERGENCE,
      _ ("The branch from %s = %.5g does not reach the range. Widen that, or start within it."),
      diagram->name, value);
}

void
sf_diagram_note_checks (const SfDiagram *self)
{
  SfRange unconfirmed = sf_diagram_find_range (self, SF_ROW_UNCONFIRMED);

  /* One point alone is put down to a special point beside it. */
  if (unconfirmed.low < unconfirmed.high)
    sf_run_warn (
        self->run, SF_CONCERN (DOUBT, _ ("Some points are unconfirmed")),
        _ ("Between %s = %.3g and %.3g there are points that a longer healing time does not "
           "confirm: they move, or change their stability. They may be no equilibria of the model, "
           "but runs that leave and come back. Heal for longer, or shorten δ."),
        self->name, unconfirmed.low, unconfirmed.high);
  sf_run_note_step (self->run, self->fastest_rate);
}
