#include "steppers/ode/cycle.h"

#include "numerics/roots.h"

/* Distances between returns, as shares of the orbit's size. The first is what the errors of some
 * hundred steps stay below. */
#define CLOSED 1e-9
#define VISIBLY_CLOSED 1e-2

/* An orbit with a multiplier near −1 closes after two laps before it does after one. So laps that
 * differ by less than this are the same. */
#define SAME_LAP 1e-6

/* The first section is laid after so many steps, about a lap, which show the scales. */
#define STEPS_FOR_SCALES 40

/* The section reaches so far from its anchor, in the variables' scales. */
#define SECTION_RADIUS 0.2

/* A variable's scale is its extent, and at least this share of its value, so that the errors of one
 * that hardly moves do not count. An orbit is a rest point if it is smaller than the next share. */
#define LEAST_SCALE 1e-3
#define LEAST_ORBIT 1e-4

/* So many laps close an orbit whose multiplier is 0.96, from where it is visibly closed. */
#define MOST_RETURNS 400

/* Limits that keep the search within some hundredths of a second: steps, and evaluations of single
 * equations. Toward a rest point, the steps soon cover so many spans. */
#define MOST_STEPS 20000
#define MOST_WORK 2e7
#define MOST_SPANS 1e4

/* Of the step that holds a crossing. */
#define CROSSING_TOLERANCE 1e-13

/* What is left of the approach to a weakly attracting orbit, as a share of the period. */
#define LEAST_UNCERTAINTY (100 * CLOSED)

typedef struct {
  double t;
  double size; /* of the lap that ends here, in the variables' scales */
  double u[];
} Return;

typedef struct {
  gsize n;
  const gboolean *ignored;
  SfIntegrator *locator; /* repeats the step that holds a crossing */
  SfOdeState *last, *trial;
  SfRange *extents, *lap; /* of each variable: since the start, and since the last return */
  double *normal;         /* of the section, which goes through the first of the returns */
  GPtrArray *returns;
  double patience; /* after so long without a return, the section is laid anew */
  guint laps;      /* the returns in a period, once the orbit has closed */
} Search;

static const Return *
get_return (const Search *self, guint age)
{
  return self->returns->pdata[self->returns->len - 1 - age];
}

static double
get_weight (const Search *self, gsize i)
{
  SfRange extent = self->extents[i];
  double scale = fmax (extent.high - extent.low, LEAST_SCALE * fabs (extent.high));

  return self->ignored[i] || !isnormal (scale) ? 0 : 1 / scale;
}

static double
measure_distance (const Search *self, const double *a, const double *b)
{
  double distance = 0;

  for (gsize i = 0; i < self->n; i++)
    distance = fmax (distance, fabs (a[i] - b[i]) * get_weight (self, i));
  return distance;
}

static void
add_return (Search *self, const SfOdeState *state)
{
  Return *point = g_malloc0 (sizeof (Return) + self->n * sizeof (double));

  point->t = state->t;
  sf_copy (point->u, state->y, self->n);
  for (gsize i = 0; i < self->n; i++) {
    point->size = fmax (point->size, (self->lap[i].high - self->lap[i].low) * get_weight (self, i));
    self->lap[i] = (SfRange){ state->y[i], state->y[i] };
  }
  g_ptr_array_add (self->returns, point);
}

static void
lay_section (Search *self, const SfOdeState *state, const double *velocity)
{
  g_ptr_array_set_size (self->returns, 0);
  add_return (self, state);
  for (gsize i = 0; i < self->n; i++)
    self->normal[i] = velocity[i] * get_weight (self, i) * get_weight (self, i);
}

/* How far u lies beyond the section. */
static double
measure_lead (const Search *self, const double *u)
{
  const Return *anchor = self->returns->pdata[0];
  double lead = 0;

  for (gsize i = 0; i < self->n; i++)
    lead += (u[i] - anchor->u[i]) * self->normal[i];
  return lead;
}

static double
measure_lead_at (double t, gpointer data)
{
  Search *self = data;

  sf_ode_state_assign (self->trial, self->last);
  if (!sf_integrator_advance (self->locator, self->trial, t, NULL, NULL))
    return NAN;
  return measure_lead (self, self->trial->y);
}

/* Adds the return that the last step holds, if there is one. */
static gboolean
find_return (Search *self, const SfOdeState *state)
{
  const Return *anchor = self->returns->pdata[0];

  if (state->t == self->last->t ||
      !(measure_lead (self, self->last->y) < 0 && measure_lead (self, state->y) >= 0))
    return FALSE;

  double t = sf_find_root_in_bracket (measure_lead_at, self, (SfRange){ self->last->t, state->t },
                                      CROSSING_TOLERANCE);

  if (isnan (t) || isnan (measure_lead_at (t, self)) ||
      measure_distance (self, self->trial->y, anchor->u) > SECTION_RADIUS)
    return FALSE;
  add_return (self, self->trial);
  return TRUE;
}

