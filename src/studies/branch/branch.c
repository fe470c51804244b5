/* Bifurcation diagrams: of one healing time with all its marks, or of several laid over each other.
 */
#include "base/number.h"
#include "core/branch/healing-check.h"
#include "studies/branch/checked-branch.h"
#include "studies/branch/diagram-plot.h"
#include "studies/branch/judged-branch.h"
#include "studies/branch/noisy-branch.h"
#include "studies/items.h"
#include "studies/registry.h"
#include "studies/sampled-sweep.h"
#include "studies/warnings.h"

static gboolean
read_compared_times (SfDiagram *self, GError **error)
{
  g_auto (GStrv) words = g_strsplit (self->run->settings->compare, ",", -1);

  if (g_strv_length (words) > SF_MOST_HEALING_TIMES)
    return sf_fail (error, SF_ERROR_INPUT, _ ("At most %d healing times can be compared."),
                    SF_MOST_HEALING_TIMES);
  for (; words[self->n_tskips]; self->n_tskips++) {
    if (!sf_number_parse (words[self->n_tskips], &self->tskips[self->n_tskips], error))
      return FALSE;
    if (self->tskips[self->n_tskips] < 0)
      return sf_fail (error, SF_ERROR_INPUT, _ ("%s must be at least %g."), "compare", 0.0);
  }
  return TRUE;
}

/* Unless others are named, an overlay has the healing time, a third of it and a tenth. */
static gboolean
choose_healing_times (SfDiagram *self, GError **error)
{
  const SfRun *run = self->run;

  if (run->model->coords.n == 0) {
    self->n_tskips = 1;
    return TRUE;
  }
  if (!(run->settings->delta > 0))
    return sf_fail (error, SF_ERROR_INPUT, _ ("A branch needs a positive step δ."));
  if (run->model->is_discrete && run->settings->delta != floor (run->settings->delta))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The branch of a map needs a whole number as δ."));
  if (self->overlays && *run->settings->compare)
    return read_compared_times (self, error);
  if (!sf_run_get_tskip (self->run, &self->tskips[0], error))
    return FALSE;
  self->n_tskips = self->overlays && self->tskips[0] > 0 ? 3 : 1;
  self->tskips[1] = sf_round_to_digits (self->tskips[0] / 3, 1);
  self->tskips[2] = sf_round_to_digits (self->tskips[0] / 10, 1);
  return TRUE;
}

static gboolean
add_checked_branch (SfDiagram *self, guint healing, GError **error)
{
  SfDocumentFamily family = { 0 };

  sf_document_family_init (&family, self, self->tskips[healing]);

  g_autoptr (SfEquilibrium) start = sf_document_family_find_start (&family, error);

  return start && sf_diagram_add_checked_branch (&family, healing, start, error);
}

/* The healing times of a diagram. The first is shown as it grows, and the others are followed
 * beside it, each in a diagram of its own. */
typedef struct {
  SfDiagram *diagram;
  SfDiagram blank;          /* as that was before the first began */
  SfDocumentFamily *family; /* of the first, if its start has been found already */
  SfEquilibrium *start;
  guint found;
} Overlay;

static gboolean
add_healing_time (SfDiagram *self, guint healing, GError **error)
{
  if (self->is_judged)
    return sf_diagram_add_judged_branches (self, healing, error);
  if (sf_run_averages_seeds (self->run))
    return sf_diagram_add_noisy_branch (self, healing, error);
  return add_checked_branch (self, healing, error);
}

/* One that fails gets a note, unless all do. */
static gboolean
count_healing_time (Overlay *self, guint healing, const GError *failure, GError **error)
{
  const SfDiagram *diagram = self->diagram;

  if (!failure)
    self->found++;
  else if (sf_error_is_cancelled (failure) ||
           (self->found == 0 && healing + 1 == diagram->n_tskips))
    return sf_fail_with (error, failure);
  else
    sf_run_note_failure (diagram->run, failure, _ ("At the healing time %g: %s"),
                         diagram->tskips[healing], failure->message);
  return TRUE;
}

