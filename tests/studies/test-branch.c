/* Continuation, against bifurcations that are known in closed form. */
#include "support.h"

/* x follows `slow`, in which y stands for x after healing. */
static char *
scalar_model (const char *slow, double p, double z)
{
  return g_strdup_printf ("[model]\n"
                          "par p=%g\n"
                          "x'=0.05*(%s)\n"
                          "y'=x-y\n"
                          "[lifting]\n"
                          "coord z=%g\n"
                          "x=z\n"
                          "y=0.5\n"
                          "[restriction]\n"
                          "r=x+0.3*y\n"
                          "[study]\n"
                          "delta=2\n"
                          "tskip=22\n"
                          "parameter=p\n"
                          "range=-1:1\n"
                          "[sliders]\n"
                          "z=-1:1\n",
                          p, slow, z);
}

/* The row of the one special point of this kind. */
static int
find_point (const SfResult *result, const char *kind)
{
  int found = -1;

  g_assert_no_error (result->error);
  for (int row = 0; row < test_count_rows (result); row++)
    if (g_str_equal (test_word (result, row, "point"), kind)) {
      g_assert_cmpint (found, ==, -1);
      found = row;
    }
  g_assert_cmpint (found, >=, 0);
  return found;
}

static void
assert_stability_changes_only_at (const SfResult *result, int place)
{
  g_assert_cmpfloat (test_number (result, 0, "stable"), ==, 1 - test_number (result, -1, "stable"));
  for (int row = 0; row < test_count_rows (result); row++)
    if (row != place)
      g_assert_cmpfloat (test_number (result, row, "stable"), ==,
                         test_number (result, row < place ? 0 : -1, "stable"));
}

static void
test_fold (void)
{
  g_autofree char *model = scalar_model ("p - 0.2 - (y - 0.1)^2", 0.7, 0.9);
  g_autoptr (SfResult) result = test_run ("branch", model, "tskip=14 range=0:0.75");
  int fold = find_point (result, "fold");

  assert_close (test_number (result, fold, "p"), 0.2, 1e-6);
  assert_close (test_number (result, fold, "r"), 0.13, 1e-6);
  assert_stability_changes_only_at (result, fold);
  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, "p"),
                  0.2 + pow (test_number (result, row, "r") / 1.3 - 0.1, 2), 1e-4);
  g_assert_cmpfloat (test_number (result, 0, "p"), ==, 0.75);
  g_assert_cmpfloat (test_number (result, -1, "p"), ==, 0.75);
  assert_contains (test_messages (result), "end of the range");
}

static void
test_hopf (void)
{
  g_autoptr (SfResult) result = test_run ("branch", "hopf", "tskip=20");
  int hopf = find_point (result, "hopf");

  assert_close (test_number (result, hopf, "mu"), 0, 1e-6);
  assert_stability_changes_only_at (result, hopf);
}

/* All of x = p/2 and x = 1.5·p − 0.3 are followed, and of x = 0 and x² = p − 0.25. */
static void
test_branch_points (void)
{
  g_autofree char *crossing = scalar_model ("(x - 0.5*p)*(p - 0.3 - (x - 0.5*p))", -0.5, -0.25);
  g_autofree char *pitchfork = scalar_model ("(p - 0.25)*x - x^3", 0.7, 0.7);
  g_autoptr (SfResult) first = test_run ("branch", crossing, "tskip=36");
  g_autoptr (SfResult) second = test_run ("branch", pitchfork, "");
  int on_branch[2][2] = { 0 };

  assert_close (test_number (first, find_point (first, "branch"), "p"), 0.3, 1e-6);
  assert_close (test_number (second, find_point (second, "branch"), "p"), 0.25, 1e-4);
  assert_close (test_number (second, find_point (second, "branch"), "exact_p"), 0.25, 1e-7);
  for (int row = 0; row < test_count_rows (first); row++) {
    double p = test_number (first, row, "p"), x = test_number (first, row, "r") / 1.3;
    gboolean is_other = fabs (x - 0.5 * p) > 1e-4;

    assert_close (x, is_other ? 1.5 * p - 0.3 : 0.5 * p, 1e-4);
    if (fabs (p - 0.3) > 1e-3)
      g_assert_cmpfloat (test_number (first, row, "stable"), ==, is_other == (p > 0.3));
    on_branch[0][is_other]++;
  }
  for (int row = 0; row < test_count_rows (second); row++) {
    double p = test_number (second, row, "p"), x = test_number (second, row, "r") / 1.3;

    assert_close (x * (p - 0.25 - x * x), 0, 1e-5);
    on_branch[1][fabs (x) > 1e-3]++;
  }
  for (int k = 0; k < 4; k++)
    g_assert_cmpint (on_branch[k / 2][k % 2], >, 20);
}

