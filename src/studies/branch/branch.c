/* Bifurcation diagrams: of one healing time with all its marks, or of several laid over each other.
 */

#include "base/names.h"
#include "base/number.h"

#include "studies/branch/diagram.h"
#include "studies/registry.h"
#include "studies/sampling.h"
#include "studies/state-plot.h"

/* Ample for the 1e-9 to which points are solved, and twice as quick as the usual tolerance. */
#define MAP_TOLERANCE 1e-11

/* In the parameter, as a share of its range, for a stepper that names none. */
#define DIFFERENCE_STEP 1e-4

/* A coordinate keeps its scale if it moves by between the first two shares of it across the range
 * of the parameter, or as good as not at all. The change is limited, since it rests on one tangent,
 * which is nearly flat at an extremum and upright at a fold. The values were found by trial. */
#define LEAST_FITTING_SHARE 0.1
#define LARGEST_FITTING_SHARE 3
#define NO_SHARE 1e-6
#define LEAST_RESCALING 1e-4
#define LARGEST_RESCALING 30

/* A value below this share of the scales is what Newton's method leaves of a zero. */
#define ZERO_SHARE 1e-12

/* Where points are dear, only one in so many is checked against a longer healing time. */
#define CHECK_STRIDE 6

/* The shift, in widths of the figure, beyond which that check fails; and the same with sampling
 * noise. */
#define TOLERATED_SHIFT 0.02
#define TOLERATED_SAMPLED_SHIFT 0.15

typedef struct {
  SfRun *run;
  SfDiagram shown;
  double value;       /* of the parameter */
  SfDocument *varied; /* behind the map that was last made */
  SfMapFamily *family;
  guint planned;
  int direction;
  guint written; /* the rows of the last branch that are in the table */
  double progress;
  double zero_threshold;
  double fastest_rate; /* that particles have met */
} Diagram;

static void
row_clear (gpointer row)
{
  g_clear_pointer (&((SfBranchRow *) row)->detail, sf_figure_unref);
}

