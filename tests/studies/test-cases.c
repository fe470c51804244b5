/* Models of the kinds that are easy to get wrong, or to refuse for a false cause. The values are
 * closed forms, or SciPy's. */
#include "support.h"

static const char *
get_case (const char *name)
{
  g_autofree char *path = g_build_filename ("cases", name, NULL);

  return test_model (path);
}

static const char *
get_column (const SfResult *result, guint index)
{
  g_assert_cmpuint (index, <, result->table->columns->len);
  return result->table->columns->pdata[index];
}

static void
assert_within_errors (const SfResult *result, int row, const char *column, double expected)
{
  g_autofree char *name = g_strconcat (column, "_stderr", NULL);

  g_assert_cmpfloat (test_number (result, row, name), <, 0.05 * fabs (expected));
  assert_close (test_number (result, row, column), expected, 4 * test_number (result, row, name));
}

static void
test_reflected (void)
{
  g_autoptr (SfResult) density = test_run ("flow", get_case ("reflected.slowflow"), "");
  g_autoptr (SfResult) ensemble =
      test_run ("flow", get_case ("reflected.slowflow"), "stepper=ensemble particles=40000");

  assert_close (test_number (density, 0, "m"), 1.0609417246, 1e-8);
  assert_within_errors (ensemble, 0, "m", 1.0609417246);
}

static void
test_periodic (void)
{
  const char *model = get_case ("periodic-density.slowflow");
  g_autoptr (SfResult) map = test_run ("map", model, "stepper=ensemble time=0.1 rows=1");
  g_autoptr (SfResult) flow = test_run ("flow", model, "");

  assert_within_errors (map, 0, "c", 0.15);
  assert_close (test_number (flow, 0, "a"), 0.580457510527, 1e-9);
  assert_close (test_number (flow, 0, "b"), 0.213556057058, 1e-9);
}

static void
test_square_root_noise (void)
{
  const char *model = get_case ("square-root-noise.slowflow");
  g_autoptr (SfResult) unbounded = test_run ("flow", model, "stepper=ensemble particles=20000");
  g_autoptr (SfResult) bounded =
      test_run ("flow", model, "stepper=ensemble particles=20000 bounds=0:inf");

  assert_contains (test_messages (unbounded), "bounds = 0:inf");
  assert_within_errors (bounded, 0, get_column (bounded, 1), 0.051754);
}

static void
test_zero_noise (void)
{
  g_autoptr (SfResult) run = test_run ("trajectory", get_case ("zero-noise.ode"), "");
  g_autoptr (SfResult) summary =
      test_run ("summary", test_propose (get_case ("zero-noise-summary.ode")), "");

  assert_close (test_number (run, -1, "x"), cos (100), 1e-10);
  assert_close (test_quantity (summary, "d_tan", "value"), 0.05, 1e-6);
  assert_close (test_quantity (summary, "d_tr", "value"), 1, 1e-6);
}

static void
test_forced (void)
{
  const char *model = get_case ("forced.slowflow");
  g_autoptr (SfResult) leaps = test_run ("projective", model, "leap=0.02");
  g_autoptr (SfResult) steps = test_run ("steps", model, "");
  g_autoptr (SfResult) branch = test_run ("branch", model, "");

  assert_close (test_number (leaps, -1, "r_healed"), 0.394370, 2e-6);
  g_assert_cmpfloat (test_number (steps, 10, "t"), ==, 10);
  assert_close (test_number (steps, 10, "r_healed"), 0.394370, 2e-6);
  assert_contains (test_messages (branch), "depends on the time");
}

static void
test_brief_stimulus (void)
{
  const char *text = test_propose (get_case ("brief-stimulus.ode"));
  g_autoptr (SfResult) summary = test_run ("summary", text, "");

  assert_contains (text, "start = 1\n");
  assert_close (test_quantity (summary, "d_tan", "value"), 0.01, 1e-8);
  assert_close (test_quantity (summary, "d_tr", "value"), 1, 1e-8);
}

static void
test_step_from_rest (void)
{
  g_autoptr (SfResult) result = test_run ("trajectory", get_case ("step-from-zero.ode"), "");

  assert_close (test_number (result, -1, "x"), 1 - exp (-2), 1e-12);
}

static void
test_removable_singularity (void)
{
  const double expected[] = { -55.789221689645, 0.577322614297, 0.333554930271 };
  g_autoptr (SfResult) result = test_run ("flow", get_case ("hodgkin-huxley.slowflow"), "");
  g_autoptr (SfResult) on_it =
      test_run ("flow", get_case ("hodgkin-huxley.slowflow"), "v0=-55 derivatives=2");

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++)
    assert_close (test_number (result, 0, get_column (result, 1 + i)), expected[i], 1e-9);
  g_assert_cmpstr (test_word (on_it, 0, "status"), ==, "ok");
}

