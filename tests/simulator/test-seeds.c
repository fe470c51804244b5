/* Random simulators: an Ornstein-Uhlenbeck process against its closed form, and Schlögl's reaction
 * against its master equation. */
#include "numerics/linear.h"
#include "steppers/simulator/client/simulator.h"
#include "steppers/table.h"
#include "support.h"

/* The parameters and the point of these documents. */
#define SLOW 0.5
#define FAST 4.0
#define SIGMA 0.3
#define X 2.0

#define ORNSTEIN_WITH(argument, lifting, restriction)                                              \
  "[simulator]\nstart = python3 ornstein.py" argument "\nstate = x, y\nrandom = yes\n"             \
  "[model]\npar level=0, a=0.5, b=4, sigma=0.3, grain=0, failing=0, least=-100\n"                  \
  "[lifting]\n" lifting "[restriction]\n" restriction "[study]\ndelta = 1\ntskip = 1\n"

#define ONE_COORD "coord z=2\nx = z\ny = 1\n"
#define ORNSTEIN ORNSTEIN_WITH ("", ONE_COORD, "r = x\n")

/* The mean of x is z·exp(−a·t) plus this. */
static double
get_drive (double t)
{
  return (exp (-SLOW * t) - exp (-FAST * t)) / (FAST - SLOW);
}

static double
get_mean (double t)
{
  return X * exp (-SLOW * t) + get_drive (t);
}

static double
get_variance (double t)
{
  return SIGMA * SIGMA * -expm1 (-2 * SLOW * t) / (2 * SLOW);
}

/* For δ = 1. */
static double
get_flow (double tskip)
{
  return (get_mean (tskip + 1) - get_drive (tskip)) * exp (SLOW * tskip);
}

/* A document with one simulator for all its maps. */
typedef struct {
  SfDocument *document;
  SfCache *cache;
} Session;

static Session
session_open (const char *text, const char *options)
{
  SfDocument *document = test_document (text, options);

  return (Session){ document, test_new_cache (document) };
}

static void
session_clear (Session *self)
{
  sf_cache_unref (self->cache);
  sf_document_unref (self->document);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Session, session_clear)

static SfMap *
new_map (const Session *self, guint particles, guint seed)
{
  const SfModel *model = self->document->model;
  SfSettings settings = self->document->settings;
  g_autoptr (GError) error = NULL;

  settings.particles = particles;
  settings.seed = seed;

  SfMap *map = sf_stepper_new_map (
      sf_steppers_choose (model, &settings),
      &(SfMapRequest){ .model = model, .settings = &settings, .cache = self->cache }, &error);

  g_assert_no_error (error);
  return map;
}

/* At the document's point. */
static SfJet *
evaluate (const Session *self, guint particles, guint seed, double t, guint order)
{
  g_autoptr (SfMap) map = new_map (self, particles, seed);
  g_autoptr (GError) error = NULL;
  SfJet *jet = sf_jet_new (map->d);

  sf_map_evaluate (map, t, self->document->model->coords.values, order, jet, NULL, &error);
  g_assert_no_error (error);
  return jet;
}

static guint64
count_runs (const Session *self)
{
  return sf_simulator_get_status (sf_simulator_find (self->cache, self->document->model, NULL))
      .runs;
}

/* 100 seeds fill the replicas unevenly. Each estimate is good to 9%, so their mean is to 3%. */
static void
test_standard_error (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "");
  double expected = sqrt (get_variance (1) / 100), mean_error = 0;

  for (guint seed = 0; seed < 10; seed++) {
    g_autoptr (SfJet) jet = evaluate (&session, 100, seed, 1, 0);

    assert_close (jet->value[0], get_mean (1), 4 * expected);
    mean_error += sf_jet_standard_error (jet, 0) / 10;
  }
  assert_close (mean_error / expected, 1, 0.1);

  /* No two settings have shared a run. */
  g_assert_cmpuint (count_runs (&session), ==, 1000);
}

/* 4.55% of 400 are 18 ± 4. The bare scatter of three runs would miss 73 times. */
static void
test_few_seeds (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "");
  guint misses = 0;

  for (guint seed = 0; seed < 400; seed++) {
    g_autoptr (SfJet) jet = evaluate (&session, 3, seed, 1, 0);

    misses += fabs (jet->value[0] - get_mean (1)) > 2 * sf_jet_standard_error (jet, 0);
  }
  assert_close (misses, 18, 12);
}

