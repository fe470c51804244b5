/* Where the method fails, the cause is named and no number passes for right. */
#include "base/number.h"
#include "support.h"

#define SYSTEM(model, lifting, restriction)                                                        \
  "[model]\n" model "\n[lifting]\ncoord z=1\n" lifting "\n[restriction]\nr = " restriction
#define SPLIT "x'=-0.1*x\ny'=-y"

static void
test_causes (void)
{
  static const struct {
    const char *text;
    SfErrorCode code;
    const char *words;
  } cases[] = {
    { SYSTEM (SPLIT, "x=1\ny=z", "x+y"), SF_ERROR_LIFTING, "lifting is not transversal" },
    { SYSTEM (SPLIT, "x=1\ny=z", "x"), SF_ERROR_LIFTING, "lifting is not transversal" },
    { SYSTEM (SPLIT, "x=1\ny=2", "x"), SF_ERROR_LIFTING, "lifting is not transversal" },
    { SYSTEM ("u'=-0.55*u+0.45*v\nv'=0.45*u-0.55*v", "u=1+z\nv=1-z", "u"), SF_ERROR_LIFTING,
      "lifting is not transversal" },
    { SYSTEM (SPLIT, "x=z\ny=z", "y"), SF_ERROR_RESTRICTION, "restriction is not transversal" },
    { SYSTEM ("u'=-0.55*u+0.45*v\nv'=0.45*u-0.55*v", "u=z\nv=0", "u-v"), SF_ERROR_RESTRICTION,
      "restriction is not transversal" },
    { SYSTEM ("x'=-0.1*x+y\ny'=-0.1*y-x", "x=z\ny=1", "x"), SF_ERROR_NO_GAP, "no spectral gap" },
    { SYSTEM ("x'=y\ny'=-x", "x=z\ny=1", "x"), SF_ERROR_NO_GAP, "no spectral gap" },
    { SYSTEM ("x'=-x\ny'=-y", "x=z\ny=1", "x+y"), SF_ERROR_NO_GAP, "no spectral gap" },
    { SYSTEM ("x'=-x+y\ny'=-y", "x=z\ny=z+1", "x+y"), SF_ERROR_NO_GAP, "no spectral gap" },
    { SYSTEM ("x'=-0.1*x\ny'=y^2", "x=z\ny=2", "x"), SF_ERROR_BLOW_UP, "blows up at t = 0.5" },
    { SYSTEM ("x'=-0.1*x\ny'=-y+log(y-3)", "x=z\ny=2", "x"), SF_ERROR_UNDEFINED,
      "equation for y is not defined" },
    { SYSTEM (SPLIT, "x=log(-z)\ny=2", "x"), SF_ERROR_UNDEFINED, "lifting is not defined" },
    { SYSTEM ("x'=-0.1*x+sin(t)\ny'=-y", "x=z\ny=2", "x"), SF_ERROR_NO_CONVERGENCE,
      "depends on the time" },
    { SYSTEM ("x'=-x\ny'=-9*y", "x=1+z^2\ny=2", "x"), SF_ERROR_NO_CONVERGENCE, "Newton" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) exact = test_run ("flow", cases[i].text, "tskip=exact");
    g_autoptr (SfResult) curve = test_draw ("convergence", cases[i].text, "sweep=0:4:1");
    g_autoptr (SfResult) portrait = test_draw ("portrait", cases[i].text, "");

    g_test_message ("%s", cases[i].text);
    g_assert_error (exact->error, SF_ERROR, (int) cases[i].code);
    assert_contains (exact->error->message, cases[i].words);
    assert_contains (test_messages (curve), cases[i].words);
    g_assert_true (isnan (test_number (exact, 0, "z")));
    for (int row = 0; row < 5; row++) {
      g_assert_cmpstr (test_word (curve, row, "status"), !=, "ok");
      g_assert_true (isnan (test_number (curve, row, "error0")));
    }
    g_assert_nonnull (test_series (portrait, "field"));
  }
}

/* The slow variable blows up at t = 10; until then Φ_* = 1/(1 − δ/10). */
static void
test_rest_of_curve (void)
{
  g_autoptr (SfResult) result = test_draw (
      "convergence", SYSTEM ("x'=0.1*x^2\ny'=3*(x-y)", "x=z\ny=0", "x+y"), "sweep=0:12:1");

  g_assert_no_error (result->error);
  assert_contains (test_messages (result), "from 9 to 12");
  g_assert_cmpstr (test_word (result, 2, "status"), ==, "ok");
  assert_close (test_number (result, 2, "error0"), fabs (test_number (result, 2, "z") - 1 / 0.9),
                1e-7);
  g_assert_cmpstr (test_word (result, 10, "status"), ==, "trajectory blows up");
  g_assert_true (isnan (test_number (result, 10, "z")));
}

static void
test_negative_time (void)
{
  g_autoptr (SfResult) result = test_run ("convergence", "linear-gap", "delta=-2 sweep=0:4:1");

  g_assert_cmpstr (test_word (result, 1, "status"), ==, "delta below -tskip");
  g_assert_cmpstr (test_word (result, 2, "status"), ==, "ok");
}

/* Runs end within exp(−t) of 5, so after t = 40 a double cannot tell them apart. */
static void
test_precision (void)
{
  g_autoptr (SfResult) result = test_run ("flow", SYSTEM ("x'=5-x\ny'=-9*y", "x=z\ny=1", "x"),
                                          "sweep=0:45:1 uncertainty=yes");

  for (int row = 0; row <= 45; row++)
    if (row > 20 && g_str_equal (test_word (result, row, "status"), "precision lost"))
      g_assert_true (isnan (test_number (result, row, "z")));
    else
      assert_close (test_number (result, row, "z"), 5 - 4 * exp (-1),
                    2 * test_number (result, row, "uncertainty0"));
  g_assert_cmpstr (test_word (result, 20, "status"), ==, "ok");
  g_assert_cmpstr (test_word (result, 40, "status"), ==, "precision lost");
  assert_contains (test_messages (result), "uncertain by up to");
}