static double
sum_lifted_states (const char *text, const char *const *names)
{
  g_autoptr (SfDocument) document = test_document (text, "");
  const SfModel *model = document->model;
  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autofree double *u = g_new (double, model->states.n);
  double x[SF_MAX_COORDS], total = 0;

  /* Away from the proposed point too. */
  for (guint i = 0; i < model->coords.n; i++)
    x[i] = 1.1 * model->coords.values[i];
  sf_program_run (lifting, 0, x, u);
  for (; *names; names++)
    total += u[sf_quantities_find (&model->states, *names)];
  return total;
}

static void
test_conserved_total (void)
{
  const char *text = test_propose (get_case ("conserved-total.ode"));
  g_autoptr (SfResult) summary = test_run ("summary", text, "");
  g_autoptr (SfResult) branch = test_run ("branch", get_case ("conserved-total.ode"), "range=1:2");
  int first = test_number (branch, 0, "k") == 1 ? 0 : -1;

  assert_close (sum_lifted_states (text, (const char *[]){ "e", "c", NULL }), 1, 1e-12);
  g_assert_cmpfloat (test_quantity (summary, "d_tan", "value"), >, 0.01);
  assert_close (test_number (branch, first, "e"), 0.7162, 1e-4);
}

static void
test_robertson (void)
{
  const char *text = test_propose (get_case ("robertson.slowflow"));
  g_autoptr (SfResult) summary = test_run ("summary", text, "");

  assert_close (sum_lifted_states (text, (const char *[]){ "A", "B", "C", NULL }), 1, 1e-12);
  assert_close (test_quantity (summary, "d_tr", "value"), 2300, 200);
}

static void
test_pollution (void)
{
  g_autoptr (SfDocument) document =
      test_document (test_propose (get_case ("pollution.slowflow")), "");
  const SfModel *model = document->model;
  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autoptr (SfProgram) field = sf_program_new (model->field);
  double u[2][20], velocities[2][20], x[SF_MAX_COORDS];

  g_assert_cmpuint (model->states.n, ==, G_N_ELEMENTS (u[0]));
  g_assert_cmpfloat (document->settings.tskip + document->settings.delta, <=, 60);
  for (guint k = 0; k < model->coords.n; k++) {
    gboolean acts = FALSE;

    sf_copy (x, model->coords.values, model->coords.n);
    for (int moved = 0; moved < 2; moved++, x[k] *= 1.01) {
      sf_program_run (lifting, 0, x, u[moved]);
      sf_program_run (field, 0, u[moved], velocities[moved]);
    }
    for (guint i = 0; i < model->states.n; i++)
      acts |= velocities[0][i] != velocities[1][i];
    g_assert_true (acts);
  }
}

static void
test_best_time_has_result (void)
{
  const char *text = test_propose (get_case ("hindmarsh-rose.ode"));
  g_autoptr (SfResult) summary = test_run ("summary", text, "");
  g_autofree char *option =
      g_strdup_printf ("tskip=%.17g", test_quantity (summary, "best_tskip", "value"));
  g_autoptr (SfResult) flow = test_run ("flow", text, option);

  g_assert_cmpstr (test_word (flow, 0, "status"), ==, "ok");
}

static void
test_gap_until_fold (void)
{
  g_autoptr (SfResult) result = test_run ("summary", get_case ("burster.slowflow"), "");

  assert_close (test_quantity (result, "exact_z0", "value"), 2.05167,
                test_quantity (result, "exact_z0", "uncertainty"));
  g_assert_cmpfloat (test_quantity (result, "exact_z0", "uncertainty"), <, 1e-4);
  assert_close (test_quantity (result, "gap_end", "value"), 200, 30);
  assert_contains (test_messages (result), "fold");
}

static void
test_symmetries (void)
{
  g_autoptr (SfResult) result = test_run ("summary", get_case ("kuramoto.slowflow"), "");
  g_autoptr (SfResult) traffic = test_run ("readout", "traffic", "");

  assert_close (test_quantity (result, "d_tan", "value"), 1.527, 0.01);
  assert_close (test_quantity (result, "d_tr", "value"), 1.628, 0.01);
  g_assert_null (strstr (test_messages (traffic), "no spectral gap"));
}

