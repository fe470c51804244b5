#include "studies/branch/noisy-branch.h"

#include "numerics/linear.h"
#include "studies/branch/diagram-plot.h"
#include "studies/branch/family.h"
#include "studies/branch/noisy-continuation.h"
#include "studies/sampled-sweep.h"
#include "studies/warnings.h"

/* A check by longer healing costs as much as two points or more, so one in so many gets it. Beside
 * a special point it tells little, and may wait as long again. */
#define CHECK_STRIDE 6

/* In an uncertainty. Chance exceeds them once in twenty times. */
#define STATED_ERRORS 2

/* For the progress: a branch is taken to have so many times the points of a level one. */
#define DETOUR 2.5

typedef struct {
  SfNoisyPoint *point; /* its tangent points toward the next entry */
  gboolean is_checked;
  SfHealingCheck check;
} Entry;

typedef struct {
  SfDiagram *diagram;
  SfMapFamily *maps;
  SfBranch *branch;
  GArray *entries; /* in their order along the branch */
  int direction;
  guint unchecked;     /* points since the last check */
  double second_share; /* of the range, on the side of the start that is followed last */
  double progress;
} Follower;

static void
entry_clear (gpointer entry)
{
  sf_noisy_point_free (((Entry *) entry)->point);
}

static Entry *
get_entry (const Follower *self, guint index)
{
  return &g_array_index (self->entries, Entry, index);
}

static const SfEquilibrium *
get_equilibrium (const Follower *self, guint index)
{
  return get_entry (self, index)->point->equilibrium;
}

static Entry *
get_newest (const Follower *self)
{
  return get_entry (self, self->direction < 0 ? 0 : self->entries->len - 1);
}

static void
check_newest (Follower *self)
{
  Entry *entry = get_newest (self);

  entry->check = sf_noisy_point_check (entry->point, self->maps);
  entry->is_checked = !g_cancellable_is_cancelled (self->maps->cancellable);
  self->unchecked = 0;
}

/* The worse of the nearest checks on either side. One change of stability alone may be noise. */
static SfHealingCheck
get_check (const Follower *self, guint index)
{
  SfHealingCheck worse = { .keeps_stability = FALSE };

  for (int side = -1; side <= 1; side += 2) {
    int k = (int) index + (side > 0);

    while (k >= 0 && k < (int) self->entries->len && !get_entry (self, (guint) k)->is_checked)
      k += side;
    if (k < 0 || k == (int) self->entries->len)
      continue;

    const SfHealingCheck *check = &get_entry (self, (guint) k)->check;

    worse.shift = fmax (worse.shift, check->shift);
    worse.keeps_stability |= check->keeps_stability;
    for (guint i = 0; i <= self->maps->d; i++)
      worse.uncertainties[i] = fmax (worse.uncertainties[i], check->uncertainties[i]);
  }
  return worse;
}

/* For a point at or just after an entry. Returns NULL if it lies outside the range. */
static SfBranchRow *
add_row (const Follower *self, const SfEquilibrium *point, guint index)
{
  guint d = self->maps->d;
  SfRange range = self->diagram->range;

  if (point->point.w[d] < range.low || point->point.w[d] > range.high)
    return NULL;

  SfBranchRow *row = sf_diagram_new_coarse_row (self->diagram, point);
  SfHealingCheck check = get_check (self, index);

  sf_copy (row->uncertainties, check.uncertainties, d + 1);
  sf_add_scaled (row->uncertainties, STATED_ERRORS, point->standard_errors, d + 1);
  row->status = sf_healing_check_passes (&check) ? SF_ROW_CONFIRMED : SF_ROW_UNCONFIRMED;
  g_ptr_array_add (self->branch->rows, row);
  return row;
}

static SfBranchRow *
add_regular_row (const Follower *self, guint index)
{
  SfBranchRow *row = add_row (self, get_equilibrium (self, index), index);

  if (row && get_entry (self, index)->is_checked)
    row->shift = get_entry (self, index)->check.shift;
  return row;
}

