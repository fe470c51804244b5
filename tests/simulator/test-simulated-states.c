/* Portraits, profiles and trajectories from a simulator's runs. The simulators are in states.py. */
#include "steppers/simulator/client/simulator.h"
#include "support/support.h"

#define EPS 0.05
#define SIMULATOR(name) "[simulator]\nstart = python3 states.py " name "\n"

#define PLANE                                                                                      \
  "[lifting]\ncoord z=1\nx = z\ny = 0.2\n[restriction]\nr = x + 0.2*y\n"                           \
  "[study]\ntskip = 2\ndelta = 8\nxrange = 0:1.5\nyrange = 0:1.5\n[sliders]\nz = -1:3\n"
#define LINEAR(name) SIMULATOR (name) "state = x, y\n[model]\npar eps=0.05\n" PLANE
#define LINEAR_ODE "[model]\npar eps=0.05\nx' = -eps*x\ny' = x - y\n" PLANE
#define NOISY SIMULATOR ("noisy") "state = x, y\nrandom = yes\n[model]\npar eps=0.05\n" PLANE
#define ROTATION SIMULATOR ("rotation") "state = x, y\n[model]\npar period=1\n" PLANE

#define FOLD                                                                                       \
  SIMULATOR ("fold")                                                                               \
  "state = x, y\n[model]\npar eps=0.01\n[lifting]\ncoord z=1\nx = z\ny = 1.5\n"                    \
  "[restriction]\nr = x\n[study]\ndelta = 5\nxrange = -2:2\nyrange = -3:3\n[sliders]\nz = -2:2\n"

#define DECAY                                                                                      \
  SIMULATOR ("decay")                                                                              \
  "state = u[1..16]\n[model]\npar eps=0.05\n[lifting]\ncoord z=1\nu[1..16] = z + [j] - 8.5\n"      \
  "[restriction]\nr = u3\n[study]\ntskip = 2\ndelta = 8\ntime = 6\n"

/* Two pixels of a view that is 1.5 wide. */
#define DRAWN 3e-3

static SfResult *
draw (const char *study, const char *model, const char *options)
{
  SfResult *result = test_draw (study, model, options);

  g_assert_no_error (result->error);
  return result;
}

/* The points of a series that are no breaks. There must be some. */
static GArray *
list_points (const SfResult *result, const char *name)
{
  const SfSeries *series = test_series (result, name);
  GArray *points = g_array_new (FALSE, FALSE, sizeof (SfPoint));

  g_assert_nonnull (series);
  for (guint k = 0; k < series->points->len; k++)
    if (sf_point_is_finite (sf_series_at (series, k)))
      g_array_append_vals (points, &g_array_index (series->points, SfPoint, k), 1);
  g_assert_cmpuint (points->len, >, 0);
  return points;
}

/* Of the linear model. */
static double
get_y (SfPoint start, double t)
{
  return start.x * exp (-EPS * t) / (1 - EPS) + (start.y - start.x / (1 - EPS)) * exp (-t);
}

/* The distance is taken across the curve, on which x tells the time. */
static void
assert_on_run (const SfResult *result, const char *name, SfPoint start, double tolerance)
{
  g_autoptr (GArray) points = list_points (result, name);

  g_assert_cmpuint (points->len, >, 20);
  for (guint k = 0; k < points->len; k++) {
    SfPoint point = g_array_index (points, SfPoint, k);
    double t = log (start.x / point.x) / EPS, y = get_y (start, t);

    assert_close ((point.y - y) / hypot (1, (point.x - y) / (EPS * point.x)), 0, tolerance);
  }
}

/* Returns the range of x that the manifold covers. */
static SfRange
check_manifold (const SfResult *result, double tolerance)
{
  g_autoptr (GArray) points = list_points (result, "manifold");
  SfRange range = { INFINITY, -INFINITY };

  for (guint k = 0; k < points->len; k++) {
    SfPoint point = g_array_index (points, SfPoint, k);

    assert_close (point.y, point.x / (1 - EPS), tolerance);
    range = sf_range_include (range, point.x);
  }
  return range;
}