/* With common seeds, the noise of the two sides of the equation for Φ largely cancels. */
static void
test_error_of_flow (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "");
  double expected = (sqrt (get_variance (2)) - sqrt (get_variance (1))) * exp (SLOW) / sqrt (16);
  double scatter = 0, stated = 0;

  for (guint seed = 0; seed < 25; seed++) {
    g_autoptr (SfMap) map = new_map (&session, 16, seed);
    g_autoptr (SfFlow) flow = sf_flow_new (map, &(double){ X }, 1, 0);
    g_autoptr (SfFlowPoint) point = sf_flow_point_new (1);

    g_assert_true (sf_flow_solve (flow, 1, point, NULL, NULL));
    scatter = hypot (scatter, (point->phi->value[0] - get_flow (1)) / sqrt (25));
    stated = hypot (stated, point->phi->noise[0] / sqrt (25));
  }
  assert_close (scatter / expected, 1, 0.4);

  /* Student's t for 16 runs widens it by 9%. */
  assert_close (stated / expected, 1.09, 0.12);
}

static void
test_refinement (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "threads=1");
  g_auto (Session) parallel = session_open (ORNSTEIN, "threads=7");
  g_autoptr (SfJet) rough = evaluate (&session, 20, 1, 1, 0);
  g_autoptr (SfJet) fine = evaluate (&session, 150, 1, 1, 0);
  g_autoptr (SfJet) at_once = evaluate (&parallel, 150, 1, 1, 0);

  g_assert_cmpuint (count_runs (&session), ==, 150);
  g_assert_cmpfloat (fine->value[0], !=, rough->value[0]);
  g_assert_cmpfloat (fine->value[0], ==, at_once->value[0]);
  g_assert_cmpfloat (sf_distance (fine->deviations, at_once->deviations, SF_REPLICAS), ==, 0);
}

#define MOMENTS(argument)                                                                          \
  ORNSTEIN_WITH (argument, "coord z=2, w=1\nx = z\ny = w\n",                                       \
                 "square = expect(x)^2\nspread = expect(x^2) - expect(x)^2 + expect(y)\n")

static void
test_expectations (gconstpointer text)
{
  g_auto (Session) session = session_open (text, "");
  g_autoptr (SfJet) jet = evaluate (&session, 128, 1, 1, 1);
  double mean = sqrt (jet->value[0]), error = sqrt (get_variance (1) / 128);

  assert_close (mean, get_mean (1), 3 * error);
  assert_close (jet->value[1] - exp (-FAST), get_variance (1), 0.4 * get_variance (1));
  assert_close (sf_jet_standard_error (jet, 0) / (2 * mean * error), 1, 0.3);
  assert_close (jet->first[0], 2 * mean * exp (-SLOW), 1e-9);
  assert_close (jet->first[1], 2 * mean * get_drive (1), 1e-9);
  assert_close (jet->first[2], 0, 1e-9);
  assert_close (jet->first[3], exp (-FAST), 1e-9);
  if (strstr (text, "jacobian"))
    g_assert_cmpuint (count_runs (&session), ==, (guint64) 3 * 128);
}

static void
test_plain_restriction (void)
{
  g_auto (Session) session = session_open (ORNSTEIN_WITH ("", ONE_COORD, "r = x^2\n"), "sigma=3");
  g_autoptr (SfJet) jet = evaluate (&session, 256, 1, 1, 0);

  /* The square of the mean is less than a third of this. */
  assert_close (jet->value[0], pow (get_mean (1), 2) + 100 * get_variance (1), 2);
}

/* The usual difference lies within one grain, and would be 0. Across four stairs it is off
 * by a third at most. */
static void
test_whole_molecules (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "grain=0.5");
  g_autoptr (SfJet) jet = evaluate (&session, 4, 1, 1, 1);
  g_autoptr (SfResult) result = test_run ("flow", ORNSTEIN, "grain=0.04 particles=16 sigma=0.001");

  assert_close (jet->first[0] / exp (-SLOW), 1, 0.34);
  assert_close (test_number (result, 0, "z"), get_flow (1), 0.04);
}

static void
test_edge_of_domain (void)
{
  g_auto (Session) session = session_open (ORNSTEIN, "least=1.99");
  g_autoptr (SfJet) jet = evaluate (&session, 4, 1, 1, 1);

  assert_close (jet->first[0], exp (-SLOW), 1e-9);
}