static void
test_far_from_zero (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", test_model ("folds-far-from-zero.slowflow"), "");
  int folds = 0;

  for (int row = 0; row < test_count_rows (result); row++)
    if (*test_word (result, row, "point")) {
      g_assert_cmpstr (test_word (result, row, "point"), ==, "fold");
      assert_close (fabs (test_number (result, row, "p")), 2 / sqrt (27), 1e-6);
      folds++;
    }
  g_assert_cmpint (folds, ==, 2);
}

/* For large p the slow flow contracts so fast that rounding hides the coarse one. */
static void
test_lost_precision (void)
{
  g_autofree char *model = scalar_model ("p + y - x^3", 1, 1.3);
  g_autoptr (SfResult) result = test_run ("branch", model, "range=0.5:200");

  g_assert_cmpstr (test_word (result, 1, "status"), ==, "ok");
  g_assert_cmpstr (test_word (result, -1, "status"), ==, "exact");
  g_assert_cmpfloat (test_number (result, -1, "p"), ==, 200);
  for (int row = 0; row < test_count_rows (result); row++) {
    double x = test_number (result, row, "exact_r") / 1.3;

    assert_close (x * x * x - x, test_number (result, row, "exact_p"), 1e-9);
    g_assert_cmpfloat (test_number (result, row, "stable"), ==, 1);
  }
}

static void
test_map (void)
{
  const char *model = test_model ("logistic-map.slowflow");
  g_autoptr (SfResult) whole = test_run ("branch", model, "");
  g_autoptr (SfResult) half = test_run ("branch", model, "delta=0.5");

  assert_close (test_number (whole, find_point (whole, "branch"), "a"), 3, 1e-8);
  g_assert_error (half->error, SF_ERROR, SF_ERROR_INPUT);
}

static void
test_ends (void)
{
  g_autofree char *circle = scalar_model ("0.25 - p^2 - x^2", 0, 0.5);
  g_autofree char *none = scalar_model ("1 + p^2", 0, 0.5);
  g_autoptr (SfResult) loop = test_run ("branch", circle, "");
  g_autoptr (SfResult) missing = test_run ("branch", none, "");
  g_autoptr (SfResult) misspelt = test_run ("branch", "hopf", "parameter=omeg");
  int folds = 0;

  assert_contains (test_messages (loop), "closed into a loop");
  for (int row = 0; row < test_count_rows (loop); row++)
    if (*test_word (loop, row, "point")) {
      assert_close (fabs (test_number (loop, row, "p")), 0.5, 1e-6);
      folds++;
    }
  g_assert_cmpint (folds, ==, 2);
  assert_contains (test_messages (missing), "No equilibrium");
  assert_contains (test_messages (misspelt), "omega");
}

static void
test_random (void)
{
  const char *model = test_model ("particles-with-mass.slowflow");
  g_autoptr (SfResult) particles =
      test_run ("branch", model, "stepper=ensemble particles=20000 step=0.05");

  g_assert_no_error (particles->error);
  for (int row = 0; row < test_count_rows (particles); row++) {
    assert_close (test_number (particles, row, "m"), 1, 1e-9);
    assert_close (test_number (particles, row, "m1"), test_number (particles, row, "p"),
                  2 * test_number (particles, row, "m1_uncertainty"));
    g_assert_cmpfloat (test_number (particles, row, "m1_uncertainty"), <, 0.1);
    g_assert_cmpfloat (test_number (particles, row, "stable"), ==, 1);
  }
}

