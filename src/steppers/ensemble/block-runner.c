#include "steppers/ensemble/block-runner.h"

#include "base/cpu.h"
#include "numerics/linear.h"
#include "steppers/ensemble/random.h"

/* A time this close to a whole number of steps is one. */
#define WHOLE 1e-9

/* The step whose random numbers go to the lifting. */
#define LIFTING_STEP G_MAXUINT32

/* Between looks at the cancellable. */
#define STEPS_PER_LOOK 16

/* Euler's steps are unstable once each goes back further than the last went forth. This ratio
 * leaves a margin above 1. */
#define OVERSHOOT 1.5

/* Squares of a speed and of a state that count as infinite, well before their products overflow. */
#define HUGE_SPEED 1e100
#define HUGE_SIZE 1e200

/* Few runs lose a particle, and one that is lost stays so. So blocks are first run with a test at
 * one time in so many and at the last, and again with a test at each only if that finds one. */
#define TIMES_PER_TEST 16

G_STATIC_ASSERT (SF_MAX_STRATA <= 1 << 6);

struct SfBlockRunner {
  const SfPlan *plan;
  SfLanes *liftings[SF_MAX_STRATA];
  SfLanes *step;
  SfLanes *part; /* of a step, which is looked at but not taken */
  guint32 drawn; /* the step whose random numbers are in `step` */
  SfLanes *observer;
  SfLanes *survival;
  double *scratch;
  double *alive;
};

/* Only the state has derivatives: the other inputs of `formulas` follow after them all. */
static SfProgram *
differentiate_in_state (const SfFormulas *formulas, guint n, guint directions)
{
  SfFormulas state_only = *formulas;

  state_only.n_inputs = n;

  g_autoptr (SfFormulas) jet = sf_formulas_differentiate (&state_only, directions, directions > 0);
  guint others = formulas->n_inputs - n;

  jet->inputs = g_renew (SfNode, jet->inputs, jet->n_inputs + others + 1);
  memcpy (jet->inputs + jet->n_inputs, formulas->inputs + n, others * sizeof (SfNode));
  jet->n_inputs += others;
  return sf_program_new (jet);
}

static gboolean
moves_state (const SfPlan *self, guint coordinate)
{
  for (guint s = 0; s < self->n_strata; s++) {
    const SfFormulas *lifting = g_array_index (self->strata, SfStratum, s).lifting;
    g_autofree guint8 *needed =
        sf_graph_mark (lifting->graph, lifting->outputs, self->model->states.n);

    if (needed[lifting->inputs[coordinate]])
      return TRUE;
  }
  return FALSE;
}

void
sf_plan_init (SfPlan *self, const SfModel *model, const SfSettings *settings, const GArray *strata,
              const SfFormulas *step, const SfProgram *survival, const SfPass *pass)
{
  guint d = model->coords.n, directions = pass->order > 0 ? d : 0;

  *self = (SfPlan){ .model = model,
                    .settings = settings,
                    .pass = pass,
                    .strata = strata,
                    .n_strata = pass->x ? strata->len : 1,
                    .survival = survival };
  for (guint s = 0; s < self->n_strata && pass->x; s++)
    self->liftings[s] =
        differentiate_in_state (g_array_index (strata, SfStratum, s).lifting, d, directions);
  for (guint k = 0; k < directions; k++)
    if (moves_state (self, k))
      self->moving[self->n_moving++] = k;
  self->step = differentiate_in_state (step, model->states.n, self->n_moving);
  self->observer = sf_program_new_derivative (pass->observer, directions, pass->order);
}

void
sf_plan_clear (SfPlan *self)
{
  for (guint s = 0; s < self->n_strata; s++)
    g_clear_pointer (&self->liftings[s], sf_program_free);
  sf_program_free (self->step);
  sf_program_free (self->observer);
}

static void
set_step_length (const SfPlan *plan, SfLanes *step, double h)
{
  sf_lanes_set_factor (step, plan->step->n_inputs - 2, h);
  sf_lanes_set_factor (step, plan->step->n_inputs - 1, sqrt (h));
}