static void
test_portrait_is_the_odes (void)
{
  static const char *const marks[] = { "lifted_x", "lifted_y", "lifted_exact", "end_x",
                                       "end_y",    "level",    "lifting" };
  g_autoptr (SfResult) result = draw ("portrait", LINEAR ("linear"), "");
  g_autoptr (SfResult) ode = draw ("portrait", LINEAR_ODE, "");
  SfRange covered = check_manifold (result, DRAWN / 2);

  g_assert_cmpfloat (covered.low, <, 0);
  g_assert_cmpfloat (covered.high, >, 1.42);
  assert_on_run (result, "run_x", (SfPoint){ 1, 0.2 }, DRAWN);
  assert_on_run (result, "run_y", test_point (ode, "lifted_y", 0), DRAWN);
  for (gsize k = 0; k < G_N_ELEMENTS (marks); k++) {
    assert_close (test_point (result, marks[k], 0).x, test_point (ode, marks[k], 0).x, 1e-6);
    assert_close (test_point (result, marks[k], 0).y, test_point (ode, marks[k], 0).y, 1e-6);
  }
  assert_close (result->figure->handle.tangents[0].x, 1, 1e-12);

  /* The equations x′ = 0 that the compiler is given would make these. */
  g_assert_null (test_series (result, "field"));
  g_assert_null (test_series (result, "nullcline_x"));
  g_assert_null (test_series (result, "fibres"));
}

static void
test_six_digits (void)
{
  g_autoptr (SfResult) result = draw ("portrait", LINEAR ("rounded"), "");

  g_assert_cmpfloat (check_manifold (result, DRAWN / 2).high, >, 1.42);
  assert_on_run (result, "run_x", (SfPoint){ 1, 0.2 }, DRAWN);
}

static void
test_zoom (void)
{
  g_autoptr (SfResult) result =
      draw ("portrait", LINEAR ("linear"), "xrange=0.7:0.701 yrange=0.7365:0.738");
  SfRange covered = check_manifold (result, DRAWN / 1000);

  g_assert_cmpfloat (covered.low, <, 0.7);
  g_assert_cmpfloat (covered.high, >, 0.701);
}

static void
test_clicked_trajectory (void)
{
  g_autoptr (SfResult) result = draw ("portrait", LINEAR ("linear"), "starts=1.2,0.1");
  g_autoptr (GArray) marks = list_points (result, "times");
  double interval = g_ascii_strtod (strchr (test_series (result, "times")->label, '=') + 1, NULL);

  assert_on_run (result, "trajectories", (SfPoint){ 1.2, 0.1 }, DRAWN);
  g_assert_true (test_series (result, "trajectories")->has_arrowheads);
  g_assert_cmpuint (marks->len, >, 10);
  for (guint k = 0; k < 10; k++)
    assert_close (g_array_index (marks, SfPoint, k).x, 1.2 * exp (-EPS * k * interval), DRAWN);
}

/* Nothing is drawn along the jump, though healed points lie on it. Runs pass the fold by about
 * ε^(1/3) = 0.2 in y and 2.3·ε^(2/3) = 0.1 in x before they jump. */
static void
test_manifold_ends_at_fold (void)
{
  g_autoptr (SfResult) result = draw ("portrait", FOLD, "");
  g_autoptr (GArray) points = list_points (result, "manifold");
  SfRange covered = { INFINITY, -INFINITY };

  for (guint k = 0; k < points->len; k++) {
    SfPoint point = g_array_index (points, SfPoint, k);

    g_assert_cmpfloat (fabs (point.y), >, 0.7);
    assert_close (point.x, pow (point.y, 3) / 3 - point.y, fabs (point.y) > 1.5 ? 0.02 : 0.15);
    if (point.y > 0)
      covered = sf_range_include (covered, point.x);
  }
  g_assert_cmpfloat (covered.low, <, -0.3);
  g_assert_cmpfloat (covered.high, >, 1.5);
}

/* The period is round, so that round times would all meet it at one phase. */
static void
test_oscillation (void)
{
  g_autoptr (SfResult) result =
      draw ("portrait", ROTATION, "tskip=0 delta=64 xrange=-1.5:1.5 yrange=-1.5:1.5");
  g_autoptr (GArray) points = list_points (result, "run_x");

  g_assert_null (test_series (result, "manifold"));
  g_assert_cmpuint (points->len, >, 100);
  for (guint k = 0; k < points->len; k++)
    assert_close (
        hypot (g_array_index (points, SfPoint, k).x, g_array_index (points, SfPoint, k).y),
        hypot (1, 0.2), 2 * DRAWN);
  assert_contains (test_messages (result), "turns too often");
  assert_close (test_point (result, "end_x", 0).y, 0.2, 1e-9);
}

