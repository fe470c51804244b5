/* Large and stiff models: equations on a line, whose modes are known in closed form. */
#include "steppers/ode/integrator.h"
#include "support.h"

/* The rate of mode k of the second difference on (0, π), whose points are `step` apart. */
static double
decay_rate (int k, double step)
{
  return pow (2 * sin (k * step / 2) / step, 2);
}

static void
assert_modes (const char *model, int slow, int fast, double step)
{
  g_autoptr (SfResult) result = test_run ("flow", model, "tskip=exact uncertainty=yes");
  g_autoptr (SfDocument) document = test_document (model, "");
  g_autoptr (SfCache) cache = sf_cache_new ();
  SfRequest request = { .document = document, .settings = document->settings, .cache = cache };
  g_auto (SfRun) run = { 0 };

  g_assert_no_error (result->error);
  assert_close (test_number (result, 0, "a"), exp (-0.5 * decay_rate (slow, step)),
                test_number (result, 0, "uncertainty0") + 1e-14);
  g_assert_cmpfloat (test_number (result, 0, "uncertainty0"), <, 1e-7);
  sf_run_init (&run, &request);

  const SfRates *rates = sf_run_require_rates (&run, NULL);

  g_assert_nonnull (rates);
  assert_close (rates->backward, decay_rate (slow, step), 1e-4);
  assert_close (rates->transversal, decay_rate (fast, step), 1e-3);
}

static void
test_heat (void)
{
  assert_modes ("[model]\n"
                "!dx=pi/1501\n"
                "u0=0\n"
                "u1501=0\n"
                "u[1..1500]'=(u[j-1]-2*u[j]+u[j+1])/dx^2\n"
                "[lifting]\n"
                "coord a=1\n"
                "u[1..1500]=a*sin([j]*dx)+(1+a)*sin(2*[j]*dx)\n"
                "[restriction]\n"
                "r=u500\n"
                "[study]\n"
                "delta=0.5\n"
                "time=5\n",
                1, 2, G_PI / 1501);
}

/* Closed ends conserve the heat, which is no rate. */
static void
test_insulated (void)
{
  assert_modes ("[model]\n"
                "!dx=pi/1200\n"
                "u0=u1\n"
                "u1201=u1200\n"
                "u[1..1200]'=(u[j-1]-2*u[j]+u[j+1])/dx^2\n"
                "[lifting]\n"
                "coord a=1\n"
                "u[1..1200]=a*cos(([j]-0.5)*dx)+(1+a)*cos(2*([j]-0.5)*dx)\n"
                "[restriction]\n"
                "r=u100\n"
                "[study]\n"
                "delta=0.5\n"
                "time=5\n",
                1, 2, G_PI / 1200);
}

/* Its matrix is far from normal, and tridiagonal: LAPACK has the rates from the symmetric one that
 * is similar to it. A linear model has no fold at which a gap could end. */
static void
test_master_equation (void)
{
  g_autoptr (SfDocument) document =
      test_document (test_model ("cases/master-equation.slowflow"), "");
  g_autoptr (SfCache) cache = sf_cache_new ();
  SfRequest request = { .document = document, .settings = document->settings, .cache = cache };
  g_auto (SfRun) run = { 0 };

  sf_run_init (&run, &request);

  const SfRates *rates = sf_run_require_rates (&run, NULL);

  g_assert_nonnull (rates);
  assert_close (rates->backward, 2.54966554e-5, 1e-9);
  assert_close (rates->transversal, 0.782198336, rates->transversal_spread);
  g_assert_cmpfloat (rates->transversal_spread, <, 0.05);
  g_assert_cmpfloat (rates->gap_end, ==, 0);
}

/* The middle point is the node of the second mode. It holds nothing but the rounding of its
 * neighbours, which is no reason for steps far shorter than stability asks. */
static void
test_node (void)
{
  g_autoptr (SfDocument) document = test_document ("u0=0\n"
                                                   "u20=0\n"
                                                   "u[1..19]'=64*u[j-1]-127*u[j]+64*u[j+1]\n"
                                                   "init u[1..19]=sin(pi*[j]/10)\n",
                                                   "");
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (document->model, 0, 0, SF_ODE_TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);

  sf_copy (state->y, document->model->states.values, state->n);
  g_assert_true (sf_integrator_advance (integrator, state, 1, NULL, NULL));
  assert_close (state->y[4], exp (128 * cos (G_PI / 10) - 127), 1e-13);
  g_assert_cmpuint (state->steps, <, 200);
}

/* Far below rest, only absurd lifted states heal to its slow manifold, and their runs are very
 * stiff. */
static void
test_manifold_ends (void)
{
  g_autoptr (SfResult) result = test_run ("manifold", "hodgkin-huxley", "rows=20");
  int found = 0;

  g_assert_no_error (result->error);
  for (int row = 0; row < test_count_rows (result); row++)
    if (g_str_equal (test_word (result, row, "status"), "ok")) {
      assert_close (test_number (result, row, "V"), test_number (result, row, "restriction"), 1e-8);
      found++;
    }
  g_assert_cmpint (found, >=, 10);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/large/the-heat-equation-has-its-rates-and-its-limit", test_heat);
  g_test_add_func ("/large/a-conserved-total-hides-no-gap", test_insulated);
  g_test_add_func ("/large/a-master-equation-has-no-spurious-rate", test_master_equation);
  g_test_add_func ("/large/rounding-at-a-node-does-not-shorten-the-steps", test_node);
  g_test_add_func ("/large/the-search-for-a-manifold-ends", test_manifold_ends);
  return g_test_run ();
}