static void
test_failing_run (void)
{
  g_autoptr (SfResult) result = test_run ("map", ORNSTEIN, "failing=0.05 particles=200 rows=1");

  g_assert_nonnull (result->error);
  assert_contains (test_messages (result), "This run is refused.");
  g_assert_cmpuint (sf_table_count_rows (result->table), ==, 0);
}

static void
test_map (void)
{
  g_autoptr (SfResult) result = test_draw ("map", ORNSTEIN, "particles=70 time=2");

  g_assert_cmpint (test_count_rows (result), ==, 21);
  for (int row = 1; row <= 20; row++)
    assert_close (test_number (result, row, "r"), get_mean (row / 10.0),
                  3 * test_number (result, row, "r_stderr"));
}

static double
read_number_after (const char *text, const char *words)
{
  assert_contains (text, words);
  return g_ascii_strtod (strstr (text, words) + strlen (words), NULL);
}

/* The error of Φ is a multiple of exp((a − b)·tskip). */
static void
test_rates (void)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", ORNSTEIN, "particles=16 sigma=0.003 sweep=0:2.5:0.25");
  g_autoptr (SfResult) noisy =
      test_run ("convergence", ORNSTEIN_WITH ("", "coord z=2\nx = z\ny = 0\n", "r = x\n"),
                "particles=16 sweep=0:1:0.25");
  const char *notes = test_messages (result);

  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, "z"), get_flow (row / 4.0),
                  3 * test_number (result, row, "z_stderr"));
  assert_close (read_number_after (notes, "falls at the rate"), FAST - SLOW, 0.2);
  assert_close (read_number_after (notes, "grow at the rate"), -SLOW, 0.01);
  assert_close (read_number_after (notes, "best healing time is"), 2, 0.6);

  /* That lifting is on the slow manifold, so all that changes is noise. */
  g_assert_no_error (noisy->error);
  g_assert_null (strstr (test_messages (noisy), "falls at the rate"));
}

/* At an equilibrium the full simulation is all noise, from which the steps must not be said to
 * part.
 */
static void
test_steps (void)
{
  g_autoptr (SfResult) moving = test_run ("steps", ORNSTEIN, "particles=16 sigma=0.01 time=3");
  g_autoptr (SfResult) resting =
      test_run ("steps", ORNSTEIN_WITH ("", "coord z=2\nx = z\ny = 0\n", "r = x\n"),
                "particles=16 level=2 time=4 tskip=0");

  assert_close (test_number (moving, 3, "r_healed"), get_mean (4), 0.01);
  g_assert_no_error (resting->error);
  g_assert_null (strstr (test_messages (resting), "have left"));
}

static void
test_overlaid_branches (void)
{
  g_autoptr (SfResult) result =
      test_run ("branches", ORNSTEIN_WITH ("", "coord z=2\nx = z\ny = 0\n", "r = x\n"),
                "particles=8 sigma=0.05 level=1.5 range=1:2 compare=0.5,0.1");

  g_assert_no_error (result->error);
  assert_close (test_number (result, 0, "level"), 1, 1e-12);
  assert_close (test_number (result, -1, "level"), 2, 1e-12);
  assert_close (test_number (result, -1, "tskip"), 0.1, 1e-12);
  for (int row = 0; row < test_count_rows (result); row++) {
    assert_close (test_number (result, row, "r"), test_number (result, row, "level"),
                  test_number (result, row, "r_uncertainty") +
                      test_number (result, row, "level_uncertainty"));
    g_assert_cmpfloat (test_number (result, row, "stable"), ==, 1);
  }
}

static void
cancel_on_progress (SfResult *result, gpointer cancellable)
{
  if (result->progress > 0 && result->progress < 1)
    g_cancellable_cancel (cancellable);
}

