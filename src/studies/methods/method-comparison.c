#include "studies/methods/method-comparison.h"

#include "core/explicit.h"
#include "numerics/linear.h"
#include "studies/warnings.h"

/* A draft's error falls through about a quarter as many digits. Its floor would hide most of what
 * constrained runs of higher orders leave, and they are dear. */
#define DRAFT_BACKWARD_STEPS (SF_BACKWARD_STEPS / 4)
#define HIGHEST_DRAFT_ORDER 1

/* A floor this far below the least error lies outside a figure, whose axis ends within two decades
 * of that. The errors then keep three digits. */
#define DRAWN_FLOOR_SHARE 1e-3

const SfComparedMethod sf_compared_methods[] = {
  { .method = SF_METHOD_IMPLICIT,
    .order = 0,
    .name = "implicit",
    .label = N_ ("implicit"),
    .style = { SF_COLOUR_FOREGROUND, 2.2, SF_DASH_SOLID, SF_MARKER_CIRCLE } },
  { .method = SF_METHOD_BACKWARD,
    .order = 0,
    .name = "backward",
    .label = N_ ("backward healing"),
    .style = { SF_COLOUR_SKY, 1.6, SF_DASH_SOLID, SF_MARKER_SQUARE } },
  { .method = SF_METHOD_EXPLICIT,
    .order = 0,
    .name = "explicit",
    .label = N_ ("explicit"),
    .style = { SF_COLOUR_PURPLE, 1.6, SF_DASH_SOLID, SF_MARKER_RING } },
  { .method = SF_METHOD_CONSTRAINED,
    .order = 0,
    .name = "constrained0",
    .label = N_ ("constrained, order 0"),
    .style = { SF_COLOUR_ORANGE, 1.6, SF_DASH_DOTTED, SF_MARKER_TRIANGLE } },
  { .method = SF_METHOD_CONSTRAINED,
    .order = 1,
    .name = "constrained1",
    .label = N_ ("constrained, order 1"),
    .style = { SF_COLOUR_ORANGE, 1.6, SF_DASH_DASHED, SF_MARKER_DIAMOND } },
  { .method = SF_METHOD_CONSTRAINED,
    .order = 2,
    .name = "constrained2",
    .label = N_ ("constrained, order 2"),
    .style = { SF_COLOUR_RED, 1.6, SF_DASH_DASH_DOT, SF_MARKER_WEDGE } },
  { .method = SF_METHOD_CONSTRAINED,
    .order = 3,
    .name = "constrained3",
    .label = N_ ("constrained, order 3"),
    .style = { SF_COLOUR_RED, 1.6, SF_DASH_LONG, SF_MARKER_CROSS } },
};

static SfMap *
new_map (const SfRun *run, GError **error)
{
  SfMapRequest request = sf_run_request_map (run, run->model, run->settings);

  return sf_stepper_new_map (run->stepper, &request, error);
}

static gboolean
find_limit (SfMethodComparison *self, SfBackwardSearch search)
{
  const SfRun *run = self->run;
  double delta = run->settings->delta, first = fmax (0, -delta);
  double span = sf_exact_horizon (run->exact, delta) - first;

  search.steps = run->settings->is_draft ? DRAFT_BACKWARD_STEPS : SF_BACKWARD_STEPS;

  /* Between two iterates of a map the state lies on a chord, and not on the slow manifold. */
  if (run->model->is_discrete)
    span = search.steps * ceil (span / search.steps);
  search.horizon = first + span;
  return sf_heal_backward_fully (run->map, run->model->coords.values, delta, &search, self->limit,
                                 &self->reach, run->cancellable, &self->problem);
}

/* `search` has only its optional parts. */
static gboolean
seek_limit (SfMethodComparison *self, SfBackwardSearch search, GError **error)
{
  const SfRun *run = self->run;

  self->limit = sf_jet_new (run->model->coords.n);
  if (sf_map_is_sampled (run->map))
    sf_fail (&self->problem, SF_ERROR_INPUT,
             _ ("This study needs a stepper without sampling errors: ode or fokker-planck."));
  if (self->problem || !find_limit (self, search)) {
    g_clear_pointer (&self->limit, sf_jet_free);
    self->reach = -INFINITY;
  }
  return !g_cancellable_set_error_if_cancelled (run->cancellable, error);
}

gboolean
sf_method_comparison_init (SfMethodComparison *self, SfRun *run, gboolean measures, GError **error)
{
  *self = (SfMethodComparison){ .run = run, .step = sf_jet_new (run->model->coords.n) };
  if (!measures)
    return sf_run_get_map (run, error) != NULL;
  return sf_run_require_exact (run, error) && seek_limit (self, (SfBackwardSearch){ 0 }, error);
}

