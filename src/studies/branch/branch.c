/* Bifurcation diagrams: of one healing time with all its marks, or of several laid over each other.
 */
#include "base/number.h"
#include "studies/branch/checked-branch.h"
#include "studies/branch/diagram-plot.h"
#include "studies/branch/judged-branch.h"
#include "studies/registry.h"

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

/* `first` is the start of the first healing time, if that has been found already. */
static gboolean
add_checked_branches (SfDiagram *self, SfDocumentFamily *family, SfEquilibrium *first,
                      GError **error)
{
  guint found = 0;

  for (guint k = 0; k < self->n_tskips; k++) {
    g_autoptr (GError) failure = NULL;

    if (k == 0 && first ? sf_diagram_add_checked_branch (family, 0, first, &failure)
                        : add_checked_branch (self, k, &failure))
      found++;
    else if (sf_error_is_cancelled (failure) || (found == 0 && k + 1 == self->n_tskips))
      return sf_fail_with (error, failure);
    else
      sf_run_note (self->run, _ ("At the healing time %g: %s"), self->tskips[k], failure->message);
  }
  sf_diagram_note_checks (self);
  return TRUE;
}

static gboolean
add_judged_branches (SfDiagram *self, GError **error)
{
  if (self->exact->problem)
    return sf_fail_with (error, self->exact->problem);
  self->is_judged = TRUE;
  for (guint k = 0; k < self->n_tskips; k++)
    if (!sf_diagram_add_judged_branches (self, k, error))
      return FALSE;
  sf_diagram_note_judgement (self);
  return TRUE;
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
    return add_checked_branches (self, NULL, NULL, error);
  if (model->coords.n == 0)
    return add_judged_branches (self, error);
  if (self->exact->problem && self->exact->problem->code == SF_ERROR_TOO_MANY_STEPS)
    return add_checked_branches (self, NULL, NULL, error);

  /* A state cannot move unseen if the restrictions are as many as its variables. */
  sf_document_family_init (&family, self, self->tskips[0]);
  if (model->coords.n < model->states.n || self->exact->problem)
    start = sf_document_family_find_start (&family, NULL);
  if (start && sf_branch_is_nonstationary (&family, start))
    return add_checked_branches (self, &family, start, error);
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
    if (varied->model->is_random != run->model->is_random ||
        sf_formulas_use (varied->model->forced, SF_INPUT_TIME))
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
  self->exact = run->stepper->trace_equilibria (&request, self->parameter, self->range, error);
  if (self->exact && self->exact->branches->len > 0 && sf_run_is_due (run))
    sf_run_publish (run, sf_diagram_plot (self), 0);
  return self->exact != NULL;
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
  .run = run_branch,
};

const SfStudy sf_branches_study = {
  .name = "branches",
  .title = N_ ("Several healing times"),
  .summary = N_ ("the branches of several healing times in one diagram"),
  .view = N_ ("Branch"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_PARAMETER | SF_NEEDS_NO_FORCING,
  .run = run_branches,
};
