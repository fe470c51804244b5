#include "studies/branch/judged-branch.h"

#include "core/branch/guided-branch.h"
#include "core/branch/healing-check.h"
#include "studies/branch/diagram-plot.h"
#include "studies/warnings.h"

/* A point is confirmed if it is right to this share, as a step Φ is `ok`. */
#define TOLERATED_ERROR 1e-3

/* A coarse point that healing does not confirm within so many doublings of its time is none. */
#define MOST_DOUBLINGS 2

/* A coarse point that lies further than this share of a figure from an exact one does not stand for
 * it. One that healing confirms is well within that. */
#define SAME_POINT (5 * SF_TOLERATED_SHIFT)

static gboolean
has_equilibrium (const SfDiagram *diagram, const SfEquilibrium *point)
{
  const SfRun *run = diagram->run;
  guint d = run->model->coords.n;
  SfEquilibriumQuery query = { .state = point->state,
                               .parameter = point->point.w[d],
                               .holds_parameter = TRUE };
  g_autoptr (SfExactPoint) exact =
      run->stepper->find_equilibrium (run->model, diagram->exact, &query);

  for (guint i = 0; exact && i < d; i++)
    if (!(fabs (exact->outputs[i] - point->healed[i]) <= SAME_POINT * point->healed_scale[i]))
      return FALSE;
  return exact != NULL;
}

gboolean
sf_branch_is_nonstationary (const SfDocumentFamily *family, const SfEquilibrium *start)
{
  SfMapFamily maps = family->maps;
  g_autoptr (SfEquilibrium) point = sf_equilibrium_copy (start, &maps);
  gboolean has_branches = family->diagram->exact->branches->len > 0;

  for (int doublings = 0; !(has_branches && has_equilibrium (family->diagram, point));
       doublings++) {
    SfHealingCheck check = sf_check_by_healing (point, NULL, &maps);

    /* A chaotic state wavers by little, but by no less as it heals. */
    if (sf_healing_check_passes (&check) && !(check.shift > TOLERATED_ERROR))
      return !isnan (check.shift);
    maps.tskip = sf_map_family_double_tskip (&maps);
    if (doublings == MOST_DOUBLINGS || !sf_equilibrium_find_near (point, &maps, NULL))
      break;
  }
  return FALSE;
}

/* A special point of the coarse branch, after the exact point with this index. */
typedef struct {
  guint index;
  SfBranchRow *row;
} Special;

typedef struct {
  SfDiagram *diagram;
  const GPtrArray *points; /* SfExactPoint */
  SfBranch *branch;        /* it has a row for each of those */
  GArray *regular;         /* guint: the indices of those that are not special */
  GArray *specials;        /* Special */
  gboolean keeps_sign[SF_MAX_COORDS];
  double progress[2]; /* where this branch begins and ends */
  guint found;
} Comparison;

static void
compare_row (const Comparison *self, SfBranchRow *row, const SfExactPoint *exact)
{
  const SfDiagram *diagram = self->diagram;
  guint d = diagram->outputs->n;

  sf_copy (row->exact, exact->outputs, d);
  row->exact[d] = exact->parameter;
  row->shift = 0;
  for (guint i = 0; i <= d; i++) {
    double size = diagram->range.high - diagram->range.low;

    /* A concentration or a rate that spans decades should be right in each of them. */
    if (i < d)
      size = self->keeps_sign[i] ? fabs (row->exact[i]) : diagram->exact->sizes[i];
    else if (diagram->range.low > 0)
      size = fmin (size, row->exact[d]);
    row->uncertainties[i] = fabs (row->place[i] - row->exact[i]);
    row->shift = fmax (row->shift, row->uncertainties[i] / size);
  }
  if (exact->kind != SF_POINT_REGULAR)
    row->uncertainties[d] += sf_diagram_get_special_error (diagram);
  row->status = row->shift <= TOLERATED_ERROR && row->is_stable == exact->is_stable
                    ? SF_ROW_CONFIRMED
                    : SF_ROW_UNCONFIRMED;
}

static void
replace_row (const Comparison *self, guint index, SfBranchRow *row)
{
  sf_branch_row_free (self->branch->rows->pdata[index]);
  self->branch->rows->pdata[index] = row;
}