void
sf_method_comparison_clear (SfMethodComparison *self)
{
  g_clear_pointer (&self->step, sf_jet_free);
  g_clear_pointer (&self->limit, sf_jet_free);
  g_clear_pointer (&self->flow, sf_flow_free);
  g_clear_pointer (&self->backward, sf_backward_healing_free);
  g_clear_pointer (&self->backward_map, sf_map_free);
  g_clear_error (&self->problem);
}

static gboolean
step_implicitly (SfMethodComparison *self, SfMap *map, double tskip, GError **error)
{
  const SfRun *run = self->run;
  g_autoptr (SfFlowPoint) point = sf_flow_point_new (map->d);

  if (!self->flow)
    self->flow = sf_flow_new (map, run->model->coords.values, run->settings->delta, 0);

  gboolean ok = sf_flow_solve (self->flow, tskip, point, run->cancellable, error);

  sf_jet_assign (self->step, point->phi);
  if (self->counts_work)
    g_clear_pointer (&self->flow, sf_flow_free);
  return ok;
}

static gboolean
heal_backward (SfMethodComparison *self, SfMap *map, double tskip, GError **error)
{
  const SfRun *run = self->run;

  if (!self->backward)
    self->backward = sf_backward_healing_new (map, run->model->coords.values, run->settings->delta);

  gboolean ok =
      sf_backward_healing_solve (self->backward, tskip, self->step, run->cancellable, error);

  if (self->counts_work)
    g_clear_pointer (&self->backward, sf_backward_healing_free);
  return ok;
}

static SfMap *
get_lasting_map (SfMethodComparison *self, const SfComparedMethod *method, GError **error)
{
  const SfRun *run = self->run;

  if (method->method != SF_METHOD_BACKWARD || !sf_stepper_has (run->stepper, SF_STEPPER_STATES))
    return run->map;
  if (!self->backward_map)
    self->backward_map = new_map (run, error);
  return self->backward_map;
}

gboolean
sf_method_comparison_step (SfMethodComparison *self, const SfComparedMethod *method, double tskip,
                           GError **error)
{
  const SfRun *run = self->run;
  const double *x = run->model->coords.values;
  g_autoptr (SfMap) fresh = self->counts_work ? new_map (run, error) : NULL;
  SfMap *map = self->counts_work ? fresh : get_lasting_map (self, method, error);
  SfWorkBudget *budget = &self->budgets[method - sf_compared_methods];
  gboolean ok;

  if (!map)
    return FALSE;
  self->work = 0;
  if (!sf_compared_method_heals (method) && run->settings->delta < 0)
    return sf_fail (error, SF_ERROR_NEGATIVE_TIME,
                    _ ("This method cannot step backward in time. Take a positive δ."));
  sf_work_budget_begin (budget, map, tskip + fmax (run->settings->delta, 0), x, run->cancellable);
  if (method->method == SF_METHOD_IMPLICIT)
    ok = step_implicitly (self, map, tskip, error);
  else if (method->method == SF_METHOD_EXPLICIT)
    ok = sf_explicit_step (map, x, run->settings->delta, self->step, run->cancellable, error);
  else if (method->method == SF_METHOD_BACKWARD)
    ok = heal_backward (self, map, tskip, error);
  else if (!run->stepper->step_constrained)
    ok = sf_refuse_constrained_runs (error);
  else
    ok = run->stepper->step_constrained (run->model, method->order, x, run->settings->delta,
                                         self->step, &self->work, run->cancellable, error);
  self->work += map->work;
  return sf_work_budget_end (budget, map, ok);
}

SfMethodSteps *
sf_method_comparison_take_steps (SfMethodComparison *self, gboolean heal, double tskip)
{
  const SfRun *run = self->run;
  SfMethodSteps *steps = g_new0 (SfMethodSteps, 1);

  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    const SfComparedMethod *method = &sf_compared_methods[k];

    if (sf_compared_method_heals (method) != heal ||
        (run->settings->is_draft && method->order > HIGHEST_DRAFT_ORDER) ||
        (method->method == SF_METHOD_BACKWARD && tskip > self->reach) ||
        (method->method == SF_METHOD_CONSTRAINED &&
         (!run->stepper->step_constrained || run->model->is_discrete)) ||
        !sf_method_comparison_step (self, method, tskip, &steps->failures[k]))
      continue;
    steps->steps[k] = sf_jet_new (self->step->d);
    sf_jet_assign (steps->steps[k], self->step);
    steps->work[k] = self->work;
  }
  return steps;
}

void
sf_method_steps_free (SfMethodSteps *self)
{
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    g_clear_pointer (&self->steps[k], sf_jet_free);
    g_clear_error (&self->failures[k]);
  }
  g_free (self);
}