static void
diagram_clear (Diagram *self)
{
  g_clear_pointer (&self->varied, sf_document_unref);
  for (guint k = 0; k < self->shown.count; k++)
    g_array_unref (self->shown.branches[k]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Diagram, diagram_clear)

static SfMap *
make_map (gpointer data, double parameter, const SfEquilibrium *previous, GError **error)
{
  Diagram *self = data;
  const SfRun *run = self->run;
  SfSettings settings = *run->settings;
  SfPrevious known = { previous ? previous->state : NULL, previous ? previous->evolved : NULL };

  g_clear_pointer (&self->varied, sf_document_unref);
  if (!(self->varied = sf_document_vary (run->request->document, self->shown.name, parameter, known,
                                         run->cancellable, error)))
    return NULL;
  if (run->stepper->get_fastest_rate)
    self->fastest_rate =
        fmax (self->fastest_rate, run->stepper->get_fastest_rate (self->varied->model));

  SfMapRequest request = sf_run_request_map (run, self->varied->model, &settings);

  settings.follows_paper = FALSE;
  request.tolerance = MAP_TOLERANCE;
  return sf_stepper_new_map (run->stepper, &request, error);
}

static SfFigure *
plot (const Diagram *self)
{
  return self->run->request->wants_figure ? sf_diagram_plot (&self->shown, self->run) : NULL;
}

static void
write_rows (Diagram *self, guint held_back)
{
  const GArray *rows = self->shown.branches[self->shown.count - 1];
  SfTable *table = self->run->table;
  guint d = self->run->model->coords.n;

  for (; self->written + held_back < rows->len; self->written++) {
    const SfBranchRow *row = &g_array_index (rows, SfBranchRow, self->written);

    sf_table_add_number (table, row->w[d]);
    sf_table_add_numbers (table, row->w, d);
    sf_table_add_numbers (table, row->healed, d);
    sf_table_add_number (table, row->is_stable);
    sf_table_add_text (table, sf_point_kind_name (sf_branch_get_kind (rows, self->written)));
    if (self->shown.overlays)
      sf_table_add_number (table, self->shown.tskips[self->shown.count - 1]);
    if (self->run->settings->uncertainty)
      sf_table_add_numbers (table, (double[]){ !row->is_doubtful, row->shift }, 2);
  }
}

/* A point that is not checked takes after its neighbour. */
static void
check_point (const Diagram *self, const SfEquilibrium *equilibrium, const GArray *rows,
             SfBranchRow *row)
{
  const SfRun *run = self->run;
  gboolean is_cheap = sf_stepper_has (run->stepper, SF_STEPPER_STATES) &&
                      run->model->states.n < SF_MANY_STATES,
           keeps_stability;
  gboolean is_special = equilibrium->point.kind != SF_POINT_REGULAR;

  row->shift = NAN;
  row->is_doubtful =
      rows->len > 0 &&
      g_array_index (rows, SfBranchRow, self->direction < 0 ? 0 : rows->len - 1).is_doubtful;
  if (!is_cheap && rows->len % CHECK_STRIDE != 0)
    return;
  row->shift = sf_equilibrium_check (equilibrium, self->family, &keeps_stability);
  row->is_doubtful =
      (is_special ? row->is_doubtful : !keeps_stability) ||
      row->shift > (sf_run_is_sampled (run) ? TOLERATED_SAMPLED_SHIFT : TOLERATED_SHIFT);
}

/* The first branch has the healing time that matters. The others are there to be worse. */
static void
note_doubts (const Diagram *self)
{
  const GArray *rows = self->shown.branches[0];
  guint d = self->run->model->coords.n;
  SfRange doubted = { INFINITY, -INFINITY };

  for (guint k = 0; k < rows->len; k++)
    if (sf_branch_is_in_doubt (rows, k))
      doubted = sf_range_include (doubted, g_array_index (rows, SfBranchRow, k).w[d]);
  if (doubted.low <= doubted.high)
    sf_run_note (
        self->run,
        _ ("Between %s = %.3g and %.3g there are points that a longer healing time does not "
           "confirm: they move, or change their stability. They may be no equilibria of the model, "
           "but runs that leave and come back. Heal for longer, or shorten δ."),
        self->shown.name, doubted.low, doubted.high);
}

static void
on_point (const SfBranchPoint *point, gpointer data)
{
  const SfEquilibrium *equilibrium = (const SfEquilibrium *) point;

  Diagram *self = data;
  const SfModel *model = self->run->model;
  guint d = model->coords.n;
  SfBranchRow row = { .is_stable = equilibrium->point.unstable == 0 &&
                                   equilibrium->point.kind == SF_POINT_REGULAR,
                      .kind = equilibrium->point.kind };
  GArray *rows = self->shown.branches[self->shown.count - 1];

  if (point->w[d] < self->shown.range.low || point->w[d] > self->shown.range.high)
    return;
  row.w[d] = point->w[d];
  check_point (self, equilibrium, rows, &row);

  /* What Newton's method leaves of a zero would set the scale of a figure. */
  for (guint i = 0; i < d; i++) {
    row.w[i] = fabs (point->w[i]) < self->zero_threshold ? 0 : point->w[i];
    row.healed[i] =
        fabs (equilibrium->healed[i]) < self->zero_threshold ? 0 : equilibrium->healed[i];
  }
  if (self->run->request->wants_figure) {
    row.detail = sf_stepper_has (self->run->stepper, SF_STEPPER_STATES)
                     ? sf_plot_values (&model->states, equilibrium->state)
                     : sf_plot_values (&model->restrictions, equilibrium->healed);
    sf_copy (row.detail->handle.x, row.w, d);
  }
  g_array_insert_val (rows, self->direction < 0 ? 0 : rows->len, row);

  /* Rows are in their order along the branch, so the first half has to wait for its end. */
  if (self->direction > 0)
    write_rows (self, SF_BRANCH_LOOKAHEAD);
  self->progress += 0.03 * (1 - self->progress);
  if (sf_run_is_due (self->run))
    sf_run_publish (self->run, plot (self),
                    (self->shown.count - 1 + self->progress) / self->planned);
}

static void
explain_end (const Diagram *self, SfBranchEnd end, const GError *failure)
{
  const GArray *rows = self->shown.branches[self->shown.count - 1];
  const char *causes[] = {
    [SF_END_RANGE] = _ ("That is the end of the range."),
    [SF_END_LOOP] = _ ("It has closed into a loop."),
    [SF_END_LENGTH] = _ ("It has as many points as one run takes. Start again from there."),
    [SF_END_INFINITY] = _ ("Its coordinates grow without bound."),
    [SF_END_COORDINATES] = _ ("The coordinates cease to describe the healed state there. Another "
                              "lifting or restriction may carry it on."),
    [SF_END_FAILURE] = failure ? failure->message : "",
  };

  /* A figure shows two of these by itself, and further branches would repeat the first. */
  if (rows->len > 0 && self->shown.count == 1 &&
      !(self->run->request->wants_figure && (end == SF_END_RANGE || end == SF_END_LOOP)))
    sf_run_note (self->run, _ ("The branch ends at %s = %.5g. %s"), self->shown.name,
                 g_array_index (rows, SfBranchRow, self->direction < 0 ? 0 : rows->len - 1)
                     .w[self->run->model->coords.n],
                 causes[end]);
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
    double share = fabs (start->point.tangent[i] / start->point.tangent[family->d]);

    if (g_hash_table_contains (run->request->document->sliders, key) || !(share > NO_SHARE) ||
        (share > LEAST_FITTING_SHARE && share < LARGEST_FITTING_SHARE))
      continue;
    family->scales[i] *= CLAMP (share, LEAST_RESCALING, LARGEST_RESCALING);
    changed = TRUE;
  }
  normal[family->d] = 1;

  g_autoptr (SfEquilibrium) previous = sf_equilibrium_copy (start, family);

  return !changed || sf_equilibrium_correct (start, family, previous, normal,
                                             SF_FIRST_POINT_TOLERANCE, error) > 0;
}