static void
test_previous (void)
{
  const char *model = test_model ("lifting-from-previous.slowflow");
  g_autoptr (SfResult) result = test_run ("branch", model, "");
  g_autoptr (SfResult) portrait = test_draw ("portrait", model, "");
  g_autoptr (GError) error = NULL;

  /* Once y/x is 1, the lifting is exact without any healing. */
  g_assert_cmpint (test_count_rows (result), >, 10);
  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, "z"), test_number (result, row, "p"), 1e-5);
  assert_close (test_point (portrait, "lifted_x", 0).y, 0.75, 1e-15);
  g_assert_null (sf_document_new ("[model]\nx'=previous(x)\n", NULL, &error));
  assert_contains (error->message, "[lifting]");
}

static void
test_overlay (void)
{
  g_autoptr (SfResult) result = test_draw ("branches", "hopf", "compare=0,6");

  g_assert_cmpfloat (test_number (result, 0, "tskip"), ==, 0);
  g_assert_cmpfloat (test_number (result, -1, "tskip"), ==, 6);

  /* At the origin, z = 1.5·exp(−t) brakes the rotation all through the step, which moves the Hopf
   * point from the model's own at 0. */
  int points = 0;

  for (int row = 0; row < test_count_rows (result); row++) {
    double beyond =
        test_number (result, row, "mu") - 1.5 * exp (-test_number (result, row, "tskip")) / 25;

    if (g_str_equal (test_word (result, row, "point"), "hopf")) {
      assert_close (beyond, 0, 1e-7);
      assert_close (test_number (result, row, "exact_mu"), 0, 1e-10);
      g_assert_cmpstr (test_word (result, row, "status"), ==, points++ ? "ok" : "unconfirmed");
    } else if (!g_str_equal (test_word (result, row, "status"), "exact"))
      g_assert_cmpfloat (test_number (result, row, "stable"), ==, beyond < 0);
  }
  g_assert_cmpint (points, ==, 2);
  g_assert_cmpuint (result->figure->details->len, ==, sf_table_count_rows (result->table));
}

static void
test_traffic (void)
{
#ifdef __SANITIZE_ADDRESS__
  g_test_skip ("It takes minutes with a sanitizer.");
#else
  g_autoptr (SfResult) result = test_run ("branch", "traffic", "range=0.86:0.886");
  int fold = find_point (result, "fold");

  assert_close (test_number (result, fold, "v0"), 0.88, 0.0002);
  assert_close (test_number (result, fold, "sigma"), 0.123, 0.005);
  assert_stability_changes_only_at (result, fold);
  g_assert_cmpfloat (test_number (result, -1, "sigma"), <, 0.03);
  g_assert_cmpfloat (test_number (result, -1, "stable"), ==, 0);
#endif
}

/* With a long healing time the run jumps to the other side of a relaxation oscillation, and the
 * step has fixed points that are no equilibria. */
static void
test_false_equilibria (void)
{
  g_autofree char *fold = scalar_model ("p - 0.2 - (y - 0.1)^2", 0.7, 0.9);
  g_autoptr (SfResult) sound =
      test_draw ("branch", fold, "tskip=14 range=0.3:0.75 uncertainty=yes");
  g_autoptr (SfResult) unsound = test_draw ("branch", test_model ("fitzhugh-nagumo.slowflow"),
                                            "delta=8 tskip=34 range=0.4:0.6 uncertainty=yes");

  g_assert_cmpint (test_count_rows (unsound), >, 5);
  for (int row = 0; row < test_count_rows (unsound); row++) {
    double w = test_number (unsound, row, "r"), v = 0.8 * w - 0.7;

    assert_close (v - v * v * v / 3 - w + test_number (unsound, row, "p"), 0, 1e-9);
    g_assert_cmpstr (test_word (unsound, row, "status"), ==, "exact");
  }
  assert_contains (test_messages (unsound), "no coarse equilibrium lies near");

  /* Unhealed, the step has a fold far from the model's at p = 0.2. */
  g_autoptr (SfResult) early = test_run ("branch", fold, "tskip=2 range=-1:0.75");
  int turn = find_point (early, "fold");

  assert_contains (test_messages (early), "do not confirm");
  g_assert_cmpstr (test_word (early, turn, "status"), !=, "ok");
  assert_close (test_number (early, turn, "exact_p"), 0.2, 1e-10);
  g_assert_cmpint (test_count_rows (sound), >, 5);
  for (int row = 0; row < test_count_rows (sound); row++)
    g_assert_cmpfloat (test_number (sound, row, "confirmed"), ==, 1);
  g_assert_cmpstr (test_messages (sound), ==, "");
}