static gboolean
turns (const SfBranchPoint *a, const SfBranchPoint *b, guint d)
{
  return (a->tangent[d] > 0) != (b->tangent[d] > 0);
}

/* What lies between two points whose stability is sure. */
static SfPointKind
classify (const SfBranchPoint *a, const SfBranchPoint *b, guint d)
{
  gboolean crosses = (a->determinant > 0) != (b->determinant > 0);

  if (a->unstable == b->unstable)
    return turns (a, b, d) && crosses ? SF_POINT_BRANCH : SF_POINT_REGULAR;
  if (turns (a, b, d) && !crosses)
    return SF_POINT_FOLD;
  return (a->unstable > b->unstable ? a : b)->oscillates[MIN (a->unstable, b->unstable)]
             ? SF_POINT_HOPF
             : SF_POINT_BRANCH;
}

static double
get_step (const Follower *self, guint index)
{
  return sf_noisy_point_get_distance (get_entry (self, index)->point,
                                      get_entry (self, index + 1)->point, self->maps);
}

/* Hermite's cubic, with slopes for a step of length 1. */
static double
interpolate (double s, double a, double b, double slope_a, double slope_b)
{
  return a + s * s * (3 - 2 * s) * (b - a) + s * (1 - s) * ((1 - s) * slope_a - s * slope_b);
}

/* The point at the share s of the step after an entry. */
static SfEquilibrium *
new_point_between (const Follower *self, guint index, double s)
{
  const SfEquilibrium *a = get_equilibrium (self, index), *b = get_equilibrium (self, index + 1);
  SfEquilibrium *point = sf_equilibrium_copy (a, self->maps);
  double step = get_step (self, index);

  for (guint i = 0; i <= self->maps->d; i++) {
    double length = step * self->maps->scales[i];

    point->point.w[i] = interpolate (s, a->point.w[i], b->point.w[i], length * a->point.tangent[i],
                                     length * b->point.tangent[i]);
    point->standard_errors[i] = fmax (a->standard_errors[i], b->standard_errors[i]);
    if (i < self->maps->d)
      point->healed[i] = interpolate (s, a->healed[i], b->healed[i], step * a->direction[i],
                                      step * b->direction[i]);
  }
  return point;
}

/* It may lie anywhere between the entries `first` and `last`. */
static void
add_special_row (const Follower *self, const SfEquilibrium *point, guint index, guint first,
                 guint last)
{
  SfBranchRow *row = add_row (self, point, index);
  guint d = self->maps->d;

  for (guint i = 0; row && i <= d; i++) {
    double extent = 0;

    for (guint k = first; k <= last; k++) {
      const SfEquilibrium *other = get_equilibrium (self, k);

      extent = fmax (extent, fabs ((i < d ? other->healed[i] : other->point.w[d]) - row->place[i]));
    }
    row->uncertainties[i] += extent;
  }
  if (row && row->status == SF_ROW_UNCONFIRMED)
    row->kind = SF_POINT_REGULAR;
}

/* Both return a place between the sure entries `first` and `last`: the index of an entry, plus a
 * share of the step after it. This one is where the parameter is at its extreme. */
static double
locate_turn (const Follower *self, guint first, guint last)
{
  guint d = self->maps->d, extreme = first;
  double sense = get_equilibrium (self, first)->point.tangent[d];

  for (guint k = first + 1; k <= last; k++)
    if (sense * get_equilibrium (self, k)->point.w[d] >
        sense * get_equilibrium (self, extreme)->point.w[d])
      extreme = k;

  /* If noise leaves open which is the extreme, it is the centre of those that may be. */
  const SfEquilibrium *tip = get_equilibrium (self, extreme);
  double weights = 0, centre = 0;
  guint count = 0;

  for (guint k = first; k <= last; k++) {
    double weight = STATED_ERRORS * tip->standard_errors[d] -
                    fabs (get_equilibrium (self, k)->point.w[d] - tip->point.w[d]);

    count += weight > 0;
    weights += fmax (weight, 0);
    centre += k * fmax (weight, 0);
  }
  if (count > 1)
    return centre / weights;

  guint before = extreme - (sense * get_equilibrium (self, extreme)->point.tangent[d] <= 0);

  before = CLAMP (before, first, last - 1);

  const SfBranchPoint *a = &get_equilibrium (self, before)->point,
                      *b = &get_equilibrium (self, before + 1)->point;

  return turns (a, b, d) ? before + a->tangent[d] / (a->tangent[d] - b->tangent[d]) : extreme;
}