static gboolean
accept (guint index, const SfEquilibrium *point, gboolean holds_parameter, gpointer data)
{
  Comparison *self = data;
  SfRun *run = self->diagram->run;
  guint place = g_array_index (self->regular, guint, index);
  SfEquilibriumQuery query = { point->state, point->point.w[run->model->coords.n],
                               self->points->pdata[place], TRUE };
  g_autoptr (SfExactPoint) exact =
      run->stepper->find_equilibrium (run->model, self->diagram->exact, &query);

  /* Beyond the model's fold there is no equilibrium at the same parameter. */
  query.holds_parameter = FALSE;
  if (!exact && !holds_parameter)
    exact = run->stepper->find_equilibrium (run->model, self->diagram->exact, &query);
  if (!exact || query.parameter < self->diagram->range.low ||
      query.parameter > self->diagram->range.high)
    return FALSE;

  /* Beside a fold, the other sheet is near too. */
  if (exact->unstable != query.near->unstable && exact->parameter == query.near->parameter)
    return FALSE;

  SfBranchRow *row = sf_diagram_new_coarse_row (self->diagram, point);

  compare_row (self, row, exact);

  /* Such a point is on another sheet, or a run that leaves and comes back. */
  if (row->is_stable != exact->is_stable && row->shift > SAME_POINT) {
    sf_branch_row_free (row);
    return FALSE;
  }
  replace_row (self, place, row);
  self->found++;
  if (!self->diagram->is_hidden && sf_run_is_due (run))
    sf_run_publish (run, sf_diagram_plot (self->diagram),
                    self->progress[0] +
                        (self->progress[1] - self->progress[0]) * self->found / self->regular->len);
  return TRUE;
}

static void
on_special_point (guint index, const SfEquilibrium *point, gpointer data)
{
  const Comparison *self = data;
  Special special = { g_array_index (self->regular, guint, index),
                      sf_diagram_new_coarse_row (self->diagram, point) };

  g_array_append_val (self->specials, special);
}

/* The nearest coarse special point of the same kind, if no other exact one is nearer to that; or
 * −1. */
static int
find_partner (const Comparison *self, guint index)
{
  SfPointKind kind = ((const SfExactPoint *) self->points->pdata[index])->kind;
  double least = INFINITY;
  int best = -1;

  for (guint k = 0; k < self->specials->len; k++) {
    const Special *special = &g_array_index (self->specials, Special, k);
    double distance = fabs (special->index + 1.0 - index);

    if (special->row && special->row->kind == kind && distance < least) {
      least = distance;
      best = (int) k;
    }
  }
  for (guint k = 0; best >= 0 && k < self->points->len; k++)
    if (((const SfExactPoint *) self->points->pdata[k])->kind == kind &&
        fabs (g_array_index (self->specials, Special, best).index + 1.0 - k) < least)
      return -1;
  return best;
}

/* Whether the coarse branch is unbroken from its special point to the exact one at `index`. */
static gboolean
is_connected (const GPtrArray *rows, const Special *special, guint index)
{
  for (guint k = MIN (special->index + 1, index + 1); k < MAX (special->index + 1, index); k++) {
    const SfBranchRow *row = rows->pdata[k];

    if (row->status == SF_ROW_EXACT && row->kind == SF_POINT_REGULAR)
      return FALSE;
  }
  return TRUE;
}

/* Each special point of the model has one row: the coarse one that goes with it, or else its own. A
 * coarse one that goes with none is an artefact of the healing time, and is dropped. */
static void
merge_special_points (const Comparison *self)
{
  g_autoptr (GPtrArray) old = g_ptr_array_copy (self->branch->rows, NULL, NULL);
  g_autofree gboolean *is_paired = g_new0 (gboolean, self->specials->len);
  g_autoptr (GPtrArray) replaced = g_ptr_array_new ();
  GPtrArray *rows = self->branch->rows;

  g_ptr_array_set_free_func (old, NULL);
  for (guint k = 0; k < self->points->len; k++) {
    const SfExactPoint *exact = self->points->pdata[k];
    int partner = exact->kind == SF_POINT_REGULAR || exact->is_repeat ? -1 : find_partner (self, k);
    guint place;

    if (partner < 0 || is_paired[partner])
      continue;

    Special *special = &g_array_index (self->specials, Special, partner);

    if (!is_connected (old, special, k))
      continue;
    compare_row (self, special->row, exact);
    if (special->row->uncertainties[self->diagram->outputs->n] >
        SAME_POINT * (self->diagram->range.high - self->diagram->range.low))
      continue;
    is_paired[partner] = TRUE;
    g_ptr_array_find (rows, old->pdata[special->index], &place);
    g_ptr_array_insert (rows, (int) place + 1, special->row);
    g_ptr_array_add (replaced, old->pdata[k]);
  }
  for (guint k = 0; k < replaced->len; k++)
    g_ptr_array_remove (rows, replaced->pdata[k]);
  for (guint k = 0; k < self->specials->len; k++)
    if (!is_paired[k])
      sf_branch_row_free (g_array_index (self->specials, Special, k).row);
}

static void
find_signs (Comparison *self)
{
  for (guint i = 0; i < self->diagram->outputs->n; i++) {
    SfRange range = { INFINITY, -INFINITY };

    for (guint k = 0; k < self->points->len; k++)
      range = sf_range_include (range, ((const SfExactPoint *) self->points->pdata[k])->outputs[i]);
    self->keeps_sign[i] =
        fmax (range.low, -range.high) > SF_EQUILIBRIUM_RESIDUE * self->diagram->exact->sizes[i];
  }
}