SfBlockRunner *
sf_block_runner_new (const SfPlan *plan)
{
  SfBlockRunner *self = g_new (SfBlockRunner, 1);
  guint d = plan->model->coords.n;

  *self = (SfBlockRunner){ .plan = plan,
                           .step = sf_lanes_new (plan->step),
                           .part = sf_lanes_new (plan->step),
                           .alive = g_aligned_alloc (SF_LANES, sizeof (double), 64),
                           .observer = sf_lanes_new (plan->observer),
                           .survival = sf_lanes_new (plan->survival),
                           .scratch = g_new0 (double, plan->pass->scratch + 1) };
  set_step_length (plan, self->step, plan->settings->step);
  for (guint s = 0; s < plan->n_strata && plan->pass->x; s++) {
    self->liftings[s] = sf_lanes_new (plan->liftings[s]);
    for (guint k = 0; k < d; k++) {
      sf_fill (sf_lanes_input (self->liftings[s], k), plan->pass->x[k], SF_LANES);
      if (plan->pass->order > 0)
        sf_fill (sf_lanes_input (self->liftings[s], (1 + k) * d + k), 1, SF_LANES);
    }
  }
  return self;
}

void
sf_block_runner_free (SfBlockRunner *self)
{
  for (guint s = 0; s < self->plan->n_strata; s++)
    g_clear_pointer (&self->liftings[s], sf_lanes_free);
  sf_lanes_free (self->step);
  sf_lanes_free (self->part);
  g_aligned_free (self->alive);
  sf_lanes_free (self->observer);
  sf_lanes_free (self->survival);
  g_free (self->scratch);
  g_free (self);
}

/* The counter: 38 bits for the particles, 6 for the stratum, 20 for the variable, 32 for the step
 * and 32 for the stream. */
static SfDraw
make_draw (const SfPlan *plan, guint stratum, guint64 first, guint32 step, guint variable)
{
  guint64 index = first / 4;

  return (SfDraw){
    .seed = (guint64) plan->settings->seed,
    .counter = { (guint32) index, (guint32) (index >> 32) | stratum << 6 | variable << 12, step,
                 plan->pass->stream },
  };
}

static gboolean
lift (SfBlockRunner *self, guint stratum, guint64 first)
{
  const SfPlan *plan = self->plan;
  guint n = plan->model->states.n;

  if (!plan->pass->x) {
    for (guint i = 0; i < n; i++)
      sf_fill (sf_lanes_input (self->step, i), plan->model->states.values[i], SF_LANES);
    sf_fill (sf_lanes_input (self->observer, n), 1, SF_LANES);
    return TRUE;
  }

  const GArray *uniform = g_array_index (plan->strata, SfStratum, stratum).uniform;
  SfLanes *lifting = self->liftings[stratum];
  gboolean defined = TRUE;

  for (guint k = 0; k < uniform->len; k++) {
    SfDraw draw = make_draw (plan, stratum, first, LIFTING_STEP, k);
    double *numbers =
        sf_lanes_input (lifting, plan->liftings[stratum]->n_inputs - uniform->len + k);

    if (g_array_index (uniform, gboolean, k))
      sf_draw_uniforms (&draw, numbers);
    else
      sf_draw_normals (&draw, numbers);
  }
  sf_lanes_run (lifting, 0);
  for (guint i = 0; i <= n; i++)
    defined = defined && sf_all_finite (sf_lanes_output (lifting, i), SF_LANES);
  for (guint block = 0; block <= plan->n_moving; block++)
    for (guint i = 0; i < n; i++)
      sf_copy (sf_lanes_input (self->step, block * n + i),
               sf_lanes_output (lifting, (block ? 1 + plan->moving[block - 1] : 0) * (n + 1) + i),
               SF_LANES);

  /* Weights never change, so they go straight to the observer. */
  for (guint i = n; i < plan->observer->n_inputs; i += n + 1)
    sf_copy (sf_lanes_input (self->observer, i), sf_lanes_output (lifting, i), SF_LANES);
  return defined;
}

static void
draw_noise (SfBlockRunner *self, guint stratum, guint64 first, guint32 index)
{
  const SfPlan *plan = self->plan;

  for (guint k = 0; k < plan->model->wieners.n && index != self->drawn; k++) {
    SfDraw draw = make_draw (plan, stratum, first, index, k);

    sf_draw_normals (&draw, sf_lanes_input (self->step, plan->step->n_outputs + k));
  }
  self->drawn = index;
}

static void
take_part_of_step (SfBlockRunner *self, guint32 index, double length)
{
  const SfPlan *plan = self->plan;

  set_step_length (plan, self->part, length);
  for (guint i = 0; i + 2 < plan->step->n_inputs; i++)
    sf_lanes_bind_input (self->part, i, sf_lanes_input (self->step, i));
  sf_lanes_run (self->part, index * plan->settings->step);
}

/* A particle is lost if it is not finite; or if its step is longer than its state, and the next one
 * goes back half as far again. Where that next step is NaN, it only leaves the model's domain,
 * which is for that step to find. */
