#include "steppers/ensemble/block-runner.h"

#include "base/cpu.h"
#include "steppers/ensemble/random.h"

/* A time this close to a whole number of steps is one. */
#define WHOLE 1e-9

/* The step whose random numbers go to the lifting. */
#define LIFTING_STEP G_MAXUINT32

/* Between looks at the cancellable. */
#define STEPS_PER_LOOK 16

G_STATIC_ASSERT (SF_MAX_STRATA <= 1 << 6);

struct SfBlockRunner {
  const SfPlan *plan;
  SfLanes *liftings[SF_MAX_STRATA];
  SfLanes *step;
  SfLanes *observer;
  SfLanes *survival;
  double *scratch;
  double alive[SF_LANES];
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
set_step_length (SfBlockRunner *self, double h)
{
  sf_fill (sf_lanes_input (self->step, self->plan->step->n_inputs - 2), h, SF_LANES);
  sf_fill (sf_lanes_input (self->step, self->plan->step->n_inputs - 1), sqrt (h), SF_LANES);
}

SfBlockRunner *
sf_block_runner_new (const SfPlan *plan)
{
  SfBlockRunner *self = g_new (SfBlockRunner, 1);
  guint d = plan->model->coords.n;

  *self = (SfBlockRunner){ .plan = plan,
                           .step = sf_lanes_new (plan->step),
                           .observer = sf_lanes_new (plan->observer),
                           .survival = sf_lanes_new (plan->survival),
                           .scratch = g_new0 (double, plan->pass->scratch + 1) };
  set_step_length (self, plan->settings->step);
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
take_step (SfBlockRunner *self, guint stratum, guint64 first, guint32 index)
{
  const SfPlan *plan = self->plan;

  for (guint k = 0; k < plan->model->wieners.n; k++) {
    SfDraw draw = make_draw (plan, stratum, first, index, k);

    sf_draw_normals (&draw, sf_lanes_input (self->step, plan->step->n_outputs + k));
  }
  sf_lanes_run (self->step, index * plan->settings->step);
}

SF_ALWAYS_INLINE void
multiply_body (double *restrict to, const double *restrict by)
{
  SF_FOR_LANES (lane)
    to[lane] *= by[lane];
}

SF_DEFINE_VECTORISED (multiply, (double *restrict to, const double *restrict by), (to, by))

/* `from_outputs` is for a part of a step, which is looked at but not taken. */
static void
observe (SfBlockRunner *self, SfBlock *block, gboolean from_outputs, double *sums)
{
  const SfPlan *plan = self->plan;
  double t = plan->pass->times[block->time];
  guint n = plan->model->states.n;

  for (guint i = 0; i < plan->step->n_outputs; i++) {
    const double *values =
        from_outputs ? sf_lanes_output (self->step, i) : sf_lanes_input (self->step, i);

    sf_copy (sf_lanes_input (self->observer,
                             (i < n ? 0 : 1 + plan->moving[i / n - 1]) * (n + 1) + i % n),
             values, SF_LANES);
    if (i < n)
      sf_copy (sf_lanes_input (self->survival, i), values, SF_LANES);
  }
  if (t > 0) {
    sf_lanes_run (self->survival, t);
    multiply (self->alive, sf_lanes_output (self->survival, 0));
  }
  sf_lanes_run (self->observer, t);
  plan->pass->visit (block, sums, plan->pass->data);
}

gboolean
sf_block_runner_run (SfBlockRunner *self, guint stratum, guint64 first, double *sums, guint64 *lost)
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
  sf_fill (self->alive, 0, SF_LANES);
  sf_fill (self->alive, 1, count);

  for (; block.time < plan->pass->n_times; block.time++) {
    double steps = plan->pass->times[block.time] / h,
           whole = floor (steps + WHOLE * fmax (steps, 1));
    gboolean between = steps - whole > WHOLE * fmax (steps, 1);

    for (; index < whole; index++) {
      if ((index + 1) % STEPS_PER_LOOK == 0 && g_cancellable_is_cancelled (plan->cancellable))
        return TRUE;
      take_step (self, stratum, first, index);
      sf_lanes_feed_back (self->step, plan->step->n_outputs);
    }
    if (between) {
      set_step_length (self, (steps - whole) * h);
      take_step (self, stratum, first, index);
      set_step_length (self, h);
    }
    observe (self, &block, between, sums);
  }
  for (guint lane = 0; lane < count; lane++)
    *lost += self->alive[lane] == 0;
  return TRUE;
}
