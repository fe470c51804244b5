#include "steppers/ode/analysis/bifurcations.h"

#include "numerics/linear.h"
#include "steppers/ode/analysis/analysis.h"
#include "steppers/ode/analysis/branch-network.h"

/* A document's parameter often lies just on a bifurcation, or on the edge of the range. So the
 * search is made this share of the range away from it. */
#define START_OFFSET 0.00137

/* Where there is no equilibrium, so many other values across the range are tried. */
#define OTHER_VALUES 8

/* An output that stays below this share of its size on the run is zero, apart from rounding. */
#define NEGLIGIBLE 1e-9

/* In longest steps: how far along its branch an equilibrium may lie from the one that it is asked
 * for near. */
#define NEARBY_STEPS 2

/* A state this near an equilibrium is on it, to the precision of a run. */
#define ON_EQUILIBRIUM 1e-7

#define TOLERANCE 1e-12

/* What a diagram keeps, to find further equilibria in the same terms. */
typedef struct {
  SfOdeAnalysis *analysis;
  SfInvariants invariants;
  guint parameter;
  SfRange range;
  double *units;
} Setting;

static void
setting_free (gpointer data)
{
  Setting *self = data;

  sf_ode_analysis_unref (self->analysis);
  sf_invariants_clear (&self->invariants);
  g_free (self->units);
  g_free (self);
}

static SfReducedSystem *
reduce (const Setting *setting, const SfModel *model)
{
  return sf_reduced_system_new (model, &setting->analysis->run, &setting->invariants,
                                (int) setting->parameter);
}

static SfLinearisation *
make_outputs (const Setting *setting, const SfModel *model)
{
  return model->lifting ? sf_linearisation_new (model, model->restriction, (int) setting->parameter)
                        : NULL;
}

static SfExactPoint *
make_point (const SfModel *model, SfEquilibriumProblem *problem, SfLinearisation *outputs,
            const SfBranchPoint *from)
{
  gsize length = problem->parent.n + 1, count = outputs ? model->restrictions.n : model->states.n;
  SfExactPoint *point = g_new (SfExactPoint, 1);

  *point = (SfExactPoint){
    .parameter = from->w[length - 1],
    .state = g_new (double, model->states.n),
    .outputs = g_new (double, count),
    .is_stable = from->unstable == 0 && from->kind == SF_POINT_REGULAR,
    .unstable = from->unstable,
    .kind = from->kind,
    .place = g_new (double, 2 * length),
  };

  /* What the search for a special point leaves of a zero. */
  if (from->kind != SF_POINT_REGULAR &&
      fabs (point->parameter) < DBL_EPSILON * problem->parent.scales[length - 1])
    point->parameter = 0;
  sf_equilibrium_problem_get_state (problem, from->w, point->state);
  sf_copy (point->outputs,
           outputs ? sf_linearisation_evaluate (outputs, point->state, point->parameter)
                   : point->state,
           count);
  sf_copy (point->place, from->w, length);
  sf_copy (point->place + length, from->tangent, length);
  return point;
}

static void
take_branches (SfExactDiagram *self, const SfModel *model, const SfBranchNetwork *network)
{
  g_autoptr (SfLinearisation) outputs = make_outputs (self->data, model);

  for (guint b = 0; b < network->branches->len; b++) {
    SfTracedBranch *traced = network->branches->pdata[b];
    SfExactBranch *branch = sf_exact_branch_new ();

    for (guint k = 0; k < traced->points->len; k++) {
      SfExactPoint *point = make_point (model, network->problem, outputs, traced->points->pdata[k]);

      point->is_repeat = sf_branch_network_is_repeat (network, b, traced->points->pdata[k]);
      g_ptr_array_add (branch->points, point);
      for (guint i = 0; i < self->n_outputs; i++)
        self->sizes[i] = fmax (self->sizes[i], fabs (point->outputs[i]));
    }
    for (int end = 0; end < 2; end++) {
      branch->ends[end] = traced->ends[end];
      branch->failures[end] = g_steal_pointer (&traced->failures[end]);
    }
    g_ptr_array_add (self->branches, branch);
  }
}