SF_ALWAYS_INLINE void
drop_lost_body (const SfLanes *survival, double h, double *restrict alive)
{
  const double *sizes = sf_lanes_output (survival, 0), *speeds = sf_lanes_output (survival, 1),
               *turns = sf_lanes_output (survival, 2);

  SF_FOR_LANES (lane) {
    double size = sizes[lane], speed = speeds[lane], turn = turns[lane];
    int overshoots = (turn < -OVERSHOOT * speed) | ((turn != turn) & (speed > HUGE_SPEED));
    int is_unstable = overshoots & (size < h * h * speed);

    alive[lane] = ((size < HUGE_SIZE) & (is_unstable == 0)) ? alive[lane] : 0;
  }
}

SF_DEFINE_VECTORISED (drop_lost, (const SfLanes *survival, double h, double *restrict alive),
                      (survival, h, alive))

static void
observe (SfBlockRunner *self, SfBlock *block, gboolean is_part, gboolean tests, double *sums)
{
  const SfPlan *plan = self->plan;
  double t = plan->pass->times[block->time];
  guint n = plan->model->states.n;

  for (guint i = 0; i < plan->step->n_outputs; i++) {
    const double *values =
        is_part ? sf_lanes_output (self->part, i) : sf_lanes_input (self->step, i);

    sf_lanes_bind_input (self->observer,
                         (i < n ? 0 : 1 + plan->moving[i / n - 1]) * (n + 1) + i % n, values);
    if (i < n)
      sf_lanes_bind_input (self->survival, i, values);
  }
  if (t > 0 && tests) {
    sf_lanes_run (self->survival, t);
    drop_lost (self->survival, plan->settings->step, self->alive);
    block->are_all_alive = sf_dot (self->alive, self->alive, SF_LANES) == SF_LANES;
  }
  sf_lanes_run (self->observer, t);
  plan->pass->visit (block, sums, plan->pass->data);
}

static gboolean
run_block (SfBlockRunner *self, guint stratum, guint64 first, guint times_per_test, double *sums,
           guint64 *lost)
{
  const SfPlan *plan = self->plan;
  SfBlock block = {
    .stratum = stratum, .observed = self->observer, .alive = self->alive, .scratch = self->scratch
  };
  guint count = (guint) MIN (plan->end - first, SF_LANES);
  double h = plan->settings->step;
  guint32 index = 0;

  if (!lift (self, stratum, first))
    return FALSE;
  self->drawn = LIFTING_STEP;
  sf_fill (self->alive, 0, SF_LANES);
  sf_fill (self->alive, 1, count);
  block.are_all_alive = count == SF_LANES;

  for (; block.time < plan->pass->n_times; block.time++) {
    double steps = plan->pass->times[block.time] / h,
           whole = floor (steps + WHOLE * fmax (steps, 1));
    gboolean between = steps - whole > WHOLE * fmax (steps, 1);

    for (; index < whole; index++) {
      if ((index + 1) % STEPS_PER_LOOK == 0 && g_cancellable_is_cancelled (plan->cancellable))
        return TRUE;
      draw_noise (self, stratum, first, index);
      sf_lanes_run (self->step, index * h);
      sf_lanes_feed_back (self->step, plan->step->n_outputs);
    }
    if (between) {
      draw_noise (self, stratum, first, index);
      take_part_of_step (self, index, (steps - whole) * h);
    }
    observe (self, &block, between, (plan->pass->n_times - 1 - block.time) % times_per_test == 0,
             sums);
  }
  for (guint lane = 0; lane < count && !block.are_all_alive; lane++)
    *lost += self->alive[lane] == 0;
  return TRUE;
}

gboolean
sf_block_runner_run (SfBlockRunner *self, guint stratum, guint64 first, guint64 blocks,
                     double *sums, guint64 *lost)
{
  const SfPlan *plan = self->plan;
  guint64 end = MIN (first + blocks * SF_LANES, plan->end);

  for (guint times_per_test = plan->pass->n_times > 1 ? TIMES_PER_TEST : 1;; times_per_test = 1) {
    *lost = 0;
    for (guint64 start = first; start < end && (*lost == 0 || times_per_test == 1);
         start += SF_LANES)
      if (!run_block (self, stratum, start, times_per_test, sums, lost))
        return FALSE;
    if (*lost == 0 || times_per_test == 1)
      return TRUE;
    sf_fill (sums, 0, plan->pass->width);
  }
}
