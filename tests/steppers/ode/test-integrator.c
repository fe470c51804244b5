/* The integrator on one set of problems in closed form, each put through every way of using it. */
#include "steppers/ode/integrator.h"
#include "support.h"

/* The first state variable x, and its derivatives in its own initial value. */
typedef struct {
  double x[3];
} Solution;

typedef struct {
  const char *name;
  const char *model;
  double end;
  Solution (*solve) (double t, double start);
  gboolean is_stiff;
} Problem;

static Solution
solve_logistic (double t, double start)
{
  double growth = exp (t), scale = 1 + start * (growth - 1);

  return (Solution){ { start * growth / scale, growth / pow (scale, 2),
                       -2 * growth * (growth - 1) / pow (scale, 3) } };
}

static Solution
solve_oscillator (double t, double start)
{
  return (Solution){ { start * cos (t), cos (t), 0 } };
}

static Solution
solve_driven (double t, double start)
{
  return (Solution){ { start * exp (sin (t)), exp (sin (t)), 0 } };
}

/* x′ = −x², which a fast variable follows. */
static Solution
solve_stiff (double t, double start)
{
  double scale = 1 + start * t;

  return (Solution){ { start / scale, 1 / pow (scale, 2), -2 * t / pow (scale, 3) } };
}

/* After whole steps. */
static Solution
solve_squaring (double t, double start)
{
  double n = exp2 (t);

  return (Solution){ { pow (start, n), n * pow (start, n - 1), n * (n - 1) * pow (start, n - 2) } };
}

static const Problem problems[] = {
  { "logistic",
    "x' = x*(1 - x)\n"
    "init x=0.1",
    4, solve_logistic, FALSE },
  { "oscillator",
    "x' = y\n"
    "y' = -x\n"
    "init x=2",
    100, solve_oscillator, FALSE },
  { "driven",
    "x' = x*cos(t)\n"
    "init x=1e-20",
    20, solve_driven, FALSE },
  { "stiff",
    "x' = -x^2\n"
    "y' = 1e7*(x^2 - y)\n"
    "init x=1",
    4, solve_stiff, TRUE },
  { "map",
    "x(t+1) = x^2\n"
    "init x=0.9",
    4, solve_squaring, FALSE },
};

typedef struct {
  SfDocument *document;
  SfIntegrator *integrator;
  SfOdeState *state;
  GCancellable *cancellable;
  GError *error;
} Run;

/* From the model's initial values, with derivatives in that of the first state variable. */
static Run
run_new (const char *text, guint order, double tolerance)
{
  Run self = { .document = test_document (text, ""), .cancellable = g_cancellable_new () };
  const SfQuantities *states = &self.document->model->states;

  self.integrator = sf_integrator_new (self.document->model, order > 0, order, tolerance);
  self.state = sf_integrator_new_state (self.integrator);
  g_assert_cmpuint (self.state->n, ==, (gsize) (order + 1) * states->n);
  sf_copy (self.state->y, states->values, states->n);
  if (order > 0)
    self.state->y[states->n] = 1;
  sf_ode_state_restart (self.state);
  return self;
}