/* The fast pair −0.4 ± 5i makes the rates swing, and the gap never ends. */
static void
test_swinging_rates (void)
{
  g_autofree char *text = test_read (SOURCES "/tests/zoo/neurons/montbrio-population.ode");
  g_autoptr (SfResult) result = test_run ("summary", test_propose (text), "");

  g_assert_null (strstr (test_messages (result), "holds until"));
  g_assert_cmpfloat (test_quantity (result, "floor", "value"), <, 1e-10);
}

/* Beyond its fold the Rulkov map is chaotic, and Φ tends to x. */
static void
test_chaos (void)
{
  g_autofree char *model = test_read (SOURCES "/tests/zoo/maps/rulkov.ode");
  g_autofree char *text = g_strconcat (
      model, "[lifting]\ncoord z=-2.742\nx = -1.5\ny = z\n[restriction]\nr = y\n", NULL);
  g_autoptr (SfResult) result = test_run ("flow", text, "tskip=exact");

  g_assert_nonnull (result->error);
  assert_contains (test_messages (result), "no spectral gap");
}

static void
test_sheets (void)
{
  g_autoptr (SfResult) result =
      test_draw ("portrait", test_propose (get_case ("fitzhugh-nagumo.ode")), "");
  const SfSeries *manifold = test_series (result, "manifold");
  int sides[2] = { 0 };

  g_assert_nonnull (manifold);
  g_assert_nonnull (test_series (result, "repelling"));
  g_assert_nonnull (test_series (result, "fold"));
  for (guint k = 0; k < manifold->points->len; k++) {
    SfPoint point = sf_series_at (manifold, k);

    if (!sf_point_is_finite (point))
      continue;
    g_assert_cmpfloat (fabs (point.x), >, 0.9);
    assert_close (point.y, point.x - pow (point.x, 3) / 3 + 0.5, 0.25);
    sides[point.x > 0]++;
  }
  g_assert_cmpint (MIN (sides[0], sides[1]), >, 5);
}

static void
test_kinds_of_equilibria (void)
{
  g_autoptr (SfResult) result =
      test_draw ("portrait", "x' = y\ny' = x - x^3 - y\ninit x=2", "xrange=-2:2 yrange=-2:2");

  assert_close (test_point (result, "saddle", 0).x, 0, 1e-10);
  assert_close (fabs (test_point (result, "stable", 0).x), 1, 1e-10);
  g_assert_null (test_series (result, "unstable"));
}

static void
test_long_oscillation (void)
{
  g_autoptr (SfResult) result = test_draw ("portrait", get_case ("portrait-steps.ode"), "");
  const SfSeries *run = test_series (result, "trajectories");

  g_assert_null (result->error);
  g_assert_nonnull (run);
  g_assert_cmpuint (run->points->len, >, 20);
  for (guint k = 0; k < run->points->len; k++)
    if (sf_point_is_finite (sf_series_at (run, k)))
      assert_close (hypot (sf_series_at (run, k).x, sf_series_at (run, k).y), 1, 1e-3);
}

static void
test_manifold_range (void)
{
  g_autoptr (SfResult) result = test_run ("manifold", get_case ("oregonator.slowflow"), "rows=4");

  g_assert_cmpfloat (test_number (result, -1, "restriction"), <, 1e-4);
  g_assert_cmpstr (test_word (result, 2, "status"), ==, "ok");
}

static void
test_manifold_fails_at_once (void)
{
  g_autoptr (SfResult) result = test_run ("manifold", get_case ("morris-lecar.slowflow"), "");
  g_autoptr (SfResult) summary = test_run ("summary", get_case ("morris-lecar.slowflow"), "");

  g_assert_nonnull (result->error);
  g_assert_cmpuint (sf_table_count_rows (result->table), ==, 0);
  assert_contains (test_messages (summary), result->error->message);
}

static void
test_many_coordinates (void)
{
  g_autoptr (SfResult) result = test_run ("flow", get_case ("lattice-boltzmann.slowflow"), "");

  g_assert_cmpuint (result->table->columns->len, ==, 82);
  g_assert_cmpstr (test_word (result, 0, "status"), ==, "ok");
}

static void
test_slider_avoids_pole (void)
{
  g_autoptr (SfDocument) document = test_document (get_case ("branch-at-zero.ode"), "");
  SfRange range = sf_document_get_slider (document, "s", 0).range;

  g_assert_cmpfloat (range.low, >, -0.2);
  g_assert_cmpfloat (range.low, <, 0);
  g_assert_cmpfloat (range.high, >, 0);
}

/* Both methods tend to the same step on the slow manifold. */
static void
test_constrained_runs_keep_totals (void)
{
  g_autoptr (SfResult) constrained = test_run ("flow", "robertson", "method=constrained order=2");
  g_autoptr (SfResult) backward = test_run ("flow", "robertson", "method=backward tskip=0.02");

  assert_close (test_number (constrained, 0, get_column (constrained, 1)),
                test_number (backward, 0, get_column (backward, 1)), 1e-10);
}