static void
test_conserved_total (void)
{
  g_autoptr (SfResult) result = test_run ("summary", test_model ("conserved-total.slowflow"), "");

  g_assert_cmpstr (test_messages (result), ==, "");
  assert_close (test_quantity (result, "d_tr", "value"), 2, 1e-6);
  assert_close (test_quantity (result, "exact_z", "value"), exp (-0.1), 1e-12);
}

/* The Jacobian's eigenvalues are complex all round this cycle, and show no gap. */
static void
test_limit_cycle (void)
{
  g_autoptr (SfResult) result =
      test_run ("summary", test_model ("limit-cycle.slowflow"), "delta=0.2");

  assert_close (test_quantity (result, "d_tr", "value"), 2, 1e-4);
  assert_close (test_quantity (result, "d_tan", "value"), 0, 1e-4);
}

static void
test_chaos (void)
{
  g_autoptr (SfResult) result = test_run ("trajectory",
                                          "x'=10*(y-x)\n"
                                          "y'=28*x-y-x*z\n"
                                          "z'=x*y-8*z/3\n"
                                          "init x=1",
                                          "time=60");

  assert_contains (test_messages (result), "fewer than six digits");
}

static void
test_certain_digits (void)
{
  g_assert_cmpstr (sf_number_certain (0.123456789, 2e-6, 16).text, ==, "0.12346");
  g_assert_cmpstr (sf_number_certain (-1234.56, 0.3, 16).text, ==, "−1235");
  g_assert_cmpstr (sf_number_certain (1234.56, 30, 16).text, ==, "1.2×10<sup>3</sup>");
  g_assert_cmpstr (sf_number_certain (0.001, 0.02, 16).text, ==, "0 ± 0.02");
  g_assert_cmpstr (sf_number_certain (0.0962, 0.007, 16).text, ==, "0.096 ± 0.007");
  g_assert_cmpstr (sf_number_certain (0.968, 0.08, 16).text, ==, "0.97 ± 0.08");
  g_assert_cmpstr (sf_number_markup (0.99996, 3).text, ==, "1.00");
}

static void
test_false_zero (void)
{
  g_autoptr (SfResult) result = test_run ("right-hand-side", test_model ("van-der-pol.slowflow"),
                                          "delta=3 tskip=2 range=0.2:0.3 rows=8");

  for (int row = 0; row < test_count_rows (result); row++)
    g_assert_cmpstr (test_word (result, row, "point"), ==, "");
  assert_contains (test_messages (result), "is no equilibrium");
}

static void
test_best_has_a_result (void)
{
  const char *model = SYSTEM ("v'=v-v^3/3-w+0.5\nw'=0.02*(v+0.7-0.8*w)", "v=1.9\nw=z", "w");
  g_autoptr (SfResult) summary = test_run ("summary", model, "z=0.132 delta=8 sweep=0:40:1");
  g_autoptr (SfResult) curve = test_run ("convergence", model, "z=0.132 delta=8 sweep=0:40:1");
  int best = (int) test_quantity (summary, "best_tskip", "value");

  g_assert_cmpint (best, >, 0);
  g_assert_cmpstr (test_word (curve, 35, "status"), !=, "ok");
  for (int row = 0; row <= best; row++)
    g_assert_cmpstr (test_word (curve, row, "status"), ==, "ok");
  g_assert_cmpfloat (test_number (curve, best, "error0"), <, 3e-14);
}

/* Twenty rows, one to each period, see a constant. */
static void
test_aliasing (void)
{
  const char *model = test_model ("harmonic-oscillator.slowflow");
  g_autoptr (SfResult) run = test_draw ("trajectory", model, "time=20 rows=20");
  g_autoptr (SfResult) map = test_draw ("map", model, "time=20 rows=41");
  const SfSeries *curve = run->figure->series->pdata[0];
  double least = 1;

  for (guint k = 0; k < curve->points->len; k++) {
    assert_close (sf_series_at (curve, k).y, cos (2 * G_PI * sf_series_at (curve, k).x), 1e-4);
    least = fmin (least, sf_series_at (curve, k).y);
  }
  g_assert_cmpfloat (least, <, -0.99);
  g_assert_cmpuint (sf_table_count_rows (run->table), ==, 21);
  assert_contains (test_messages (map), "changes faster than");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/diagnosis/each-failure-names-its-cause", test_causes);
  g_test_add_func ("/diagnosis/rest-of-the-curve-still-shows", test_rest_of_curve);
  g_test_add_func ("/diagnosis/model-never-runs-backward", test_negative_time);
  g_test_add_func ("/diagnosis/lost-precision-is-admitted", test_precision);
  g_test_add_func ("/diagnosis/conserved-total-is-no-missing-gap", test_conserved_total);
  g_test_add_func ("/diagnosis/rates-hold-on-a-limit-cycle", test_limit_cycle);
  g_test_add_func ("/diagnosis/chaotic-run-says-when-digits-end", test_chaos);
  g_test_add_func ("/diagnosis/only-certain-digits-are-shown", test_certain_digits);
  g_test_add_func ("/diagnosis/a-run-that-comes-back-is-no-zero", test_false_zero);
  g_test_add_func ("/diagnosis/best-healing-time-has-a-result", test_best_has_a_result);
  g_test_add_func ("/diagnosis/few-rows-hide-no-oscillation", test_aliasing);
  return g_test_run ();
}