static void
test_cancelling (void)
{
  static const char *const studies[] = { "convergence", "map", "steps", "projective", "branch" };
  g_auto (Session) session =
      session_open (ORNSTEIN, "particles=24 time=20 rows=2000 sweep=0:2:0.01 range=-1:1");

  for (gsize k = 0; k < G_N_ELEMENTS (studies); k++) {
    g_autoptr (GCancellable) cancellable = g_cancellable_new ();
    guint64 before = count_runs (&session);
    g_autoptr (SfResult) result = sf_study_run (
        sf_study_find (studies[k], NULL), &(SfRequest){ .document = session.document,
                                                        .settings = session.document->settings,
                                                        .cache = session.cache,
                                                        .on_progress = cancel_on_progress,
                                                        .data = cancellable,
                                                        .cancellable = cancellable });

    g_test_message ("%s: %s", studies[k], test_messages (result));
    g_assert_true (sf_error_is_cancelled (result->error));
    g_assert_cmpuint (count_runs (&session) - before, <, 2500);
  }
}

#define SCHLOEGL                                                                                   \
  "[simulator]\nstart = python3 ../../data/examples/schloegl.py\nstate = x\nrandom = yes\n"        \
  "[model]\npar k=3.8, a=4, b=0.5, volume=100\n[lifting]\ncoord c=2.5\nx = c\n"                    \
  "[restriction]\nmean = x\n[study]\nparticles = 64\ndelta = 0.2\ntskip = 0.05\nrange = 3.5:4.6\n" \
  "[sliders]\nc = 0:3\n"

enum {
  VOLUME = 100,
  STATES = 5 * VOLUME, /* no run of the branch comes near the last */
  RATES = 31,
  EARLY_STEPS = 1500, /* up to tskip; one is shorter than any mean waiting time */
  LATE_STEPS = 5 * EARLY_STEPS,
  FINE = 4 * STATES,
};

static double
get_rate (double index)
{
  return 3.2 + 0.05 * index;
}

/* The mean concentration at tskip and at tskip + δ from each number of molecules: Euler's method
 * for the backward form of the master equation. */
static void
solve_master_equation (double k, double *early, double *late)
{
  double gains[STATES], losses[STATES], next[STATES], step = 0.05 / EARLY_STEPS;

  for (int n = 0; n < STATES; n++) {
    double pairs = n * (n - 1.0) / VOLUME;

    gains[n] = step * (4 * pairs + 0.5 * VOLUME);
    losses[n] = step * (pairs * (n - 2.0) / VOLUME + k * n);
    late[n] = (double) n / VOLUME;
  }
  for (int count = 1; count <= LATE_STEPS; count++) {
    for (int n = 0; n < STATES; n++)
      next[n] = late[n] + gains[n] * (late[MIN (n + 1, STATES - 1)] - late[n]) +
                losses[n] * (late[MAX (n - 1, 0)] - late[n]);
    sf_copy (late, next, STATES);
    if (count == EARLY_STEPS)
      sf_copy (early, late, STATES);
  }
}

/* The simulator rounds up or down by chance, so P is linear between whole molecules. */
static double
interpolate (const double *means, double molecules)
{
  int n = (int) molecules;

  return means[n] + (molecules - n) * (means[n + 1] - means[n]);
}

/* Points (k, healed mean) at which the exact means at tskip and tskip + δ are equal. These, and
 * neither the roots of the rate equation nor the peaks of the stationary law, are what infinitely
 * many seeds would give. */
static GArray *
find_exact_branch (void)
{
  static double early[RATES][STATES], late[RATES][STATES];
  GArray *branch = g_array_new (FALSE, FALSE, sizeof (SfPoint));

  for (int j = 0; j < RATES; j++)
    solve_master_equation (get_rate (j), early[j], late[j]);
  for (int i = 0; i < FINE; i++)
    for (int j = 0; j + 1 < RATES; j++) {
      double n = 0.7 * STATES * i / FINE;
      double low = interpolate (early[j], n), high = interpolate (early[j + 1], n);
      double before = interpolate (late[j], n) - low, after = interpolate (late[j + 1], n) - high;
      double share = before / (before - after);

      if ((before > 0) != (after > 0))
        g_array_append_vals (branch, &(SfPoint){ get_rate (j + share), low + share * (high - low) },
                             1);
    }
  return branch;
}

/* Neighbouring points of that branch are at most twice this apart in k. */
#define RESOLUTION 0.003

/* In units of the row's error bars. */
static double
get_miss (const SfResult *result, int row, SfPoint exact)
{
  return fmax (fabs (exact.x - test_number (result, row, "k")) /
                   fmax (test_number (result, row, "k_uncertainty"), RESOLUTION),
               fabs (exact.y - test_number (result, row, "mean")) /
                   test_number (result, row, "mean_uncertainty"));
}