/* An output that is zero on all branches takes its size from the run. */
static void
complete_sizes (SfExactDiagram *self, const SfModel *model)
{
  const Setting *setting = self->data;
  const SfSampledRun *run = &setting->analysis->run;
  g_autoptr (SfLinearisation) outputs = make_outputs (setting, model);
  g_autofree double *sizes = g_new0 (double, self->n_outputs);

  for (guint k = 0; k < run->times->len; k++) {
    const double *values = sf_sampled_run_get_state (run, k);

    if (outputs)
      values =
          sf_linearisation_evaluate (outputs, values, model->parameters.values[setting->parameter]);
    for (guint i = 0; i < self->n_outputs; i++)
      sizes[i] = fmax (sizes[i], fabs (values[i]));
  }
  for (guint i = 0; i < self->n_outputs; i++)
    if (self->sizes[i] <= NEGLIGIBLE * sizes[i])
      self->sizes[i] = sizes[i] > 0 ? sizes[i] : 1;
}

/* A variable that keeps its sign all along the run is likely a concentration or a population. An
 * equilibrium at which it has the other one is no place to start from. */
static gboolean
keeps_signs (const SfSampledRun *run, const double *u)
{
  for (gsize i = 0; i < run->n; i++)
    if (run->extents[i].low >= 0 && run->extents[i].high > 0 && u[i] < -NEGLIGIBLE * run->sizes[i])
      return FALSE;
  return TRUE;
}

/* An equilibrium of the reduced system may drift along a symmetry, or feed an inert variable. It is
 * none of the document's if the restriction sees that. */
static gboolean
is_seen_to_move (const Setting *setting, const SfModel *model, const double *u, double p)
{
  if (!model->lifting)
    return FALSE;

  const GArray *times = setting->analysis->run.times;
  g_autoptr (SfLinearisation) outputs = make_outputs (setting, model);
  g_autoptr (SfLinearisation) change =
      sf_linearisation_new_change (model, (int) setting->parameter);
  const double *velocity = sf_linearisation_evaluate (change, u, p);
  g_autofree double *moved = g_memdup2 (velocity, model->states.n * sizeof (double));
  g_autofree double *reach =
      g_memdup2 (setting->analysis->run.sizes, model->states.n * sizeof (double));

  /* The other variables are at rest, apart from rounding. */
  sf_invariants_remove_symmetries (&setting->invariants, moved);
  for (guint i = 0; i < model->states.n; i++) {
    moved[i] = setting->invariants.is_inert[i] ? velocity[i] : velocity[i] - moved[i];
    reach[i] *= 1 + fabs (sin (i));
  }
  sf_linearisation_evaluate (outputs, u, p);

  double size = sf_norm (sf_linearisation_apply (outputs, reach, 0), model->coords.n);
  double speed = sf_norm (sf_linearisation_apply (outputs, moved, 0), model->coords.n);

  return speed * g_array_index (times, double, times->len - 1) > NEGLIGIBLE * size;
}

/* The branches through the equilibria at one value of the parameter. `units` may be NULL. */
static void
start_branches (SfBranchNetwork *network, const Setting *setting, const SfModel *model, double p,
                const double *units, GError **failure)
{
  const SfSampledRun *run = &setting->analysis->run;
  SfEquilibriumProblem *problem = network->problem;
  g_autoptr (GPtrArray) found =
      sf_search_fixed_points (problem->system, run, p, NULL, problem->parent.cancellable);

  for (int pass = 0; pass < 2 && network->branches->len == 0; pass++)
    for (guint k = 0; k < found->len; k++) {
      const double *u = ((const SfFixedPoint *) found->pdata[k])->state;

      if (keeps_signs (run, u) != (pass == 0) || is_seen_to_move (setting, model, u, p))
        continue;
      if (units)
        sf_copy (problem->units, units, problem->parent.n);
      else if (network->branches->len == 0)
        sf_equilibrium_problem_choose_units (problem, u, p);
      sf_branch_network_add (network, u, p, *failure ? NULL : failure);
    }
}