static gboolean
add_first (gpointer data, GError **error)
{
  Overlay *self = data;
  g_autoptr (GError) failure = NULL;

  if (self->start)
    sf_diagram_add_checked_branch (self->family, 0, self->start, &failure);
  else
    add_healing_time (self->diagram, 0, &failure);
  return count_healing_time (self, 0, failure, error);
}

static void
diagram_free (gpointer diagram)
{
  sf_diagram_clear (diagram);
  g_free (diagram);
}

static gpointer
follow_other (SfRun *run, guint index, gpointer *state, gpointer data, GError **error)
{
  const Overlay *self = data;
  SfDiagram *own = g_memdup2 (&self->blank, sizeof *own);

  own->run = run;
  own->exact = own->exact ? g_atomic_rc_box_acquire (own->exact) : NULL;
  own->is_hidden = TRUE;
  if (!add_healing_time (own, index + 1, error))
    g_clear_pointer (&own, diagram_free);
  return own;
}

static gboolean
add_other (guint index, gconstpointer result, const GError *failure, gpointer data, GError **error)
{
  Overlay *self = data;
  SfDiagram *diagram = self->diagram;

  if (result)
    sf_diagram_take_branches (diagram, result);
  if (sf_run_is_due (diagram->run))
    sf_run_publish (diagram->run, sf_diagram_plot (diagram), (index + 2.0) / diagram->n_tskips);
  return count_healing_time (self, index + 1, failure, error);
}

static gboolean
add_healing_times (SfDiagram *self, SfDocumentFamily *family, SfEquilibrium *start, GError **error)
{
  Overlay overlay = { .diagram = self, .blank = *self, .family = family, .start = start };
  SfItems items = { .count = self->n_tskips - 1,
                    .compute = follow_other,
                    .free_result = diagram_free,
                    .prepare = add_first,
                    .collect = add_other,
                    .data = &overlay };

  if (!sf_run_compute_items (self->run, &items, error))
    return FALSE;
  (self->is_judged ? sf_diagram_note_judgement : sf_diagram_note_checks) (self);
  return TRUE;
}

static gboolean
add_judged_branches (SfDiagram *self, GError **error)
{
  if (self->exact->problem)
    return sf_fail_with (error, self->exact->problem);
  self->is_judged = TRUE;
  return add_healing_times (self, NULL, NULL, error);
}

/* The model's own equilibria judge the branch, unless it is one of moving states, or they cannot be
 * followed. */
static gboolean
add_branches (SfDiagram *self, GError **error)
{
  const SfModel *model = self->run->model;
  SfDocumentFamily family = { 0 };
  g_autoptr (SfEquilibrium) start = NULL;

  if (!self->exact)
    return add_healing_times (self, NULL, NULL, error);
  if (model->coords.n == 0)
    return add_judged_branches (self, error);
  if (self->exact->problem && self->exact->problem->code == SF_ERROR_TOO_MANY_STEPS)
    return add_healing_times (self, NULL, NULL, error);

  /* A state cannot move unseen if the restrictions are as many as its variables. */
  sf_document_family_init (&family, self, self->tskips[0]);
  if (model->coords.n < model->states.n || self->exact->problem)
    start = sf_document_family_find_start (&family, NULL);
  if (start && sf_branch_is_nonstationary (&family, start))
    return add_healing_times (self, &family, start, error);
  return add_judged_branches (self, error);
}

/* The compiler relies on the values of parameters: it drops a forcing or a noise of size 0, and
 * removes a singularity where two zeros meet. The exact branch varies the parameter within the
 * compiled formulas, and so needs them to be the same across its range. */
static gboolean
check_formulas (const SfDiagram *self, gboolean *are_alike, GError **error)
{
  static const double shares[] = { 0.137, 0.861 };
  const SfRun *run = self->run;

  *are_alike = TRUE;
  for (gsize k = 0; k < G_N_ELEMENTS (shares); k++) {
    double value = self->range.low + shares[k] * (self->range.high - self->range.low);
    g_autoptr (SfDocument) varied = sf_document_vary (run->request->document, self->name, value,
                                                      (SfPrevious){ 0 }, run->cancellable, NULL);

    if (!varied)
      continue;
    if (varied->model->is_random != run->model->is_random || sf_model_is_forced (varied->model))
      return sf_fail (error, SF_ERROR_INPUT,
                      _ ("“%s” switches a forcing or a noise on, so the equilibria do not go on "
                         "along it. Vary another parameter."),
                      self->name);
    *are_alike = *are_alike && sf_formulas_hash_form (varied->model->field) ==
                                   sf_formulas_hash_form (run->model->field);
  }
  return TRUE;
}