/* The fewest laps after which the run came as near as this to the newest return; or 0. */
static guint
count_laps (const Search *self, double share)
{
  double size = 0;

  for (guint laps = 1; laps < self->returns->len; laps++) {
    size = fmax (size, get_return (self, laps - 1)->size);
    if (measure_distance (self, get_return (self, 0)->u, get_return (self, laps)->u) < share * size)
      return laps;
  }
  return 0;
}

static gboolean
on_step (const SfOdeState *state, const double *velocity, gpointer data)
{
  Search *self = data;

  for (gsize i = 0; i < self->n; i++) {
    self->extents[i] = sf_range_include (self->extents[i], state->y[i]);
    self->lap[i] = sf_range_include (self->lap[i], state->y[i]);
  }
  if (self->returns->len > 0 && find_return (self, state)) {
    if (get_return (self, 0)->size < LEAST_ORBIT)
      return FALSE;
    self->laps = count_laps (self, CLOSED);
  } else if (self->returns->len == 0 && state->steps >= STEPS_FOR_SCALES)
    lay_section (self, state, velocity);
  else if (self->returns->len > 0 && state->t > get_return (self, 0)->t + self->patience) {
    self->patience *= 2;
    lay_section (self, state, velocity);
  }
  sf_ode_state_assign (self->last, state);
  return self->laps == 0 && self->returns->len < MOST_RETURNS;
}

/* The time of the first return that lies beside one of the closed orbit's. */
static double
find_arrival (const Search *self)
{
  double size = 0;

  for (guint age = 0; age < self->laps; age++)
    size = fmax (size, get_return (self, age)->size);
  for (guint k = 0; k < self->returns->len; k++) {
    const Return *point = self->returns->pdata[k];

    for (guint age = 0; age < self->laps; age++)
      if (measure_distance (self, point->u, get_return (self, age)->u) < VISIBLY_CLOSED * size)
        return point->t;
  }
  return get_return (self, 0)->t;
}

static gboolean
search (const SfModel *model, double tolerance, double *u, const gboolean *ignored, double span,
        SfCycle *cycle, GCancellable *cancellable)
{
  gsize n = model->states.n;
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, tolerance);
  g_autoptr (SfIntegrator) locator = sf_integrator_new (model, 0, 0, tolerance);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  g_autoptr (SfOdeState) last = sf_integrator_new_state (integrator);
  g_autoptr (SfOdeState) trial = sf_integrator_new_state (integrator);
  g_autoptr (GPtrArray) returns = g_ptr_array_new_with_free_func (g_free);
  g_autofree SfRange *ranges = g_new (SfRange, 2 * n);
  g_autofree double *normal = g_new0 (double, n);
  Search self = { .n = n,
                  .ignored = ignored,
                  .locator = locator,
                  .last = last,
                  .trial = trial,
                  .extents = ranges,
                  .lap = ranges + n,
                  .normal = normal,
                  .returns = returns,
                  .patience = span };

  for (gsize i = 0; i < n; i++)
    self.extents[i] = self.lap[i] = (SfRange){ u[i], u[i] };
  sf_copy (state->y, u, n);
  sf_integrator_set_max_steps (integrator, MOST_STEPS);
  sf_integrator_set_max_work (integrator, MOST_WORK);
  sf_integrator_set_observer (integrator, on_step, &self);
  sf_integrator_advance (integrator, state, MOST_SPANS * span, cancellable, NULL);
  if (self.laps == 0)
    return FALSE;
  cycle->period = get_return (&self, 0)->t - get_return (&self, count_laps (&self, SAME_LAP))->t;
  cycle->arrival = find_arrival (&self);
  sf_copy (u, get_return (&self, 0)->u, n);
  return TRUE;
}

gboolean
sf_find_cycle (const SfModel *model, double *u, const gboolean *ignored, double span,
               SfCycle *cycle, GCancellable *cancellable)
{
  SfCycle twin;

  if (model->is_discrete || sf_model_is_forced (model) || !(span > 0) ||
      !search (model, SF_ODE_TOLERANCE, u, ignored, span, cycle, cancellable))
    return FALSE;

  /* The twin goes on from there, and lays its section elsewhere. */
  g_autofree double *onward = g_memdup2 (u, model->states.n * sizeof (double));

  if (!search (model, SF_ODE_TWIN_FACTOR * SF_ODE_TOLERANCE, onward, ignored, 2 * cycle->period,
               &twin, cancellable))
    return FALSE;
  cycle->uncertainty = fabs (twin.period - cycle->period) + LEAST_UNCERTAINTY * cycle->period;
  return cycle->uncertainty < VISIBLY_CLOSED * cycle->period;
}