/* The units suit the first equilibrium. Where a variable has fallen far below its unit, a fold is
 * too sharp to be followed. So the branches are followed again in units that suit the places where
 * they have failed, and are kept if they fail less. */
static void
retry_in_finer_units (SfBranchNetwork *network, const Setting *setting, const SfModel *model,
                      double p)
{
  SfEquilibriumProblem *problem = network->problem;
  gsize m = problem->parent.n;
  g_autofree double *former = g_memdup2 (problem->units, m * sizeof (double));
  g_autofree double *units = g_memdup2 (problem->units, m * sizeof (double));
  g_autoptr (GPtrArray) failed = sf_branch_network_list_failures (network);
  g_auto (SfBranchNetwork) other = { 0 };
  g_autoptr (GError) failure = NULL;

  for (guint k = 0; k < failed->len; k++)
    for (gsize i = 0; i < m; i++) {
      double share = fabs (sinh (((const SfBranchPoint *) failed->pdata[k])->w[i]));

      if (share > NEGLIGIBLE)
        units[i] = fmin (units[i], share * former[i]);
    }
  if (sf_distance (units, former, m) == 0)
    return;
  sf_branch_network_init (&other, problem, network->range, network->marked_value);
  start_branches (&other, setting, model, p, units, &failure);

  g_autoptr (GPtrArray) still_failed = sf_branch_network_list_failures (&other);

  if (other.branches->len == 0 || still_failed->len >= failed->len) {
    sf_copy (problem->units, former, m);
    return;
  }
  sf_branch_network_clear (network);
  *network = other;
  other.branches = NULL;
}

static void
note_moving_variables (SfExactDiagram *self, const SfModel *model)
{
  const Setting *setting = self->data;
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < model->states.n; i++)
    if (setting->invariants.is_inert[i])
      g_string_append_printf (names, "%s%s", names->len > 0 ? ", " : "", model->states.names[i]);
  if (!model->lifting && setting->invariants.symmetries.count > 0)
    g_ptr_array_add (
        self->notes,
        g_strdup_printf (
            _ ("The equations stay the same if some variables are shifted together, so these "
               "states may drift steadily. They are shown at the initial value of %s."),
            model->states.names[setting->invariants.symmetries.pivots[0]]));
  if (names->len > 0)
    g_ptr_array_add (
        self->notes,
        g_strdup_printf (_ ("These variables act on no other, and need not be at rest: %s."),
                         names->str));
}

typedef struct {
  const SfExactWatcher *watcher;
  const SfModel *model;
  const Setting *setting;
  const SfBranchNetwork *network;
  guint n_outputs;
} Watch;

static void
show_part (gpointer data)
{
  const Watch *self = data;
  const SfBranchNetwork *network = self->network;

  if (!self->watcher->is_due (self->watcher->data))
    return;

  g_autoptr (SfExactDiagram) part = sf_exact_diagram_new (self->n_outputs);
  g_autoptr (SfLinearisation) outputs = make_outputs (self->setting, self->model);

  sf_fill (part->sizes, 1, part->n_outputs);
  for (guint b = 0; b < network->branches->len + G_N_ELEMENTS (network->ways); b++) {
    const GPtrArray *points = b < network->branches->len
                                  ? ((const SfTracedBranch *) network->branches->pdata[b])->points
                                  : network->ways[b - network->branches->len];

    if (!points || points->len == 0)
      continue;

    SfExactBranch *branch = sf_exact_branch_new ();

    for (guint k = 0; k < points->len; k++) {
      SfExactPoint *point = make_point (self->model, network->problem, outputs, points->pdata[k]);

      point->kind = SF_POINT_REGULAR;
      g_ptr_array_add (branch->points, point);
    }
    g_ptr_array_add (part->branches, branch);
  }
  self->watcher->show (part, self->watcher->data);
}