double
sf_method_comparison_measure (SfMethodComparison *self, const SfMethodSteps *steps, guint index,
                              double *floor, guint *reported)
{
  const SfComparedMethod *method = &sf_compared_methods[index];
  const SfJet *exact = method->method == SF_METHOD_IMPLICIT ? self->run->exact->phi : self->limit;
  const SfJet *step = steps->steps[index];
  guint bit = 1u << (method->method == SF_METHOD_CONSTRAINED ? 3 : index);

  *floor = NAN;
  if (!step && !steps->failures[index])
    return NAN;
  if (exact && step) {
    *floor = sf_norm (exact->noise, exact->d) + sf_norm (step->noise, exact->d);
    return sf_jet_distance (step, exact, 0);
  }
  if (!(*reported & bit) && exact)
    sf_run_warn (self->run, SF_CONCERN (OMISSION, _ ("A method has no result")),
                 _ ("Missing for “%s”: %s"), _ (method->label), steps->failures[index]->message);
  else if (!(*reported & bit))
    sf_run_warn (self->run, SF_CONCERN (OMISSION, _ ("Other methods cannot be measured")),
                 _ ("Only the implicit method can be measured. %s"), self->problem->message);
  *reported |= bit;
  return NAN;
}

void
sf_method_comparison_measure_all (SfMethodComparison *self, const SfMethodSteps *healed,
                                  const SfMethodSteps *fixed, guint *reported, double *row)
{
  double largest = NAN, floor;

  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    row[k] = sf_method_comparison_measure (
        self, sf_compared_method_heals (&sf_compared_methods[k]) ? healed : fixed, k, &floor,
        reported);
    largest = fmax (largest, floor);
  }
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    row[k] = row[k] > largest ? row[k] : NAN;
  row[SF_N_COMPARED_METHODS] = largest;
}

/* The map that a draft would make; NULL unless that is quicker than the run's own. */
static SfMap *
new_rough_map (const SfRun *run)
{
  SfSettings rough = *run->settings;
  SfMapRequest request = sf_run_request_map (run, run->model, &rough);

  if (rough.is_draft || run->model->is_discrete ||
      !sf_stepper_has (run->stepper, SF_STEPPER_STATES) || !run->stepper->roughen ||
      !run->stepper->roughen (&rough))
    return NULL;
  return sf_stepper_new_map (run->stepper, &request, NULL);
}

/* All methods at one healing time. */
typedef struct {
  SfMethodComparison comparison;
  double tskip;
  SfMethodSteps *healed, *fixed; /* NULL until they are needed */
} Row;

static void
row_clear (Row *self)
{
  sf_method_comparison_clear (&self->comparison);
  g_clear_pointer (&self->healed, sf_method_steps_free);
  g_clear_pointer (&self->fixed, sf_method_steps_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Row, row_clear)

static void
take_all_steps (Row *self)
{
  if (self->healed)
    return;
  self->healed = sf_method_comparison_take_steps (&self->comparison, TRUE, self->tskip);
  self->fixed = sf_method_comparison_take_steps (&self->comparison, FALSE, 0);
}

static gboolean
is_enough_to_draw (double reach, const SfJet *limit, gpointer data)
{
  Row *self = data;
  double least = INFINITY;

  if (reach < self->tskip)
    return FALSE;
  take_all_steps (self);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    const SfJet *step = self->healed->steps[k] ? self->healed->steps[k] : self->fixed->steps[k];
    gboolean is_implicit = sf_compared_methods[k].method == SF_METHOD_IMPLICIT;

    if (step)
      least = fmin (
          least, sf_jet_distance (step, is_implicit ? self->comparison.run->exact->phi : limit, 0));
  }
  return sf_norm (limit->noise, limit->d) < DRAWN_FLOOR_SHARE * least;
}

gboolean
sf_compare_methods (SfRun *run, double tskip, SfComparisonScope scope, double *row, GError **error)
{
  g_auto (Row) self = { .tskip = tskip };
  g_autoptr (SfMap) rough = scope == SF_COMPARE_FOR_FIGURE ? new_rough_map (run) : NULL;
  SfBackwardSearch search = { 0 };

  if (scope == SF_COMPARE_FOR_FIGURE)
    search = (SfBackwardSearch){
      .rough = rough, .is_frugal = TRUE, .is_enough = is_enough_to_draw, .data = &self
    };
  if (!sf_method_comparison_init (&self.comparison, run, FALSE, error) ||
      !sf_run_require_exact (run, error))
    return FALSE;
  if (scope == SF_COMPARE_IMPLICIT_ONLY) {
    self.comparison.reach = -INFINITY;
    self.healed = sf_method_comparison_take_steps (&self.comparison, TRUE, tskip);
    self.fixed = g_new0 (SfMethodSteps, 1);
  } else if (!seek_limit (&self.comparison, search, error)) {
    return FALSE;
  }
  take_all_steps (&self);
  sf_method_comparison_measure_all (&self.comparison, self.healed, self.fixed, &(guint){ 0 }, row);
  return TRUE;
}