static void
run_clear (Run *self)
{
  g_clear_error (&self->error);
  g_object_unref (self->cancellable);
  sf_ode_state_free (self->state);
  sf_integrator_free (self->integrator);
  sf_document_unref (self->document);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

static gboolean
advance (Run *self, double t)
{
  g_clear_error (&self->error);
  return sf_integrator_advance (self->integrator, self->state, t, self->cancellable, &self->error);
}

/* The tolerance is relative, but for a derivative that is zero. */
static void
assert_solves (const Run *self, const Problem *problem, double t, double tolerance)
{
  const SfQuantities *states = &self->document->model->states;
  Solution solution = problem->solve (t, states->values[0]);

  g_assert_no_error (self->error);
  g_assert_cmpfloat (self->state->t, ==, t);
  for (gsize j = 0; j < self->state->n / states->n; j++)
    assert_close (self->state->y[j * states->n], solution.x[j],
                  tolerance * (solution.x[j] != 0 ? fabs (solution.x[j]) : 1));
}

static void
test_accuracy (gconstpointer data)
{
  const Problem *problem = data;

  for (guint order = 0; order <= SF_MAX_ORDER; order++) {
    g_auto (Run) run = run_new (problem->model, order, SF_ODE_TOLERANCE);

    g_assert_true (advance (&run, problem->end));
    assert_solves (&run, problem, problem->end, 100 * SF_ODE_TOLERANCE);
    g_assert_cmpint (run.state->stiff, ==, problem->is_stiff);

    /* Explicit steps would take millions on the stiff problem. */
    g_assert_cmpuint (run.state->steps, <, 2000);
  }
}

static void
test_tolerance (gconstpointer data)
{
  const Problem *problem = data;
  g_auto (Run) tight = run_new (problem->model, 1, SF_ODE_TOLERANCE);
  g_auto (Run) loose = run_new (problem->model, 1, 1e-7);

  g_assert_true (advance (&tight, problem->end));
  g_assert_true (advance (&loose, problem->end));
  assert_solves (&loose, problem, problem->end, 1e-5);

  guint64 tight_work = sf_integrator_take_work (tight.integrator);
  guint64 loose_work = sf_integrator_take_work (loose.integrator);

  if (tight.document->model->is_discrete)
    g_assert_cmpuint (loose_work, ==, tight_work);
  else
    g_assert_cmpuint (loose_work, <, tight_work);
  g_assert_cmpuint (sf_integrator_take_work (tight.integrator), ==, 0);
}

static void
test_resuming (gconstpointer data)
{
  const Problem *problem = data;
  g_auto (Run) run = run_new (problem->model, 2, SF_ODE_TOLERANCE);

  for (int leg = 0; leg < 4; leg++) {
    g_assert_true (advance (&run, problem->end * leg / 4));
    assert_solves (&run, problem, problem->end * leg / 4, 100 * SF_ODE_TOLERANCE);
  }

  /* A state holds all that the rest of the run depends on. */
  g_autoptr (SfOdeState) saved = sf_ode_state_copy (run.state);

  g_assert_true (advance (&run, problem->end));

  g_autoptr (SfOdeState) first = sf_ode_state_copy (run.state);

  sf_ode_state_assign (run.state, saved);
  g_assert_true (advance (&run, problem->end));
  assert_solves (&run, problem, problem->end, 100 * SF_ODE_TOLERANCE);
  for (gsize i = 0; i < first->n; i++)
    g_assert_cmpfloat (run.state->y[i], ==, first->y[i]);
}

/* Either failure leaves a state from which the run can go on. */
static void
test_interruptions (gconstpointer data)
{
  const Problem *problem = data;
  g_auto (Run) run = run_new (problem->model, 1, SF_ODE_TOLERANCE);

  sf_integrator_set_max_steps (run.integrator, 2);
  g_assert_false (advance (&run, problem->end));
  g_assert_error (run.error, SF_ERROR, SF_ERROR_TOO_MANY_STEPS);
  sf_integrator_set_max_steps (run.integrator, SF_ODE_MAX_STEPS);

  g_cancellable_cancel (run.cancellable);
  g_assert_false (advance (&run, problem->end));
  g_assert_error (run.error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_cancellable_reset (run.cancellable);

  g_assert_true (advance (&run, problem->end));
  assert_solves (&run, problem, problem->end, 100 * SF_ODE_TOLERANCE);
}

/* The Prothero-Robinson problem, where the fast variable is the one that is checked. */
static void
test_stiff_transient (void)
{
  g_auto (Run) run = run_new ("x' = -1e6*(x - cos(t)) - sin(t)\n"
                              "init x=3",
                              0, SF_ODE_TOLERANCE);

  g_assert_true (advance (&run, 2e-6));
  assert_close (run.state->y[0], cos (2e-6) + 2 * exp (-2), 1e-12);
  g_assert_false (run.state->stiff);
  g_assert_true (advance (&run, 10));
  assert_close (run.state->y[0], cos (10), 1e-10);
  g_assert_true (run.state->stiff);
}

static void
test_between_iterates (void)
{
  g_auto (Run) run = run_new ("x(t+1) = 3*x + t\n"
                              "init x=1",
                              0, SF_ODE_TOLERANCE);

  /* The iterates are 1, 3, 10 and 32. */
  g_assert_true (advance (&run, 1.25));
  g_assert_cmpfloat (run.state->y[0], ==, 4.75);
  g_assert_true (advance (&run, 3));
  g_assert_cmpfloat (run.state->y[0], ==, 32);
}

static void
test_jump (void)
{
  g_auto (Run) run = run_new ("x' = 1 + heav(x - 1)", 1, SF_ODE_TOLERANCE);

  g_assert_true (advance (&run, 0.5));
  g_assert_false (run.state->switched);
  g_assert_true (advance (&run, 2));
  g_assert_true (run.state->switched);
  assert_close (run.state->y[0], 3, 1e-10);
}

static void
test_failures (void)
{
  static const struct {
    const char *model;
    guint order;
    SfErrorCode code;
    double time;
    const char *words;
  } cases[] = {
    { "x' = 1 + x^2", 0, SF_ERROR_BLOW_UP, G_PI / 2, "blows up at t = 1.571, where x" },
    { "x' = sqrt(2 - t)", 0, SF_ERROR_UNDEFINED, 2, "for x is not defined at t = 2" },
    { "x' = 1\n"
      "y' = log(x)",
      0, SF_ERROR_UNDEFINED, 0, "for y is not defined at t = 0" },
    { "x' = sqrt(x)", 1, SF_ERROR_UNDEFINED, 0, "for x has no derivative" },

    /* The ninth iterate, 10^512, overflows. */
    { "x(t+1) = x^2\n"
      "init x=10",
      0, SF_ERROR_BLOW_UP, 8, "blows up at t = 8" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Run) run = run_new (cases[i].model, cases[i].order, SF_ODE_TOLERANCE);

    g_test_message ("%s", cases[i].words);
    g_assert_false (advance (&run, 20));
    g_assert_error (run.error, SF_ERROR, (int) cases[i].code);
    assert_contains (run.error->message, cases[i].words);
    assert_close (run.state->t, cases[i].time, 1e-9);
    g_assert_true (sf_all_finite (run.state->y, run.state->n));
  }
}

typedef struct {
  guint calls;
  GCancellable *cancellable; /* to end the run with, if not by returning FALSE */
} Observer;

/* Of x′ = 1 − x from 0. It ends the run after five steps. */
static gboolean
observe (const SfOdeState *state, const double *velocity, gpointer data)
{
  Observer *self = data;

  g_assert_cmpuint (state->steps, ==, self->calls);
  assert_close (state->y[0], 1 - exp (-state->t), 1e-12);
  assert_close (velocity[0], exp (-state->t), 1e-12);
  if (self->calls++ < 5)
    return TRUE;
  g_cancellable_cancel (self->cancellable);
  return self->cancellable != NULL;
}

static void
test_observer (void)
{
  for (int cancels = FALSE; cancels <= TRUE; cancels++) {
    g_auto (Run) run = run_new ("x' = 1 - x", 0, SF_ODE_TOLERANCE);
    Observer observer = { .cancellable = cancels ? run.cancellable : NULL };

    sf_integrator_set_observer (run.integrator, observe, &observer);
    g_assert_cmpint (advance (&run, 100), ==, !cancels);
    g_assert_cmpint (g_error_matches (run.error, G_IO_ERROR, G_IO_ERROR_CANCELLED), ==, cancels);
    g_assert_cmpuint (observer.calls, ==, 6);
    g_assert_cmpuint (run.state->steps, ==, 5);
  }
}

static void
add_for_each_problem (const char *behaviour, GTestDataFunc test)
{
  for (gsize i = 0; i < G_N_ELEMENTS (problems); i++) {
    g_autofree char *path = g_strdup_printf ("/integrator/%s/%s", behaviour, problems[i].name);

    g_test_add_data_func (path, &problems[i], test);
  }
}

/* Microbes take up dissolved carbon thousands of times as fast as anything else changes. At this
 * tolerance the explicit steps of its derivatives stay well below their limit of stability, and
 * there would be some 20,000 of them. */
static void
test_order_reduction (void)
{
  g_autoptr (SfDocument) document = test_document (test_model ("soil-microbes.ode"), "");
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (document->model, 1, 1, SF_ODE_TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);

  sf_copy (state->y, document->model->states.values, 4);
  state->y[4] = 1;
  g_assert_true (sf_integrator_advance (integrator, state, 20000, NULL, NULL));
  g_assert_cmpuint (state->steps, <, 1500);

  /* By SciPy's Radau method at 1e-13. */
  assert_close (state->y[0], 101.9589220279144, 1e-9);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add_for_each_problem ("solution-and-derivatives-in-closed-form", test_accuracy);
  add_for_each_problem ("a-loose-tolerance-saves-work", test_tolerance);
  add_for_each_problem ("a-run-can-be-resumed", test_resuming);
  add_for_each_problem ("an-interrupted-run-can-go-on", test_interruptions);
  g_test_add_func ("/integrator/turns-implicit-after-a-transient", test_stiff_transient);
  g_test_add_func ("/integrator/turns-implicit-where-accuracy-holds-it-back", test_order_reduction);
  g_test_add_func ("/integrator/a-map-moves-straight-between-iterates", test_between_iterates);
  g_test_add_func ("/integrator/a-jump-is-crossed-and-told", test_jump);
  g_test_add_func ("/integrator/failures-give-time-and-variable", test_failures);
  g_test_add_func ("/integrator/an-observer-sees-each-step-and-can-stop", test_observer);
  return g_test_run ();
}