/* Where a growth rate is 0, if it is linear in the length of the branch. */
static double
locate_crossing (const Follower *self, guint first, guint last)
{
  const SfBranchPoint *a = &get_equilibrium (self, first)->point,
                      *b = &get_equilibrium (self, last)->point;
  guint mode = MIN (a->unstable, b->unstable), k;
  double left = 0;

  for (k = first; k < last; k++)
    left += get_step (self, k);
  left *= a->growth[mode] / (a->growth[mode] - b->growth[mode]);
  for (k = first; k + 1 < last && left >= get_step (self, k); k++)
    left -= get_step (self, k);
  return k + fmin (left / get_step (self, k), 1);
}

/* The rows from one sure entry up to the next. Those between take the stability of their side,
 * which is unsure if the two differ. */
static void
add_stretch (const Follower *self, guint first, guint last)
{
  const SfBranchPoint *a = &get_equilibrium (self, first)->point,
                      *b = &get_equilibrium (self, last)->point;
  SfPointKind kind = classify (a, b, self->maps->d);
  double place = INFINITY;

  if (kind != SF_POINT_REGULAR)
    place = (turns (a, b, self->maps->d) ? locate_turn : locate_crossing) (self, first, last);
  for (guint k = first; k < last; k++) {
    SfBranchRow *row = add_regular_row (self, k);

    if (row)
      row->is_stable = (k <= place ? a : b)->unstable == 0;
    if (row && k > first && a->unstable != b->unstable && row->status == SF_ROW_CONFIRMED)
      row->status = SF_ROW_UNSURE;
    if (kind == SF_POINT_REGULAR || k != MIN ((guint) place, last - 1))
      continue;

    g_autoptr (SfEquilibrium) special = new_point_between (self, k, place - k);

    special->point.kind = kind;
    add_special_row (self, special, k, first, last);
  }
}

/* A new point can change what the earlier ones mean, so all rows are made anew. Returns the
 * parameters of those beyond the outermost sure points, which stay unconfirmed. */
static SfRange
make_rows (const Follower *self)
{
  SfRange unsure = { INFINITY, -INFINITY };
  guint count = self->entries->len;

  g_ptr_array_set_size (self->branch->rows, 0);
  for (guint k = 0, next; k < count; k = next) {
    gboolean is_sure = get_entry (self, k)->point->is_sure;

    next = k + 1;
    while (is_sure && next < count && !get_entry (self, next)->point->is_sure)
      next++;
    if (is_sure && next < count) {
      add_stretch (self, k, next);
      continue;
    }
    next = k + 1;

    SfBranchRow *row = add_regular_row (self, k);

    if (row && !is_sure) {
      row->status = SF_ROW_UNSURE;
      unsure = sf_range_include (unsure, row->place[self->maps->d]);
    }
  }
  return unsure;
}

/* By the points that it would take to reach the edge ahead, and then the other one. */
static double
estimate_progress (const Follower *self, const SfBranchPoint *point)
{
  SfRange range = self->diagram->range;
  guint d = self->maps->d;
  double edge = point->tangent[d] > 0 ? range.high : range.low;
  double share = fabs (edge - point->w[d]) / self->maps->scales[d] +
                 (self->direction < 0) * self->second_share;

  return self->entries->len / (self->entries->len + 1 + DETOUR * share / SF_NOISY_BRANCH_STEP);
}