static void
trace (SfExactDiagram *self, const SfModel *model, SfEquilibriumProblem *problem,
       const SfExactWatcher *watcher)
{
  Setting *setting = self->data;
  SfRange range = setting->range;
  const char *name = model->parameters.names[setting->parameter];
  double width = range.high - range.low, value = model->parameters.values[setting->parameter];
  double start = CLAMP (value, range.low, range.high);
  g_auto (SfBranchNetwork) network = { 0 };
  g_autoptr (GError) failure = NULL;

  sf_branch_network_init (&network, problem, range, value);
  network.on_point = show_part;
  network.data = &(Watch){ watcher, model, setting, &network, self->n_outputs };
  start += (start < range.low + width / 2 ? START_OFFSET : -START_OFFSET) * width;
  start_branches (&network, setting, model, start, NULL, &failure);

  gboolean is_elsewhere = network.branches->len == 0;

  for (int k = 0; k < OTHER_VALUES && network.branches->len == 0; k++) {
    start = range.low + width * (k + 0.5 + START_OFFSET) / OTHER_VALUES;
    start_branches (&network, setting, model, start, NULL, &failure);
  }
  retry_in_finer_units (&network, setting, model, start);
  if (network.branches->len == 0 && failure)
    sf_fail (&self->problem, SF_ERROR_SINGULAR,
             _ ("The model’s equilibria are not isolated, so they make no branch. It may conserve "
                "a quantity that is not linear in its variables: use that to remove one of them."));
  else if (network.branches->len == 0)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("No equilibrium was found for %s between %g and %g. Try another range, or start "
                "nearer to one."),
             name, range.low, range.high);
  else if (is_elsewhere)
    g_ptr_array_add (
        self->notes,
        g_strdup_printf (
            _ ("No equilibrium was found at %s = %g, but there are some at other values."), name,
            CLAMP (value, range.low, range.high)));
  if (!isnan (network.degenerate_value))
    g_ptr_array_add (self->notes,
                     g_strdup_printf (_ ("At %s = %.6g the equilibria are not isolated: there is a "
                                         "whole family of them, which is not drawn."),
                                      name, network.degenerate_value));
  if (problem->parent.n > SF_MAX_DENSE_ORDER)
    g_ptr_array_add (self->notes,
                     g_strdup (_ ("In so large a model, stability is judged by the slowest modes. "
                                  "A fast oscillation that grows would be missed.")));
  if (network.is_cut_short)
    g_ptr_array_add (
        self->notes,
        g_strdup_printf (
            _ ("Only the first %u branches were followed. Narrow the range to see others."),
            network.branches->len));
  setting->units = g_memdup2 (problem->units, problem->parent.n * sizeof (double));
  take_branches (self, model, &network);
  complete_sizes (self, model);
  note_moving_variables (self, model);
}

typedef struct {
  const SfMapRequest *request;
  guint parameter;
  SfRange range;
  const SfExactWatcher *watcher;
} Task;

static gpointer
compute (gpointer data, GCancellable *cancellable, GError **error)
{
  const Task *task = data;
  const SfModel *model = task->request->model;
  SfOdeAnalysis *analysis = sf_ode_analysis_get (model, task->request->settings->time,
                                                 task->request->cache, cancellable, error);

  if (!analysis)
    return NULL;

  g_autoptr (SfExactDiagram) self =
      sf_exact_diagram_new (model->lifting ? model->restrictions.n : model->states.n);
  Setting *setting = g_new (Setting, 1);

  *setting = (Setting){ .analysis = analysis, .parameter = task->parameter, .range = task->range };
  self->data = setting;
  self->free_data = setting_free;
  sf_invariants_init (&setting->invariants, model, &analysis->run, (int) task->parameter,
                      task->range);

  g_autoptr (SfReducedSystem) system = reduce (setting, model);

  if (system->m == 0)
    sf_fail (&self->problem, SF_ERROR_NO_CONVERGENCE,
             _ ("No equilibrium can be isolated in this model, since nothing in it pulls a "
                "variable back."));
  else if (system->is_discrete && system->m > SF_MAX_DENSE_ORDER)
    sf_fail (&self->problem, SF_ERROR_TOO_MANY_STEPS,
             _ ("A map’s own fixed points are followed for %d variables at most."),
             SF_MAX_DENSE_ORDER);
  else {
    g_autoptr (SfEquilibriumProblem) problem =
        sf_equilibrium_problem_new (g_steal_pointer (&system), task->range, cancellable);

    trace (self, model, problem, task->watcher);
  }
  return g_cancellable_set_error_if_cancelled (cancellable, error) ? NULL : g_steal_pointer (&self);
}