/* The studies share a cache, and must give the same digits in whatever order they fill it. */
static void
test_history (void)
{
  static const char *const studies[] = { "flow", "portrait", "steps", "summary" };
  g_autoptr (SfResult) fresh = test_run ("summary", "van-der-pol", "");
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (SfResult) last = NULL;

  for (guint k = 0; k < 2 * G_N_ELEMENTS (studies); k++) {
    g_autoptr (SfDocument) document =
        test_document ("van-der-pol", k < G_N_ELEMENTS (studies) ? "delta=3 tskip=4" : "");
    SfRequest request = {
      .document = document, .settings = document->settings, .cache = cache, .wants_figure = TRUE
    };

    g_clear_pointer (&last, sf_result_unref);
    last = sf_study_run (sf_study_find (studies[k % G_N_ELEMENTS (studies)], NULL), &request);
  }
  for (int row = 0; row < test_count_rows (fresh); row++)
    if (!isnan (test_number (fresh, row, "value")))
      g_assert_cmpfloat (test_number (last, row, "value"), ==, test_number (fresh, row, "value"));
}

/* The slow manifold of x′ = −x/10, y′ = x − y is y = x/0.9. */
static void
test_counter (void)
{
  const char *model = "[model]\nx' = -x/10\ny' = x - y\ncount' = y\nother' = x^2\n[lifting]\ncoord "
                      "z=1\nx = z\ny = 0\ncount = 0\nother = 0\n[restriction]\nr = x\n";
  g_autoptr (SfResult) manifold = test_run ("manifold", model, "range=1:2 rows=1");
  g_autoptr (SfResult) constrained = test_run ("flow", model, "method=constrained");

  assert_close (test_number (manifold, 1, "y"), 2 / 0.9, 1e-10);
  g_assert_true (isnan (test_number (manifold, 1, "other")));
  assert_close (test_number (constrained, 0, "z"), exp (-0.1), 1e-12);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/cases/a-formula-density-lives-within-its-bounds", test_reflected);
  g_test_add_func ("/cases/a-periodic-density-is-sampled", test_periodic);
  g_test_add_func ("/cases/the-advice-on-a-square-root-works", test_square_root_noise);
  g_test_add_func ("/cases/noise-of-size-0-is-an-ode", test_zero_noise);
  g_test_add_func ("/cases/coarse-steps-advance-a-forcing", test_forced);
  g_test_add_func ("/cases/a-proposal-starts-after-the-stimulus", test_brief_stimulus);
  g_test_add_func ("/cases/a-step-from-rest-is-no-blow-up", test_step_from_rest);
  g_test_add_func ("/cases/the-squid-axon-passes-its-singularities", test_removable_singularity);
  g_test_add_func ("/cases/a-total-is-no-coordinate", test_conserved_total);
  g_test_add_func ("/cases/a-proposal-keeps-the-mass", test_robertson);
  g_test_add_func ("/cases/a-proposal-leaves-out-end-products", test_pollution);
  g_test_add_func ("/cases/the-best-healing-time-has-a-result", test_best_time_has_result);
  g_test_add_func ("/cases/a-gap-that-ends-at-a-fold-is-a-gap", test_gap_until_fold);
  g_test_add_func ("/cases/symmetries-do-not-hide-the-gap", test_symmetries);
  g_test_add_func ("/cases/fast-oscillations-do-not-end-the-gap", test_swinging_rates);
  g_test_add_func ("/cases/chaos-has-no-exact-flow", test_chaos);
  g_test_add_func ("/cases/a-jump-is-no-slow-manifold", test_sheets);
  g_test_add_func ("/cases/equilibria-are-marked-by-kind", test_kinds_of_equilibria);
  g_test_add_func ("/cases/a-long-oscillation-is-a-circle", test_long_oscillation);
  g_test_add_func ("/cases/the-manifold-has-a-range-of-its-own", test_manifold_range);
  g_test_add_func ("/cases/the-manifold-fails-once", test_manifold_fails_at_once);
  g_test_add_func ("/cases/eighty-coordinates", test_many_coordinates);
  g_test_add_func ("/cases/a-slider-holds-no-pole", test_slider_avoids_pole);
  g_test_add_func ("/cases/constrained-runs-keep-totals", test_constrained_runs_keep_totals);
  g_test_add_func ("/cases/a-counter-hides-no-manifold", test_counter);
  g_test_add_func ("/cases/earlier-edits-change-no-digit", test_history);
  return g_test_run ();
}
