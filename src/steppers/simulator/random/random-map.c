#include "steppers/simulator/random/random-map.h"

#include "numerics/linear.h"
#include "steppers/simulator/random/seed-average.h"

/* The step of a difference, as a share of its coordinate's size. Two runs of a jump process with
 * one seed drift apart like the root of their distance, so the noise of a slope falls only like the
 * root of the step. A central difference this long is off by about 1% where P bends within that
 * size. */
#define DIFFERENCE 0.08

/* A coordinate near 0 has no size of its own. It gets this share of its value in the document, or
 * of the norm of x. */
#define LEAST_SIZE 0.3

/* A simulator may round its state to whole molecules. A difference must span so many of them, for
 * which its step is doubled, up to a thousandfold. */
#define LEAST_JUMPS 4
#define MOST_DOUBLINGS 10

/* There are only so many seeds. */
#define MOST_SEEDS 4294967296.0

typedef struct {
  SfMap parent;
  const SfModel *model;
  SfSimulator *simulator;
  SfSeedAverage *average;
  guint in_flight;
  SfWorkFunc on_work;
  gpointer work_data;
} RandomMap;

static const SfMapClass random_map_class;

static RandomMap *
as_random_map (SfMap *map)
{
  g_assert (map->klass == &random_map_class);
  return (RandomMap *) map;
}

/* One evaluation. */
typedef struct {
  RandomMap *map;
  SfSimulatorCaller caller;
  double t;
  const double *x;
} Task;

/* The value at x, but with the coordinate `a` at `place`. */
static gboolean
average_beside (const Task *task, double t, guint a, double place, guint64 seeds, SfJet *jet,
                GError **error)
{
  double point[SF_MAX_COORDS];

  sf_copy (point, task->x, jet->d);
  point[a] = place;
  if (!sf_seed_average_compute (task->map->average, &task->caller, t, point, 0, seeds, jet, error))
    return FALSE;
  return sf_all_finite (jet->value, jet->d) ||
         sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The restriction is not defined for some runs at t = %.4g. Check its "
                     "divisions, roots and logarithms."),
                  t);
}

/* About x ± step, on a grid of two to four cells a step. The iterates of Newton's method then share
 * the ends of their differences, whose runs are made only once. */
static SfRange
snap_ends (double x, double step)
{
  double cell = ldexp (1, ilogb (step) - 1), middle = round (x / cell), cells = round (step / cell);

  return (SfRange){ (middle - cells) * cell, (middle + cells) * cell };
}

/* Whether runs of no length, with one seed, tell equally spaced points between the ends apart. */
static gboolean
check_resolution (const Task *task, guint a, SfRange ends, gboolean *is_resolved, GError **error)
{
  guint d = task->map->parent.d;
  g_autoptr (SfJet) jet = sf_jet_new (d);
  double before[SF_MAX_COORDS];

  *is_resolved = TRUE;
  for (int k = 0; k <= LEAST_JUMPS && *is_resolved; k++) {
    sf_copy (before, jet->value, d);
    if (!average_beside (task, 0, a, ends.low + k * (ends.high - ends.low) / LEAST_JUMPS, 1, jet,
                         error))
      return FALSE;
    *is_resolved = k == 0 || sf_distance (before, jet->value, d) != 0;
  }
  return TRUE;
}

/* They are the same at all times, so that the errors of two slopes largely cancel in their ratio.
 * A failure here only ends the search: if it matters, the difference itself meets it again. */
static SfRange
choose_ends (const Task *task, guint a)
{
  const SfQuantities *coords = &task->map->model->coords;
  double x = task->x[a];
  double size =
      fmax (fabs (x), LEAST_SIZE * fmax (fabs (coords->values[a]), sf_norm (task->x, coords->n)));
  double step = DIFFERENCE * (isnormal (size) ? size : LEAST_SIZE);

  for (int doublings = 0; doublings <= MOST_DOUBLINGS; doublings++) {
    SfRange ends = snap_ends (x, ldexp (step, doublings));
    gboolean is_resolved;

    if (!check_resolution (task, a, ends, &is_resolved, NULL))
      break;
    if (is_resolved)
      return ends;
  }
  return snap_ends (x, step);
}

/* If the simulator refuses one end, as beyond the edge of its domain, a point twice as far out on
 * the other side takes its place. */