/* The only equilibrium is 0. Unhealed, what is left of y makes up for the drift of x, at
 * x ≈ −y/(rate·δ). With y = 1 + 8x² in the lifting, that curve has a fold. */
static void
test_stalled_flow (void)
{
  static const struct {
    const char *rate, *options;
    gboolean has_own_size;
  } cases[] = {
    { "p", "range=0.00001:0.5", TRUE },
    { "p", "range=0:0.5", TRUE },
    { "(p + 0.1)", "range=-0.09999:0.4", FALSE },
    { "(0.3 - p)", "range=-0.2:0.29999", FALSE },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_autofree char *text = g_strdup_printf ("[model]\n"
                                             "par p=0.1\n"
                                             "x' = -%s*x\n"
                                             "y' = -y\n"
                                             "[lifting]\n"
                                             "coord z=0\n"
                                             "x = z\n"
                                             "y = 1 + 8*z^2\n"
                                             "[restriction]\n"
                                             "r = x + y\n"
                                             "[study]\n"
                                             "delta = 10\n"
                                             "uncertainty = yes\n",
                                             cases[k].rate);
    for (int tskip = 12; tskip <= 24; tskip += 6) {
      g_autofree char *options = g_strdup_printf ("tskip=%d %s", tskip, cases[k].options);
      g_autoptr (SfResult) result = test_run ("branch", text, options);
      int confirmed = 0;

      g_test_message ("%s", options);
      for (int row = 0; row < test_count_rows (result); row++) {
        g_assert_cmpstr (test_word (result, row, "point"), !=, "fold");
        confirmed += test_number (result, row, "confirmed") > 0;
        if (cases[k].has_own_size && test_number (result, row, "confirmed") > 0)
          assert_close (test_number (result, row, "r"), 0, 0.01);
      }
      if (tskip == 24)
        g_assert_cmpint (confirmed, >, 20);
    }
  }

  /* Here too the model has no equilibrium but 0. */
  g_autoptr (SfResult) rotated = test_run ("branch", "michaelis-menten-rotated", "uncertainty=yes");

  for (int row = 0; row < test_count_rows (rotated); row++) {
    g_assert_cmpstr (test_word (rotated, row, "point"), ==, "");
    if (test_number (rotated, row, "confirmed") > 0)
      assert_close (test_number (rotated, row, "r"), 0, 0.01);
  }
}

/* Only where the two rates are equal does the unhealed step find the equilibrium, 0. One point
 * makes no line. */
static void
test_line_ends_before_doubt (void)
{
  g_autoptr (SfResult) result = test_draw ("branch", "linear-gap", "");

  g_assert_cmpuint (test_series (result, "unconfirmed")->points->len, >, 20);
  g_assert_cmpuint (test_series (result, "stable")->points->len, ==, 0);
}

static void
test_room_for_labels (void)
{
  g_autofree char *fold = scalar_model ("p - 0.2 - (y - 0.1)^2", 0.7, 0.9);
  g_autoptr (SfResult) result = test_draw ("branch", fold, "range=-1:0.75");
  const SfFigure *detail = g_array_index (result->figure->details, SfDetail, 0).figure;

  g_assert_cmpuint (detail->series->len, >, 0);
  for (guint k = 0; k < detail->series->len; k++) {
    const SfSeries *series = detail->series->pdata[k];
    double tip = sf_series_at (series, series->points->len - 1).y;

    g_assert_cmpfloat (1.15 * tip, >, detail->y.range.low);
    g_assert_cmpfloat (1.15 * tip, <, detail->y.range.high);
  }
}

#define NOISY_DECAY                                                                                \
  "[model]\npar a=0.5\nwiener w\nx' = a - x + sqrt(a)*w\ny' = 20*(x - y)\n"                        \
  "[lifting]\ncoord m=0.5\nx = m\ny = 0\n[restriction]\nr = expect(x)\n"                           \
  "[study]\nstep = 0.005\ndelta = 0.2\ntskip = 0.2\nparticles = 10000\nrange = 0:1\n"