static void
test_schloegl (void)
{
  g_autoptr (SfResult) result = test_run ("branch", SCHLOEGL, "");
  g_autoptr (GArray) exact = find_exact_branch ();
  SfPoint fold = { 0, 0 }, bars = { 0, 0 };
  guint counts[2] = { 0 }, folds = 0, outside = 0;

  g_assert_no_error (result->error);
  for (guint k = 0; k < exact->len; k++)
    if (g_array_index (exact, SfPoint, k).y > 1 && g_array_index (exact, SfPoint, k).x > fold.x)
      fold = g_array_index (exact, SfPoint, k);
  for (int row = 0; row < test_count_rows (result); row++) {
    double miss = INFINITY, mean = test_number (result, row, "mean");
    gboolean is_stable = test_number (result, row, "stable") > 0;

    for (guint k = 0; k < exact->len; k++)
      miss = fmin (miss, get_miss (result, row, g_array_index (exact, SfPoint, k)));
    g_test_message ("k = %.3f ± %.3f, mean = %.3f ± %.3f, %s: off by %.2f bars",
                    test_number (result, row, "k"), test_number (result, row, "k_uncertainty"),
                    mean, test_number (result, row, "mean_uncertainty"),
                    test_word (result, row, "point"), miss);
    g_assert_cmpfloat (miss, <=, 1.5);
    outside += miss > 1;
    g_assert_cmpstr (test_word (result, row, "status"), !=, "unconfirmed");
    if (*test_word (result, row, "point")) {
      g_assert_cmpstr (test_word (result, row, "point"), ==, "fold");
      g_assert_cmpfloat (get_miss (result, row, fold), <=, 1);
      folds++;
      continue;
    }
    bars.x += test_number (result, row, "k_uncertainty") / test_count_rows (result);
    bars.y += test_number (result, row, "mean_uncertainty") / test_count_rows (result);
    if (g_str_equal (test_word (result, row, "status"), "ok")) {
      g_assert_cmpint (is_stable, ==, mean > fold.y);
      counts[is_stable]++;
    }
  }
  g_test_message ("The exact fold is at k = %.4f, mean = %.3f", fold.x, fold.y);

  /* A bar holds two standard errors, which chance exceeds now and then. */
  g_assert_cmpuint (outside, <=, 2);

  /* On average they are far shorter than the two parts are long, 0.75, and apart, up to 1.8. */
  g_assert_cmpfloat (bars.x, <, 0.15);
  g_assert_cmpfloat (bars.y, <, 0.4);
  g_assert_cmpuint (folds, ==, 1);
  g_assert_cmpuint (MIN (counts[0], counts[1]), >=, 5);
  assert_close (test_number (result, 0, "k"), 3.5, 1e-12);
  assert_close (test_number (result, -1, "k"), 3.5, 1e-12);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/seeds/standard-error-is-that-of-the-mean", test_standard_error);
  g_test_add_func ("/seeds/errors-of-three-seeds-cover-the-truth", test_few_seeds);
  g_test_add_func ("/seeds/error-of-the-flow-is-its-scatter", test_error_of_flow);
  g_test_add_func ("/seeds/more-seeds-add-to-the-same-runs", test_refinement);
  g_test_add_data_func ("/seeds/expectations/by-differences", MOMENTS (""), test_expectations);
  g_test_add_data_func ("/seeds/expectations/by-the-simulators-jacobian", MOMENTS (" jacobian"),
                        test_expectations);
  g_test_add_func ("/seeds/plain-restriction-is-averaged", test_plain_restriction);
  g_test_add_func ("/seeds/differences-span-whole-molecules", test_whole_molecules);
  g_test_add_func ("/seeds/differences-keep-within-the-domain", test_edge_of_domain);
  g_test_add_func ("/seeds/failing-run-is-not-left-out", test_failing_run);
  g_test_add_func ("/seeds/map-is-drawn-from-few-rows", test_map);
  g_test_add_func ("/seeds/rates-are-given-where-they-show", test_rates);
  g_test_add_func ("/seeds/steps-allow-for-noise", test_steps);
  g_test_add_func ("/seeds/branches-of-two-healing-times", test_overlaid_branches);
  g_test_add_func ("/seeds/studies-tell-progress-and-stop", test_cancelling);
  g_test_add_func ("/seeds/schloegl-agrees-with-the-master-equation", test_schloegl);
  return g_test_run ();
}
