/* Deterministic simulators, against the built-in equations and closed forms. */
#include "support.h"

#include "steppers/simulator/client/simulator.h"

/* Of Michaelis-Menten kinetics, from Taylor integration in 60 digits. */
#define EXACT_FLOW (-0.08754372999933248)

#define KINETICS                                                                                   \
  "state = x, y\n[model]\npar eps=0.01, kappa=1, lambda=0.5\n"                                     \
  "[lifting]\ncoord z=-0.1\nx = z\ny = 0.5\n[restriction]\nr = x\n"                                \
  "[study]\ndelta = 25\ntskip = 5\nsweep = 0:60:1\ntime = 100\n"

#define PAIR(lifting, restriction)                                                                 \
  "state = x, y\n[model]\npar slow=0.1, fast=2\n[lifting]\ncoord z=1\n" lifting                    \
  "\n[restriction]\nr = " restriction "\n[study]\ndelta = 1\ntskip = 8\n"

#define MEASURED_PAIR                                                                              \
  "state = x\noutputs = y\n[model]\npar slow=0.1, fast=2\n[lifting]\ncoord z=1\nx = z\n"           \
  "[restriction]\nr = y\n[study]\ndelta = 1\nsweep = 1:10:1\n"

#define ROD                                                                                        \
  "state = u[1..24]\n[model]\npar rate=10\n[lifting]\ncoord a=1, b=0.5\n"                          \
  "u[1..24] = a + b*[j]/24\n[restriction]\nr1 = u5\nr2 = u17\n[study]\ndelta = 1\nsweep = 0:5:1\n"

#define FOLD                                                                                       \
  "state = x, y\n[model]\npar mu=0.2\n[lifting]\ncoord z=0.4\nx = z\ny = 0\n"                      \
  "[restriction]\nr = x\n[study]\ndelta = 1\ntskip = 5\nrange = -0.5:0.25\n[sliders]\nz = -2:2\n"

/* A simulator that several studies share. */
typedef struct {
  char *text;
  SfCache *cache;
  SfSimulator *simulator;
} BlackBox;

static BlackBox
start (const char *arguments, const char *rest)
{
  char *text =
      g_strdup_printf ("[simulator]\nstart = python3 black_boxes.py %s\n%s", arguments, rest);
  g_autoptr (SfDocument) document = test_document (text, "");
  SfCache *cache = test_new_cache (document);

  return (BlackBox){ text, cache, sf_simulator_find (cache, document->model, NULL) };
}