/* The mean rests at a. Toward a = 0 the slope of the noise is infinite. */
static void
test_drawn_samples (void)
{
  g_autoptr (SfResult) drawn = test_draw ("branch", NOISY_DECAY, "uncertainty=yes");
  g_autoptr (SfResult) written = test_run ("branch", NOISY_DECAY, "");

  g_assert_cmpint (test_count_rows (drawn), <, test_count_rows (written));
  g_assert_cmpint (test_count_rows (written), <, 80);
  g_assert_cmpfloat (test_number (drawn, 0, "a"), <, 2e-3);
  g_assert_cmpfloat (test_number (drawn, -1, "a"), ==, 1);

  /* Four standard errors of a mean of the noise over δ. */
  for (int row = 0; row < test_count_rows (drawn); row++)
    assert_close (test_number (drawn, row, "r"), test_number (drawn, row, "a"),
                  4 * sqrt (test_number (drawn, row, "a") / 0.2 / 10000) + 1e-6);
}

/* Its second way is followed beside the first if there is a thread for it. */
static void
test_both_ways (void)
{
  g_autoptr (SfResult) alone = test_run ("branch", "double-well-mean", "threads=1");
  g_autoptr (SfResult) beside = test_run ("branch", "double-well-mean", "threads=3");

  g_assert_cmpint (test_count_rows (beside), ==, test_count_rows (alone));
  for (int row = 0; row < test_count_rows (alone); row++)
    for (guint k = 0; k < 2; k++)
      g_assert_cmpfloat (sf_table_get (beside->table, (guint) row, k)->number, ==,
                         sf_table_get (alone->table, (guint) row, k)->number);
}

/* The mean of Gompertz growth with noise is exp(−σ²/4r), and healing contracts at the rate r. */
static void
test_slow_contraction (void)
{
  g_autoptr (SfResult) result = test_run ("branch",
                                          "[model]\n"
                                          "par r=1, sigma=0.3\n"
                                          "wiener w\n"
                                          "x' = -r*x*log(x) + sigma*x*w\n"
                                          "init x=0.5\n"
                                          "[lifting]\n"
                                          "coord mean=1\n"
                                          "x ~ gauss(mean, 0.01)\n"
                                          "[restriction]\n"
                                          "m = expect(x)\n"
                                          "[sliders]\n"
                                          "mean = 0.55:1.4\n",
                                          "bounds=0:inf delta=0.2 tskip=0.1 range=0.05:2");
  int confirmed = 0;

  for (int row = 0; row < test_count_rows (result); row++) {
    double r = test_number (result, row, "r");
    gboolean is_ok = g_str_equal (test_word (result, row, "status"), "ok");

    assert_close (test_number (result, row, "m"), exp (-0.09 / (4 * r)),
                  test_number (result, row, "m_uncertainty"));
    g_assert_false (is_ok && r < 0.3);
    confirmed += is_ok;
  }
  g_assert_cmpint (confirmed, >, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/branch/fold-in-closed-form", test_fold);
  g_test_add_func ("/branch/hopf-in-closed-form", test_hopf);
  g_test_add_func ("/branch/crossing-and-pitchfork", test_branch_points);
  g_test_add_func ("/branch/ends-say-why", test_ends);
  g_test_add_func ("/branch/particles-with-a-conserved-mass", test_random);
  g_test_add_func ("/branch/previous-feeds-the-lifting", test_previous);
  g_test_add_func ("/branch/several-healing-times", test_overlay);
  g_test_add_func ("/branch/traffic-folds", test_traffic);
  g_test_add_func ("/branch/folds-far-from-zero", test_far_from_zero);
  g_test_add_func ("/branch/lost-precision-leaves-the-exact-branch", test_lost_precision);
  g_test_add_func ("/branch/a-map-doubles-its-period", test_map);
  g_test_add_func ("/branch/false-equilibria-are-not-confirmed", test_false_equilibria);
  g_test_add_func ("/branch/slow-contraction-widens-the-uncertainty", test_slow_contraction);
  g_test_add_func ("/branch/a-stalled-flow-shows-no-fold", test_stalled_flow);
  g_test_add_func ("/branch/a-full-line-ends-before-a-false-point", test_line_ends_before_doubt);
  g_test_add_func ("/branch/values-have-room-for-their-labels", test_room_for_labels);
  g_test_add_func ("/branch/a-figure-of-samples-takes-fewer-runs", test_drawn_samples);
  g_test_add_func ("/branch/both-ways-give-the-same-on-any-number-of-threads", test_both_ways);
  return g_test_run ();
}