static gboolean
add_branch (Diagram *self, GError **error)
{
  SfRun *run = self->run;
  const SfModel *model = run->model;
  guint d = model->coords.n;
  SfMapFamily family = { .d = d,
                         .tskip = self->shown.tskips[self->shown.count],
                         .delta = run->settings->delta,
                         .difference = run->stepper->difference_step > 0
                                           ? run->stepper->difference_step
                                           : DIFFERENCE_STEP,
                         .make_map = make_map,

                         .n_states = model->states.n,
                         .uses_previous = model->uses_previous,
                         .is_discrete = model->is_discrete,
                         .keeps_sign = self->shown.range.low * self->shown.range.high >= 0,
                         .roughness = fmax (run->stepper->roughness, 1),
                         .data = self,
                         .cancellable = run->cancellable };
  g_autoptr (SfEquilibrium) start = sf_equilibrium_new (&family);
  GArray *rows = self->shown.branches[self->shown.count++] =
      g_array_new (FALSE, FALSE, sizeof (SfBranchRow));
  SfBranchEnd end = SF_END_RANGE;

  sf_map_family_init (&family);
  g_array_set_clear_func (rows, row_clear);
  for (guint i = 0; i <= d; i++) {
    SfRange extent = i < d ? sf_run_get_extent (run, i, (SfRange){ 0 }) : self->shown.range;

    start->point.w[i] = i < d ? model->coords.values[i] : self->value;
    family.scales[i] = extent.high - extent.low;
    self->zero_threshold =
        fmin (i > 0 ? self->zero_threshold : INFINITY, ZERO_SHARE * family.scales[i]);
  }
  if (!sf_equilibrium_find (start, &family, error) || !fit_scales (run, &family, start, error))
    return FALSE;

  /* The nearer edge comes first, so that rows begin to stream soon. */
  if (self->shown.range.high - self->value < self->value - self->shown.range.low)
    sf_branch_point_reverse (&start->point, d);
  self->family = &family;
  self->written = 0;
  self->progress = 0;
  self->direction = -1;
  on_point (&start->point, self);
  for (; self->direction <= 1 && end != SF_END_LOOP; self->direction += 2) {
    g_autoptr (GError) failure = NULL;

    end = sf_branch_follow (&family.problem, &start->point, self->direction,
                            sf_range_include (self->shown.range, self->value), on_point, self,
                            &failure);
    if (g_cancellable_set_error_if_cancelled (run->cancellable, error))
      return FALSE;
    if (end == SF_END_LOOP && rows->len > 0)
      on_point (&start->point, self);
    explain_end (self, end, failure);
    write_rows (self, self->direction < 0 && end != SF_END_LOOP ? SF_BRANCH_LOOKAHEAD : 0);
  }
  return rows->len > 0 || sf_fail (error, SF_ERROR_NO_CONVERGENCE,
                                   _ ("The branch from %s = %.5g does not reach the range. Widen "
                                      "that, or start within it."),
                                   self->shown.name, self->value);
}