static gboolean
is_part_due (gpointer diagram)
{
  const SfRun *run = ((const SfDiagram *) diagram)->run;

  return run->request->wants_figure && sf_run_is_due (run);
}

static void
show_part (SfExactDiagram *part, gpointer data)
{
  SfDiagram diagram = *(const SfDiagram *) data;

  diagram.exact = part;
  sf_run_publish (diagram.run, sf_diagram_plot (&diagram), 0);
}

static gboolean
trace_exact_diagram (SfDiagram *self, GError **error)
{
  SfRun *run = self->run;
  SfMapRequest request = sf_run_request_map (run, run->model, run->settings);
  gboolean are_alike;

  if (!run->stepper->trace_equilibria || !run->stepper->suits (run->model))
    return TRUE;
  if (!check_formulas (self, &are_alike, error))
    return FALSE;
  if (!are_alike)
    return run->model->lifting || sf_fail (error, SF_ERROR_INPUT,
                                           _ ("“%s” changes the form of the equations, as an index "
                                              "or a count does. Vary another parameter."),
                                           self->name);
  self->exact =
      run->stepper->trace_equilibria (&request, self->parameter, self->range,
                                      &(SfExactWatcher){ is_part_due, show_part, self }, error);
  if (self->exact && self->exact->branches->len > 0 && sf_run_is_due (run))
    sf_run_publish (run, sf_diagram_plot (self), 0);
  return self->exact != NULL;
}

/* For a figure of an ensemble, or else NULL. A run at one healing time passes the times of the
 * shorter ones and of their checks, and so serves them too. */
static SfControls *
new_controls (const SfDiagram *self)
{
  if (!self->run->request->wants_figure || !sf_run_is_sampled (self->run) ||
      sf_run_averages_seeds (self->run))
    return NULL;

  SfControls *controls = sf_controls_new ();

  for (guint k = 0; k < self->n_tskips; k++) {
    SfMapFamily family = { .tskip = self->tskips[k],
                           .delta = self->run->settings->delta,
                           .is_discrete = self->run->model->is_discrete };
    double starts[] = { family.tskip, sf_map_family_double_tskip (&family) };

    for (gsize j = 0; j < G_N_ELEMENTS (starts); j++) {
      sf_controls_expect_time (controls, starts[j]);
      sf_controls_expect_time (controls, starts[j] + family.delta);
    }
  }
  return controls;
}

static gboolean
draw_diagram (SfRun *run, gboolean overlays, GError **error)
{
  const SfModel *model = run->model;
  g_auto (SfDiagram) self = { .run = run,
                              .overlays = overlays,
                              .outputs =
                                  model->coords.n > 0 ? &model->restrictions : &model->states };
  SfSliderRange range;

  if (!sf_run_get_parameter (run, &self.parameter, &range, error) ||
      !choose_healing_times (&self, error))
    return FALSE;

  g_autoptr (SfControls) controls = new_controls (&self);

  self.controls = controls;
  self.name = model->parameters.names[self.parameter];
  self.range = range.range;
  sf_diagram_add_columns (&self);
  if (!trace_exact_diagram (&self, error) || !add_branches (&self, error))
    return FALSE;
  sf_run_set_figure (run, sf_diagram_plot (&self));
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
  .summary = N_ ("coarse and exact equilibria along a parameter, with stability and bifurcations"),
  .view = N_ ("Branch"),
  .needs = SF_NEEDS_EQUILIBRIA | SF_NEEDS_PARAMETER | SF_NEEDS_NO_FORCING,
  .varies_model = TRUE,
  .run = run_branch,
};

const SfStudy sf_branches_study = {
  .name = "branches",
  .title = N_ ("Several healing times"),
  .summary = N_ ("the branches of several healing times in one diagram"),
  .view = N_ ("Branch"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_PARAMETER | SF_NEEDS_NO_FORCING,
  .varies_model = TRUE,
  .run = run_branches,
};