static void
black_box_clear (BlackBox *self)
{
  g_free (self->text);
  sf_cache_unref (self->cache);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (BlackBox, black_box_clear)

static SfResult *
run_with (const BlackBox *self, const char *study, const char *options, SfRequest request)
{
  g_autoptr (SfDocument) document = test_document (self->text, options);

  request.document = document;
  request.settings = document->settings;
  request.cache = self->cache;
  return sf_study_run (
      g_str_equal (study, "readout") ? &sf_readout_study : sf_study_find (study, NULL), &request);
}

static SfResult *
run (const BlackBox *self, const char *study, const char *options)
{
  return run_with (self, study, options, (SfRequest){ 0 });
}

static guint64
count_runs (const BlackBox *self)
{
  return sf_simulator_get_status (self->simulator).runs;
}

static void
assert_quantity (const SfResult *summary, const char *name, double expected, double most)
{
  double uncertainty = test_quantity (summary, name, "uncertainty");

  assert_close (test_quantity (summary, name, "value"), expected, uncertainty);
  g_assert_cmpfloat (uncertainty, <, most);
}

/* Φ, and the errors of its derivatives, are those of the equations within the floors. */
static void
assert_kinetics (const BlackBox *box, double most)
{
  g_autoptr (SfResult) curve = run (box, "convergence", "uncertainty=yes");
  g_autoptr (SfResult) expected = test_run ("convergence", "michaelis-menten", "");

  g_assert_cmpint (test_count_rows (curve), ==, 61);
  for (int row = 0; row < 61; row++) {
    double floor = test_number (curve, row, "floor0");

    assert_close (test_number (curve, row, "z"), test_number (expected, row, "z"), floor);
    g_assert_cmpfloat (floor, <, most);
    assert_close (test_number (curve, row, "error1"), test_number (expected, row, "error1"),
                  test_number (curve, row, "floor1"));
    if (!isnan (test_number (curve, row, "error2")) || most <= 1e-9)
      assert_close (test_number (curve, row, "error2"), test_number (expected, row, "error2"),
                    test_number (curve, row, "floor2"));
  }
}

static void
test_kinetics (gconstpointer arguments)
{
  g_auto (BlackBox) box = start (arguments, KINETICS);
  gboolean has_jacobian = strstr (arguments, "jacobian") != NULL;

  assert_kinetics (&box, 1e-9);
  if (!has_jacobian)
    g_assert_cmpuint (count_runs (&box), <=, 500);

  g_autoptr (SfResult) summary = run (&box, "summary", "");
  g_autoptr (SfResult) expected = test_run ("summary", "michaelis-menten", "");

  /* A derivative's error steepens as it falls, and differences follow it less far. */
  const struct {
    const char *name;
    double share;
  } quantities[] = { { "d_tan", 0.03 },
                     { "d_tr", 0.02 },
                     { "slope0", 0.005 },
                     { "slope1", has_jacobian ? 0.03 : 0.1 } };

  assert_quantity (summary, "exact_z", EXACT_FLOW, 1e-11);
  for (gsize k = 0; k < G_N_ELEMENTS (quantities); k++) {
    double value = test_quantity (expected, quantities[k].name, "value");

    assert_close (test_quantity (summary, quantities[k].name, "value"), value,
                  quantities[k].share * fabs (value));
  }
}

static void
test_adaptive_steps (void)
{
  g_auto (BlackBox) box = start ("michaelis-menten adaptive", KINETICS);
  g_autoptr (SfResult) summary = run (&box, "summary", "");

  assert_quantity (summary, "exact_z", EXACT_FLOW, 1e-7);
  assert_close (test_quantity (summary, "slope0", "value"), -0.92, 0.02);
}

static void
test_rounded_kinetics (void)
{
  g_auto (BlackBox) box = start ("michaelis-menten rounded", KINETICS);

  assert_kinetics (&box, 2e-6);

  g_autoptr (SfResult) summary = run (&box, "summary", "");
  double size = 5e-8; /* half of the last place of −0.0875437 */

  assert_close (test_quantity (summary, "evaluation_error", "value"), size, 0.2 * size);

  /* The error 0.0027·exp(−0.915·t) meets the rounding of two runs. */
  assert_close (test_quantity (summary, "best_tskip", "value"), log (0.0027 / (2 * size)) / 0.915,
                2);
}

/* Runs toward the equilibrium √1.2 end at 1.xxxxx, so Δ is 5e-6, and healing magnifies it by
 * exp(d_tan·t). Theory puts the least error near Δ^p, at about t = −ln Δ/d_tr. */
static void
test_rounded_curve_turns_up (void)
{
  g_auto (BlackBox) box = start ("fold rounded", FOLD);
  const char *options = "mu=1.2 z=1.5 sweep=0:30:1";
  g_autoptr (SfResult) curve = run (&box, "convergence", options);
  g_autoptr (SfResult) summary = run (&box, "summary", options);
  g_auto (BlackBox) unrounded = start ("fold", FOLD);
  g_autoptr (SfResult) exact = run (&unrounded, "flow", "mu=1.2 z=1.5 tskip=exact");

  /* The eigenvalues of [0, −0.2·√1.2; 2, −2]. */
  double root = sqrt (1 - 0.4 * sqrt (1.2)), along = 1 - root, across = 1 + root, size = 5e-6;
  double best = -log (size) / across, least = pow (size, 1 - along / across);
  double errors[31], near_best = 0, late = 0;

  for (int row = 0; row <= 30; row++)
    errors[row] = fabs (test_number (curve, row, "z") - test_number (exact, 0, "z"));
  for (int k = 0; k < 5; k++) {
    near_best = fmax (near_best, errors[(int) best - 1 + k]);
    late = fmax (late, errors[21 + k]);
  }
  assert_close (test_quantity (summary, "best_tskip", "value"), best, 0.4 * best);
  assert_close (log10 (near_best), log10 (least), 1);
  g_assert_cmpfloat (errors[1], >, 30 * near_best);
  assert_close (log10 (late / near_best), along * (22 - best) / G_LN10, 0.7);
}

static void
test_staircase (void)
{
  g_auto (BlackBox) box = start ("pair staircase", PAIR ("x = z\ny = 0", "x + y"));
  g_autoptr (SfResult) summary = run (&box, "summary", "sweep=0:10:1");
  g_autoptr (SfResult) leaps = run (&box, "projective", "leap=1 time=2");

  assert_quantity (summary, "exact_z", exp (-0.1), 1e-9);
  assert_close (test_quantity (summary, "d_tr", "value"), 2, 0.01);
  g_assert_cmpstr (test_word (leaps, -1, "scheme"), ==, "order4");
  assert_close (test_number (leaps, -1, "z"), exp (-0.2), 1e-4);
}

static void
test_edge_of_domain (void)
{
  g_auto (BlackBox) box = start ("pair positive", PAIR ("x = z\ny = 1", "x"));
  g_autoptr (SfResult) inside = run (&box, "flow", "z=0 derivatives=2");
  g_autoptr (SfResult) outside = run (&box, "flow", "z=-1");

  assert_close (test_number (inside, 0, "z"), 0, 1e-12);
  assert_close (test_number (inside, 0, "dz/dz"), exp (-0.1), 1e-9);
  assert_contains (test_messages (outside), "x must not be negative");
}

static void
test_outputs (gconstpointer arguments)
{
  g_auto (BlackBox) box = start (arguments, MEASURED_PAIR);
  g_autoptr (SfResult) summary = run (&box, "summary", "");

  assert_quantity (summary, "d_tan", 0.1, 0.03);
  assert_quantity (summary, "d_tr", 2, 0.2);
  assert_quantity (summary, "exact_z", exp (-0.1), 1e-4);
}

static void
test_many_states (void)
{
  g_auto (BlackBox) box = start ("rod", ROD);
  g_autoptr (SfResult) summary = run (&box, "summary", "");

  assert_quantity (summary, "d_tan", 20 - 20 * cos (2 * G_PI / 25), 0.01);
  assert_quantity (summary, "d_tr", 20 - 20 * cos (3 * G_PI / 25), 0.01);
}

static void
test_geometry (void)
{
  static const struct {
    const char *document, *options, *message;
  } cases[] = {
    { PAIR ("x = z\ny = 0", "y"), "fast=0.101", "no spectral gap" },
    { PAIR ("x = 1\ny = z", "y"), "", "lifting is not transversal" },
    { PAIR ("x = z\ny = 0", "y - x*fast/(fast - slow)"), "", "restriction is not transversal" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_auto (BlackBox) box = start ("pair", cases[k].document);
    g_autoptr (SfResult) summary = run (&box, "summary", cases[k].options);

    assert_contains (test_messages (summary), cases[k].message);
    g_assert_cmpuint (count_runs (&box), <, 1700);
  }
}

/* The equilibria are x = ±√mu, and the positive ones are stable. */
static void
test_fold (gconstpointer arguments)
{
  g_auto (BlackBox) box = start (arguments, FOLD);
  g_autoptr (SfResult) branch = run (&box, "branch", "");
  int folds = 0;

  for (int row = 0; row < test_count_rows (branch); row++) {
    double r = test_number (branch, row, "r"), mu = test_number (branch, row, "mu");

    assert_close (r * r, mu, 1e-4);
    g_assert_cmpstr (test_word (branch, row, "status"), ==, "ok");
    if (g_strcmp0 (test_word (branch, row, "point"), "fold") == 0) {
      folds++;
      assert_close (mu, 0, 1e-9 + test_number (branch, row, "mu_uncertainty"));
      g_assert_cmpfloat (test_number (branch, row, "mu_uncertainty"), <, 1e-4);
    } else if (fabs (r) > 1e-3)
      g_assert_cmpint ((int) test_number (branch, row, "stable"), ==, r > 0);
  }
  g_assert_cmpint (folds, ==, 1);
  assert_close (test_number (branch, 0, "r") * test_number (branch, -1, "r"), -0.25, 1e-3);
}

static void
test_other_studies (void)
{
  g_auto (BlackBox) box = start ("michaelis-menten", KINETICS);
  const char *options = "sweep=0:10:5 rows=4 leap=25";
  static const struct {
    const char *study, *column;
    double tolerance;
  } cases[] = { { "methods", "implicit", 1e-10 }, { "methods", "backward", 1e-10 },
                { "methods", "explicit", 1e-10 }, { "map", "r", 1e-13 },
                { "steps", "z", 1e-10 },          { "projective", "z", 1e-5 } };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_autoptr (SfResult) result = run (&box, cases[k].study, options);
    g_autoptr (SfResult) expected = test_run (cases[k].study, "michaelis-menten", options);

    g_assert_cmpint (test_count_rows (result), ==, test_count_rows (expected));
    for (int row = 0; row < test_count_rows (result); row++)
      assert_close (test_number (result, row, cases[k].column),
                    test_number (expected, row, cases[k].column), cases[k].tolerance);
  }
}

static void
test_results_stand_alone (void)
{
  const char *document = PAIR ("x = z\ny = z^2", "sin(x) + y");
  g_auto (BlackBox) fresh = start ("pair", document);
  g_auto (BlackBox) used = start ("pair", document);
  g_autoptr (SfResult) first = run (&used, "readout", "tskip=3");
  g_autoptr (SfResult) second = run (&used, "readout", "tskip=4.5");
  guint64 runs = count_runs (&used);
  g_autoptr (SfResult) again = run (&used, "readout", "tskip=3");

  g_assert_cmpstr (test_messages (first), ==, "");
  g_assert_cmpstr (test_messages (second), ==, "");
  g_assert_cmpstr (test_messages (again), ==, "");
  g_assert_cmpuint (count_runs (&used), ==, runs);

  g_autoptr (SfResult) a = run (&fresh, "convergence", "sweep=0:10:0.5 threads=1");
  g_autoptr (SfResult) b = run (&used, "convergence", "sweep=0:10:0.5 threads=5");

  for (int row = 0; row < test_count_rows (a); row++) {
    g_assert_cmpfloat (test_number (a, row, "z"), ==, test_number (b, row, "z"));
    g_assert_cmpfloat (test_number (a, row, "error1"), ==, test_number (b, row, "error1"));
  }
}

static void
cancel (SfResult *result, gpointer cancellable)
{
  g_cancellable_cancel (cancellable);
}

/* A study is paused or cancelled where it reports, so it must report before it has the rates. */
static void
test_cancelling (gconstpointer study)
{
  g_auto (BlackBox) box = start ("michaelis-menten slow", KINETICS);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (SfResult) result = run_with (
      &box, study, "",
      (SfRequest){ .on_progress = cancel, .data = cancellable, .cancellable = cancellable });

  g_assert_error (result->error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_assert_cmpuint (count_runs (&box), <, 30);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/black-box/kinetics/differences", "michaelis-menten", test_kinetics);
  g_test_add_data_func ("/black-box/kinetics/jacobian", "michaelis-menten jacobian", test_kinetics);
  g_test_add_func ("/black-box/kinetics/adaptive-steps", test_adaptive_steps);
  g_test_add_func ("/black-box/kinetics/rounded", test_rounded_kinetics);
  g_test_add_func ("/black-box/kinetics/other-studies", test_other_studies);
  g_test_add_func ("/black-box/rounded-curve-turns-up", test_rounded_curve_turns_up);
  g_test_add_func ("/black-box/staircase-in-time", test_staircase);
  g_test_add_func ("/black-box/edge-of-domain", test_edge_of_domain);
  g_test_add_data_func ("/black-box/outputs/exact", "measured-pair", test_outputs);
  g_test_add_data_func ("/black-box/outputs/rounded", "measured-pair rounded", test_outputs);
  g_test_add_func ("/black-box/rates-of-many-states", test_many_states);
  g_test_add_func ("/black-box/bad-geometry-is-named", test_geometry);
  g_test_add_data_func ("/black-box/fold/exact", "fold", test_fold);
  g_test_add_data_func ("/black-box/fold/rounded", "fold rounded", test_fold);
  g_test_add_func ("/black-box/results-stand-alone", test_results_stand_alone);
  g_test_add_data_func ("/black-box/cancelling/map", "map", test_cancelling);
  g_test_add_data_func ("/black-box/cancelling/convergence", "convergence", test_cancelling);
  return g_test_run ();
}