static void
test_refused_runs (void)
{
  g_autoptr (SfResult) portrait = draw ("portrait", LINEAR ("positive"), "starts=-1,1");
  g_autoptr (SfResult) trajectory =
      test_draw ("trajectory", LINEAR ("positive"), "time=200 rows=20");

  g_assert_cmpfloat (check_manifold (portrait, DRAWN).low, <, 0.2);
  assert_contains (test_messages (trajectory), "out of range");
  g_assert_cmpfloat (test_number (trajectory, -1, "t"), ==, 150);
}

static guint64
count_new_runs (SfCache *cache, const char *options)
{
  g_autoptr (SfDocument) document = test_document (LINEAR ("linear"), options);
  SfRequest request = { document, document->settings, cache, .wants_figure = TRUE };
  SfSimulator *simulator = sf_simulator_find (cache, document->model, NULL);
  guint64 before = sf_simulator_get_status (simulator).runs;
  g_autoptr (SfResult) result = sf_study_run (&sf_portrait_study, &request);
  guint64 count = sf_simulator_get_status (simulator).runs - before;

  g_assert_no_error (result->error);
  g_test_message ("%s: %u runs", options, (guint) count);
  return count;
}

static void
test_few_runs (void)
{
  g_autoptr (SfDocument) document = test_document (LINEAR ("linear"), "");
  g_autoptr (SfCache) cache = test_new_cache (document);

  g_assert_cmpuint (count_new_runs (cache, "tskip=2"), <, 500);
  g_assert_cmpuint (count_new_runs (cache, "tskip=2"), ==, 0);
  g_assert_cmpuint (count_new_runs (cache, "tskip=2.3"), <, 50);
  g_assert_cmpuint (count_new_runs (cache, "tskip=7"), <, 50);
  g_assert_cmpuint (count_new_runs (cache, "tskip=7 starts=1.2,0.1"), <, 50);
}

typedef struct {
  const char *part; /* a series that the final figure has too */
  guint figures;    /* that had it before the end */
  double progress;
} Watch;

static void
on_progress (SfResult *result, gpointer data)
{
  Watch *watch = data;

  g_assert_cmpfloat (result->progress, >=, watch->progress);
  watch->progress = result->progress;
  if (result->figure && result->progress < 1 && test_series (result, watch->part))
    watch->figures++;
}

static void
test_partial_figures (void)
{
  const SfStudy *studies[] = { &sf_portrait_study, &sf_trajectory_study };
  const char *parts[] = { "manifold", "y" };
  g_autoptr (SfDocument) document = test_document (LINEAR ("slow"), "rows=48 threads=4");
  g_autoptr (SfCache) cache = test_new_cache (document);

  for (gsize k = 0; k < G_N_ELEMENTS (studies); k++) {
    Watch watch = { .part = parts[k] };
    SfRequest request = {
      document,      document->settings, cache, .wants_figure = TRUE, .on_progress = on_progress,
      .data = &watch
    };
    g_autoptr (SfResult) result = sf_study_run (studies[k], &request);

    g_assert_no_error (result->error);
    g_assert_cmpuint (watch.figures, >, 0);
    g_assert_cmpfloat (watch.progress, >, 0.3);
  }
}

static void
test_trajectory (void)
{
  g_autoptr (SfResult) result = draw ("trajectory", LINEAR ("linear"), "time=100 rows=10");
  g_autoptr (GArray) points = list_points (result, "y");

  g_assert_cmpint (test_count_rows (result), ==, 11);
  for (int row = 0; row <= 10; row++)
    assert_close (test_number (result, row, "y"), get_y ((SfPoint){ 1, 0.2 }, 10 * row), 1e-14);

  /* The figure shows the transient, which is over before the second row. */
  g_assert_cmpfloat (g_array_index (points, SfPoint, 1).x, <, 0.1);
  for (guint k = 0; k < points->len; k++)
    assert_close (g_array_index (points, SfPoint, k).y,
                  get_y ((SfPoint){ 1, 0.2 }, g_array_index (points, SfPoint, k).x), DRAWN);
}