SfExactDiagram *
sf_ode_trace_equilibria (const SfMapRequest *request, guint parameter, SfRange range,
                         const SfExactWatcher *watcher, GError **error)
{
  const SfModel *model = request->model;

  g_return_val_if_fail (parameter < model->parameters.n && sf_range_is_set (range), NULL);

  g_autofree char *description = sf_ode_analysis_describe (model, request->settings->time);
  g_autofree char *key =
      g_strdup_printf ("equilibria %s %" G_GUINT64_FORMAT " %u %s %a %a %a", description,
                       model->lifting ? sf_formulas_hash (model->restriction) : 0, parameter,
                       model->parameters.names[parameter], model->parameters.values[parameter],
                       range.low, range.high);

  return sf_cache_get (request->cache, key, compute, &(Task){ request, parameter, range, watcher },
                       (GDestroyNotify) sf_exact_diagram_unref, request->cancellable, error);
}

/* The first step of Newton's method gets at least half way to a root only from where the equations
 * are nearly linear around it (L. V. Kantorovich's condition). */
static gboolean
is_in_linear_range (SfEquilibriumProblem *problem, double *start, const double *normal,
                    const double *root)
{
  double distance = sf_equilibrium_problem_distance (problem, start, root);

  return distance < ON_EQUILIBRIUM ||
         (sf_equilibrium_problem_step (problem, start, normal) &&
          sf_equilibrium_problem_distance (problem, start, root) <= distance / 2);
}

/* It is known if the root is the point that it was sought near. */
static gboolean
find_stability (SfEquilibriumProblem *problem, SfBranchPoint *root, const double *normal,
                const SfExactPoint *near)
{
  if (near && sf_equilibrium_problem_distance (problem, root->w, near->place) < ON_EQUILIBRIUM) {
    root->unstable = near->unstable;
    return TRUE;
  }
  problem->skips_stability = FALSE;
  return problem->parent.klass->inspect (&problem->parent, root, NULL, normal, NULL);
}

SfExactPoint *
sf_ode_find_equilibrium (const SfModel *model, const SfExactDiagram *diagram,
                         const SfEquilibriumQuery *query)
{
  g_return_val_if_fail (diagram->branches->len > 0 && (query->near || query->holds_parameter),
                        NULL);

  const Setting *setting = diagram->data;
  g_autoptr (SfEquilibriumProblem) problem =
      sf_equilibrium_problem_new (reduce (setting, model), setting->range, NULL);
  g_autoptr (SfLinearisation) outputs = make_outputs (setting, model);
  guint m = problem->parent.n;
  g_autofree double *normal = g_new0 (double, m + 1);
  g_autofree double *start = g_new (double, m + 1);
  SfBranchPoint *root = problem->parent.klass->new_point (&problem->parent, NULL);
  SfExactPoint *point = NULL;

  problem->skips_stability = TRUE;
  sf_copy (problem->units, setting->units, m);
  sf_reduced_system_hold (problem->system, query->state);
  sf_equilibrium_problem_set_state (problem, query->state, query->parameter, start);
  sf_copy (root->w, start, m + 1);
  normal[m] = 1;
  if (!query->holds_parameter)
    sf_copy (normal, query->near->place + m + 1, m + 1);
  if (problem->parent.klass->correct (&problem->parent, root, NULL, normal, TOLERANCE, NULL) > 0 &&
      (!query->near || (sf_equilibrium_problem_distance (problem, root->w, query->near->place) <=
                            NEARBY_STEPS * SF_USUAL_BRANCH_STEP &&
                        is_in_linear_range (problem, start, normal, root->w))) &&
      find_stability (problem, root, normal, query->near)) {
    if (query->holds_parameter)
      root->w[m] = query->parameter;
    point = make_point (model, problem, outputs, root);
  }
  problem->parent.klass->free_point (root);
  return point;
}