/* Returns why some point has no coarse one, or NULL. */
static GError *
find_coarse_rows (Comparison *self, double tskip)
{
  SfDiagram *diagram = self->diagram;
  g_autoptr (GArray) points = g_array_new (FALSE, FALSE, sizeof (SfGuidePoint));
  SfDocumentFamily family = { 0 };
  double units[SF_MAX_COORDS + 1];
  guint d = diagram->outputs->n;

  for (guint k = 0; k < self->points->len; k++) {
    const SfExactPoint *exact = self->points->pdata[k];
    /* Healing cannot reach a point with more unstable directions than there are coordinates. */
    SfGuidePoint point = { exact->outputs, exact->parameter, exact->unstable > d };

    if (exact->kind == SF_POINT_REGULAR) {
      g_array_append_val (points, point);
      g_array_append_val (self->regular, k);
    }
  }
  sf_copy (units, diagram->exact->sizes, d);
  units[d] = diagram->range.high - diagram->range.low;
  find_signs (self);
  sf_document_family_init (&family, diagram, tskip);

  SfGuide guide = {
    .points = (const void *) points->data,
    .count = points->len,
    .units = units,
    .parameter = diagram->run->model->parameters.values[diagram->parameter],
    .x = diagram->run->model->coords.values,
    .accept = accept,
    .on_special_point = on_special_point,
    .data = self,
  };
  GError *failure = sf_follow_guide (&family.maps, &guide);

  merge_special_points (self);
  return failure;
}

static void
note_no_coarse_point (const SfDiagram *self, double tskip, const GError *failure)
{
  gboolean has_cause = failure && failure->code != SF_ERROR_NO_CONVERGENCE;

  sf_run_warn (self->run, SF_CONCERN (FAILURE, _ ("No coarse equilibrium is found")),
               _ ("At the healing time %g, no coarse equilibrium lies near the model’s own. %s"),
               tskip,
               has_cause ? failure->message
                         : _ ("Lifted states do not heal onto them: try a longer healing time, or "
                              "another coordinate."));
}

gboolean
sf_diagram_add_judged_branches (SfDiagram *self, guint healing, GError **error)
{
  guint count = self->exact->branches->len, found = 0;
  gboolean has_lifting = self->run->model->coords.n > 0;
  g_autoptr (GError) first = NULL;

  for (guint b = 0; b < count; b++) {
    const SfExactBranch *exact = self->exact->branches->pdata[b];
    g_autoptr (GArray) regular = g_array_new (FALSE, FALSE, sizeof (guint));
    g_autoptr (GArray) specials = g_array_new (FALSE, FALSE, sizeof (Special));
    Comparison comparison = {
      .diagram = self,
      .points = exact->points,
      .branch = sf_diagram_add_branch (self, healing),
      .regular = regular,
      .specials = specials,
      .progress = { (healing + (double) b / count) / self->n_tskips,
                    (healing + (b + 1.0) / count) / self->n_tskips },
    };

    for (guint k = 0; k < exact->points->len; k++)
      g_ptr_array_add (comparison.branch->rows,
                       sf_diagram_new_exact_row (self, exact->points->pdata[k]));

    g_autoptr (GError) failure =
        has_lifting ? find_coarse_rows (&comparison, self->tskips[healing]) : NULL;

    if (g_cancellable_set_error_if_cancelled (self->run->cancellable, error))
      return FALSE;
    if (!first)
      first = g_steal_pointer (&failure);
    found += comparison.found;
    sf_diagram_write_rows (self, comparison.branch, comparison.branch->rows->len);
  }
  if (has_lifting && found == 0 && healing == 0)
    note_no_coarse_point (self, self->tskips[healing], first);
  return TRUE;
}

void
sf_diagram_note_judgement (const SfDiagram *self)
{
  SfRange unconfirmed = sf_diagram_find_range (self, SF_ROW_UNCONFIRMED);

  for (guint k = 0; k < self->exact->notes->len; k++)
    sf_run_note (self->run, _ ("About the exact branch"), "%s",
                 (const char *) self->exact->notes->pdata[k]);
  for (guint b = 0; b < self->exact->branches->len; b++) {
    const SfExactBranch *branch = self->exact->branches->pdata[b];

    for (int end = 0; end < (branch->ends[0] == SF_END_LOOP ? 1 : 2); end++) {
      const SfExactPoint *point = branch->points->pdata[end ? branch->points->len - 1 : 0];

      sf_diagram_note_end (self, point->parameter, branch->ends[end], branch->failures[end]);
    }
  }

  /* A figure shows both branches, and so how far apart they are. */
  if (unconfirmed.low <= unconfirmed.high && !self->run->request->wants_figure)
    sf_run_warn (
        self->run, SF_CONCERN (DOUBT, _ ("Some points are unconfirmed")),
        _ ("Between %s = %.3g and %.3g there are coarse points that the model’s own equilibria do "
           "not confirm. "
           "The columns exact_… have those. A longer healing time brings the two together."),
        self->name, unconfirmed.low, unconfirmed.high);
}