static gboolean
average_at_ends (const Task *task, guint a, double *places, SfJet *const *jets, GError **error)
{
  guint64 seeds = task->map->parent.samples;
  gboolean may_move = TRUE;

  for (int side = 0; side < 2;) {
    g_autoptr (GError) failure = NULL;

    if (average_beside (task, task->t, a, places[side], seeds, jets[side], &failure))
      side++;
    else if (may_move && g_error_matches (failure, SF_ERROR, SF_ERROR_UNDEFINED)) {
      places[side] = 2 * places[1 - side] - task->x[a];
      may_move = FALSE;
    } else
      return sf_fail_with (error, failure);
  }
  return TRUE;
}

/* A column of the Jacobian: the slope at x of the parabola through it and the two ends. */
static gboolean
take_difference (const Task *task, guint a, SfJet *jet, GError **error)
{
  gsize d = jet->d;
  g_autoptr (SfJet) below = sf_jet_new (jet->d);
  g_autoptr (SfJet) above = sf_jet_new (jet->d);
  SfRange ends = choose_ends (task, a);
  double places[] = { ends.low, ends.high };

  if (!average_at_ends (task, a, places, (SfJet *[]){ below, above }, error))
    return FALSE;

  double u = places[0] - task->x[a], v = places[1] - task->x[a];
  double weights[] = { v / u / (v - u), u / v / (u - v) };

  for (gsize k = 0; k < SF_REPLICAS * d; k++)
    above->deviations[k] = weights[0] * (below->deviations[k] - jet->deviations[k]) +
                           weights[1] * (above->deviations[k] - jet->deviations[k]);
  for (guint i = 0; i < d; i++) {
    jet->first[i * d + a] = weights[0] * (below->value[i] - jet->value[i]) +
                            weights[1] * (above->value[i] - jet->value[i]);
    jet->first_errors[i * d + a] = sf_jet_standard_error (above, i);
  }
  return TRUE;
}

/* The unit of its work is a run, of whatever length. */
static void
report_runs (guint count, gpointer data)
{
  const RandomMap *self = data;

  if (self->on_work)
    self->on_work (count, self->work_data);
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  g_return_val_if_fail (order <= 1, FALSE);

  RandomMap *self = as_random_map (map);
  Task task = { .map = self,
                .caller = { .model = self->model,
                            .in_flight = self->in_flight,
                            .on_runs = report_runs,
                            .data = self,
                            .cancellable = cancellable },
                .t = t,
                .x = x };
  gboolean has_derivatives = FALSE;

  if (order > 0 &&
      !sf_simulator_ask_derivatives (self->simulator, &task.caller, &has_derivatives, error))
    return FALSE;
  if (!sf_seed_average_compute (self->average, &task.caller, t, x, has_derivatives ? 1 : 0,
                                map->samples, jet, error))
    return FALSE;

  /* The caller tells of a value that is not finite. */
  if (order == 0 || has_derivatives || !sf_all_finite (jet->value, map->d))
    return TRUE;
  for (guint a = 0; a < map->d; a++)
    if (!take_difference (&task, a, jet, error))
      return FALSE;
  return TRUE;
}

static void
watch (SfMap *map, SfWorkFunc on_work, gpointer data)
{
  RandomMap *self = as_random_map (map);

  self->on_work = on_work;
  self->work_data = data;
}

static void
free_map (SfMap *map)
{
  RandomMap *self = as_random_map (map);

  sf_seed_average_free (self->average);
  g_free (self);
}

static const SfMapClass random_map_class = {
  .evaluate = evaluate,
  .watch = watch,
  .free = free_map,
};

SfMap *
sf_random_simulator_map_new (const SfMapRequest *request, GError **error)
{
  const SfModel *model = request->model;
  const SfSettings *settings = request->settings;
  SfSimulator *simulator = sf_simulator_find (request->cache, model, error);

  if (!simulator)
    return NULL;
  if (settings->particles > MOST_SEEDS) {
    sf_fail (error, SF_ERROR_INPUT, _ ("%s must be at most %g."), "particles", MOST_SEEDS);
    return NULL;
  }
  if (settings->follows_paper) {
    sf_fail (error, SF_ERROR_INPUT,
             _ ("The paper’s recipe is for particles. A simulator always has common seeds, so "
                "leave “recipe” out."));
    return NULL;
  }

  RandomMap *self = g_new (RandomMap, 1);

  *self = (RandomMap){ .parent = { .klass = &random_map_class,
                                   .d = model->coords.n,
                                   .samples = (guint64) settings->particles,
                                   .sample_block = 1,
                                   .names = model->coords.names },
                       .model = model,
                       .simulator = simulator,
                       .average = sf_seed_average_new (simulator, model, (guint64) settings->seed),
                       .in_flight = (guint) settings->threads };
  return &self->parent;
}