static void
on_point (const SfNoisyPoint *point, gpointer data)
{
  Follower *self = data;
  SfDiagram *diagram = self->diagram;
  Entry entry = { .point = sf_noisy_point_copy (point, self->maps) };

  if (self->direction < 0)
    sf_equilibrium_reverse (entry.point->equilibrium, self->maps);
  g_array_insert_val (self->entries, self->direction < 0 ? 0 : self->entries->len, entry);
  self->unchecked++;
  if (self->entries->len == 1 || self->unchecked >= (point->is_sure ? 1 : 2) * CHECK_STRIDE)
    check_newest (self);
  self->progress = fmax (self->progress, estimate_progress (self, &point->equilibrium->point));
  if (!sf_run_is_result_due (diagram->run))
    return;
  make_rows (self);
  sf_run_publish (diagram->run, diagram->is_hidden ? NULL : sf_diagram_plot (diagram),
                  (self->branch->healing + self->progress) / diagram->n_tskips);
}

static SfBranchEnd
follow_one_way (Follower *self, const SfNoisyPoint *start)
{
  SfDiagram *diagram = self->diagram;
  guint d = self->maps->d;
  g_autoptr (GError) failure = NULL;
  SfRange range = sf_range_include (diagram->range, start->equilibrium->point.w[d]);
  SfBranchEnd end = sf_noisy_branch_follow (self->maps, start, range, on_point, self, &failure);

  if (sf_error_is_cancelled (failure))
    return end;
  if (end == SF_END_LOOP)
    on_point (start, self);
  if (self->unchecked > 0)
    check_newest (self);

  /* Further healing times would repeat what the first tells. */
  if (self->branch->healing == 0)
    sf_diagram_note_end (diagram, get_newest (self)->point->equilibrium->point.w[d], end, failure);
  return end;
}

static void
follow_both_ways (Follower *self, SfNoisyPoint *start)
{
  SfRange range = self->diagram->range;
  double value = start->equilibrium->point.w[self->maps->d];

  self->direction = -1;
  self->second_share = (range.high - value) / (range.high - range.low);
  sf_equilibrium_reverse (start->equilibrium, self->maps);
  on_point (start, self);
  if (follow_one_way (self, start) == SF_END_LOOP)
    return;
  self->direction = 1;
  sf_equilibrium_reverse (start->equilibrium, self->maps);
  follow_one_way (self, start);
}

gboolean
sf_diagram_add_noisy_branch (SfDiagram *self, guint healing, GError **error)
{
  const SfModel *model = self->run->model;
  SfDocumentFamily family = { 0 };
  double w[SF_MAX_COORDS + 1];

  sf_document_family_init (&family, self, self->tskips[healing]);
  sf_copy (w, model->coords.values, model->coords.n);
  w[model->coords.n] = model->parameters.values[self->parameter];

  g_autoptr (SfNoisyPoint) start = sf_noisy_point_find (&family.maps, w, error);

  if (!start)
    return FALSE;

  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  Follower follower = { .diagram = self,
                        .maps = &family.maps,
                        .branch = sf_diagram_add_branch (self, healing),
                        .entries = entries };

  g_array_set_clear_func (entries, entry_clear);
  follow_both_ways (&follower, start);

  SfRange unsure = make_rows (&follower);

  sf_diagram_write_rows (self, follower.branch, follower.branch->rows->len);
  if (g_cancellable_set_error_if_cancelled (self->run->cancellable, error))
    return FALSE;
  if (unsure.low <= unsure.high && healing == 0)
    sf_run_warn (self->run, SF_CONCERN (DOUBT, _ ("Noise hides the stability")),
                 _ ("Between %s = %.3g and %.3g there are points whose stability is lost in "
                    "sampling noise. Use more seeds, or a longer δ."),
                 self->name, unsure.low, unsure.high);
  return follower.branch->rows->len > 0 ||
         sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                  _ ("The branch from %s = %.5g does not reach the range. Widen that, or start "
                     "within it."),
                  self->name, w[model->coords.n]);
}