static void
test_means (void)
{
  g_autoptr (SfResult) result = draw ("trajectory", NOISY, "time=10 rows=5");
  g_autoptr (SfResult) other = draw ("trajectory", NOISY, "time=10 rows=5 seed=2");
  g_autoptr (SfResult) portrait = draw ("portrait", NOISY, "particles=16");
  double standard_error = 0.1 / sqrt (2 * 8);

  assert_close (test_number (result, -1, "y"), get_y ((SfPoint){ 1, 0.2 }, 10), 3 * standard_error);
  assert_close (log (test_number (result, -1, "y_stderr") / standard_error), 0, 0.7);
  g_assert_cmpfloat (test_number (result, -1, "y"), !=, test_number (other, -1, "y"));
  g_assert_cmpstr (test_series (result, "means")->label, ==, "means over 8 seeds");
  g_assert_nonnull (test_series (portrait, "means"));
  assert_on_run (portrait, "run_x", (SfPoint){ 1, 0.2 }, 3 * standard_error);
}

static double
get_site (double index, double t)
{
  return exp (-EPS * t) + (index - 8.5) * exp (-t);
}

static void
test_profiles (void)
{
  g_autoptr (SfResult) profile = draw ("profile", DECAY, "");
  g_autoptr (SfResult) shading = draw ("space-time", DECAY, "");

  for (guint i = 0; i < 16; i++) {
    assert_close (test_point (profile, "lifted_u", i).y, get_site (i + 1, 0), 1e-13);
    assert_close (test_point (profile, "healed_u", i).y, get_site (i + 1, 2), 1e-13);
    assert_close (test_point (profile, "evolved_u", i).y, get_site (i + 1, 10), 1e-13);
  }
  g_assert_cmpint (test_count_rows (shading), ==, 16 * 121);
  for (int row = 0; row < 16 * 121; row++)
    assert_close (test_number (shading, row, "colour"),
                  get_site (test_number (shading, row, "index"), test_number (shading, row, "t")),
                  1e-13);
}

static void
test_refusals (void)
{
  static const char *const of_states[] = { "portrait", "profile", "space-time", "trajectory" };
  static const char *const of_equations[] = { "space", "cloud", "manifold", "methods-cost" };
  g_autoptr (SfDocument) plain = test_document (DECAY, "");
  g_autoptr (GString) measured = g_string_new (DECAY);

  g_string_replace (measured, "[model]", "outputs = u3\n[model]", 1);

  g_autoptr (SfDocument) with_outputs = test_document (measured->str, "");

  for (gsize k = 0; k < G_N_ELEMENTS (of_states); k++) {
    g_autoptr (GError) of_state = NULL;
    g_autoptr (GError) of_equation = NULL;

    g_assert_true (sf_study_is_offered (sf_study_find (of_states[k], NULL), plain));
    g_assert_false (sf_study_suits (sf_study_find (of_states[k], NULL), with_outputs, &of_state));
    assert_contains (of_state->message, "“outputs”");
    g_assert_false (sf_study_suits (sf_study_find (of_equations[k], NULL), plain, &of_equation));
    assert_contains (of_equation->message, "a simulator has none");
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/simulated-states/portrait-is-the-odes", test_portrait_is_the_odes);
  g_test_add_func ("/simulated-states/six-digits-suffice", test_six_digits);
  g_test_add_func ("/simulated-states/zoom-heals-longer", test_zoom);
  g_test_add_func ("/simulated-states/clicked-trajectory", test_clicked_trajectory);
  g_test_add_func ("/simulated-states/manifold-ends-at-fold", test_manifold_ends_at_fold);
  g_test_add_func ("/simulated-states/oscillation-is-drawn-as-far-as-known", test_oscillation);
  g_test_add_func ("/simulated-states/refused-runs-leave-the-rest", test_refused_runs);
  g_test_add_func ("/simulated-states/few-runs", test_few_runs);
  g_test_add_func ("/simulated-states/partial-figures", test_partial_figures);
  g_test_add_func ("/simulated-states/trajectory", test_trajectory);
  g_test_add_func ("/simulated-states/means-over-seeds", test_means);
  g_test_add_func ("/simulated-states/profiles", test_profiles);
  g_test_add_func ("/simulated-states/refusals", test_refusals);
  return g_test_run ();
}