static gboolean
list_tskips (Diagram *self, GError **error)
{
  g_auto (GStrv) words = g_strsplit (self->run->settings->compare, ",", -1);
  double tskip = 0;

  if (self->shown.overlays && g_strv_length (words) > SF_MOST_BRANCHES)
    return sf_fail (error, SF_ERROR_INPUT, _ ("At most %d healing times can be compared."),
                    SF_MOST_BRANCHES);
  for (; self->shown.overlays && words[self->planned]; self->planned++) {
    if (!sf_number_parse (words[self->planned], &self->shown.tskips[self->planned], error))
      return FALSE;
    if (self->shown.tskips[self->planned] < 0)
      return sf_fail (error, SF_ERROR_INPUT, _ ("%s must be at least %g."), "compare", 0.0);
  }
  if (self->planned > 0)
    return TRUE;
  if (!sf_run_get_tskip (self->run, &tskip, error))
    return FALSE;
  self->planned = self->shown.overlays && tskip > 0 ? 3 : 1;
  sf_copy (
      self->shown.tskips,
      (double[]){ tskip, sf_round_to_digits (tskip / 3, 1), sf_round_to_digits (tskip / 10, 1) },
      self->planned);
  return TRUE;
}

static gboolean
draw_diagram (SfRun *run, gboolean overlays, GError **error)
{
  const SfModel *model = run->model;
  g_auto (Diagram) self = { .run = run, .shown.overlays = overlays };
  SfSliderRange range;
  guint index, found = 0;

  if (!(run->settings->delta > 0))
    return sf_fail (error, SF_ERROR_INPUT, _ ("A branch needs a positive step δ."));
  if (model->is_discrete && run->settings->delta != floor (run->settings->delta))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The branch of a map needs a whole number as δ."));
  if (!sf_run_get_parameter (run, &index, &range, error) || !list_tskips (&self, error))
    return FALSE;
  self.shown.name = model->parameters.names[index];
  self.value = model->parameters.values[index];
  self.shown.range = range.range;
  sf_table_add_column (run->table, "%s", self.shown.name);
  sf_table_add_columns (run->table, model->coords.names, "");
  for (guint i = 0; i < model->coords.n; i++)
    sf_table_add_column (
        run->table,
        sf_quantities_find (&model->coords, model->restrictions.names[i]) < 0 ? "%s" : "%s_healed",
        model->restrictions.names[i]);
  sf_table_add_columns (run->table,
                        (char *[]){ "stable", "point", overlays ? "tskip" : NULL, NULL }, "");
  if (run->settings->uncertainty)
    sf_table_add_columns (run->table, (char *[]){ "confirmed", "shift", NULL }, "");

  do {
    g_autoptr (GError) failure = NULL;

    if (add_branch (&self, &failure))
      found++;
    else if (sf_error_is_cancelled (failure) || (found == 0 && self.shown.count == self.planned))
      return sf_fail_with (error, failure);
    else
      sf_run_note (run, _ ("At the healing time %g: %s"), self.shown.tskips[self.shown.count - 1],
                   failure->message);
  } while (self.shown.count < self.planned);
  note_doubts (&self);
  sf_run_note_step (run, self.fastest_rate);
  if (sf_run_is_sampled (run))
    sf_run_note (run, _ ("This is the branch of one sample of particles. Another seed shows how "
                         "far chance moves it."));
  sf_run_set_figure (run, plot (&self));
  return TRUE;
}

static gboolean
run_branch (SfRun *run, GError **error)
{
  return draw_diagram (run, FALSE, error);
}

static gboolean
run_branches (SfRun *run, GError **error)
{
  return draw_diagram (run, TRUE, error);
}

const SfStudy sf_branch_study = {
  .name = "branch",
  .title = N_ ("Branch of equilibria"),
  .summary = N_ ("coarse equilibria along a parameter, with stability and bifurcations"),
  .view = N_ ("Branch"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_PARAMETER,
  .run = run_branch,
};

const SfStudy sf_branches_study = {
  .name = "branches",
  .title = N_ ("Several healing times"),
  .summary = N_ ("the branches of several healing times in one diagram"),
  .view = N_ ("Branch"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_PARAMETER,
  .run = run_branches,
};
