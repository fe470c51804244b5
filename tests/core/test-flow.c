/* Φ and Φ_* against references from outside this code. */
#include "support.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>

/* Taylor integration in 60 digits, by the script beside that file. */
static void
test_michaelis_menten (void)
{
  static const char *const columns[][2] = { { "z", "uncertainty0" },
                                            { "dz/dz", "uncertainty1" },
                                            { "d2z/dz/dz", "uncertainty2" } };
  g_autofree char *table = test_read (SOURCES "/tests/references/michaelis-menten.csv");
  g_auto (GStrv) lines = g_strsplit (table, "\n", -1);
  int rows = 0;

  for (guint i = 0; lines[i]; i++) {
    gboolean is_plain = g_str_has_prefix (lines[i], "plain,");

    if (!is_plain && !g_str_has_prefix (lines[i], "rotated,"))
      continue;

    g_auto (GStrv) cells = g_strsplit (lines[i], ",", -1);
    g_autofree char *options = g_strconcat ("derivatives=2 uncertainty=yes tskip=", cells[1], NULL);
    g_autoptr (SfResult) result =
        test_run ("flow", is_plain ? "michaelis-menten" : "michaelis-menten-rotated", options);

    for (int j = 0; j < 3; j++) {
      double uncertainty = test_number (result, 0, columns[j][1]);

      g_assert_cmpfloat (uncertainty, <, 1e-13);
      assert_close (test_number (result, 0, columns[j][0]), g_ascii_strtod (cells[2 + j], NULL),
                    2 * uncertainty);
    }
    rows++;
  }
  g_assert_cmpint (rows, ==, 10);
}

static void
test_sweep_errors (void)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", "michaelis-menten-rotated", "sweep=0:30:0.5");

  g_assert_cmpuint (sf_table_count_rows (result->table), ==, 61);
  assert_close (test_number (result, 40, "z"), -0.006448080054859953, 1e-13);
  assert_close (test_number (result, 40, "error0"), 0.006448080054859953 - 0.006447971974074362,
                1e-13);
  assert_close (test_number (result, 40, "error1"), 0.790427376422797 - 0.7904265688281792, 1e-13);
  assert_close (test_number (result, 40, "error2"), 0.2266560456123101 - 0.22665019768347, 1e-13);
}

/* x(t) = x₀·exp(−t), and y relaxes to x/(1 + x) at the rate γ. */
static double
davis_skodje_map (double t, double z)
{
  double x0 = (z - 0.5) / 2, y0 = (z + 0.5) / 2, x = x0 * exp (-t);

  return x + x / (1 + x) + (y0 - x0 / (1 + x0)) * exp (-10 * t);
}

static void
test_davis_skodje (void)
{
  static const char *const options[] = { "delta=0.5 sweep=0.5:3:0.25",
                                         "delta=-0.5 sweep=0.5:3:0.25" };

  for (int k = 0; k < 2; k++) {
    double delta = k ? -0.5 : 0.5, limit = 0.5 + 2.5 * exp (-delta);
    g_autoptr (SfResult) result = test_run ("convergence", "davis-skodje", options[k]);

    for (int row = 0; row < 11; row++) {
      double t = test_number (result, row, "tskip"), y = test_number (result, row, "z");

      assert_close (davis_skodje_map (t, y), davis_skodje_map (t + delta, 3), 1e-13);
      assert_close (test_number (result, row, "error0"), fabs (y - limit), 1e-12);
    }
  }

  g_autoptr (SfResult) exact = test_run ("flow", "davis-skodje", "tskip=exact derivatives=2");
  g_autoptr (SfResult) summary = test_run ("summary", "davis-skodje", "");

  assert_close (test_number (exact, 0, "dz/dz"), exp (-0.5), 1e-12);
  assert_close (test_number (exact, 0, "d2z/dz/dz"), 0, 1e-12);
  assert_close (test_quantity (summary, "d_tan", "value"), 1, 1e-9);
  assert_close (test_quantity (summary, "d_tr", "value"), 10, 1e-9);
}

/* The matrix of P(t; ·) for the slanted spiral. */
static void
spiral_map (double t, gboolean healed, double map[4])
{
  double c = exp (-0.1 * t) * cos (0.3 * t), s = exp (-0.1 * t) * sin (0.3 * t),
         f = healed ? 0 : exp (-2 * t);

  memcpy (map, (double[]){ c + f, s - 0.5 * f, -s + 0.25 * f, c - 0.125 * f }, 4 * sizeof (double));
}

static void
spiral_flow (double t, gboolean healed, double phi[4])
{
  double p[4], q[4];

  spiral_map (t, healed, p);
  spiral_map (t + 1.5, healed, q);
  for (int k = 0; k < 2; k++) {
    phi[k] = (p[3] * q[k] - p[1] * q[2 + k]) / (p[0] * p[3] - p[1] * p[2]);
    phi[2 + k] = (p[0] * q[2 + k] - p[2] * q[k]) / (p[0] * p[3] - p[1] * p[2]);
  }
}

static void
test_two_coordinates (void)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", test_model ("slanted-spiral.slowflow"), "delta=1.5 sweep=0:8:1");
  double limit[4], phi[4];

  spiral_flow (0, TRUE, limit);
  for (int row = 0; row <= 8; row++) {
    spiral_flow (row, FALSE, phi);
    assert_close (test_number (result, row, "a"), phi[0] + 2 * phi[1], 1e-12);
    assert_close (test_number (result, row, "b"), phi[2] + 2 * phi[3], 1e-12);
    for (int k = 0; k < 4; k++)
      phi[k] -= limit[k];

    double spectral =
        (hypot (phi[0] + phi[3], phi[1] - phi[2]) + hypot (phi[0] - phi[3], phi[1] + phi[2])) / 2;

    assert_close (test_number (result, row, "error1"), spectral, 1e-12);
    assert_close (test_number (result, row, "error2"), 0, 1e-12);
  }
}

static void
test_mixed_second_derivatives (void)
{
  g_autoptr (SfResult) result = test_run (
      "flow", test_model ("decay-in-ratio-coordinates.slowflow"), "tskip=exact derivatives=2");
  g_autoptr (SfResult) bent =
      test_run ("flow", test_model ("decay-in-bent-coordinates.slowflow"), "derivatives=2");

  assert_close (test_number (result, 0, "b"), exp (-0.2), 1e-12);
  assert_close (test_number (result, 0, "d2b/da/db"), 0, 1e-10);
  assert_close (test_number (bent, 0, "d2c/da/db"), exp (-0.2) - exp (-0.4), 1e-12);
  assert_close (test_number (bent, 0, "d2c/db/da"), exp (-0.2) - exp (-0.4), 1e-12);
  assert_close (test_number (bent, 0, "d2c/da/da"), 0, 1e-12);
}

static void
test_slope_is_gap (void)
{
  static const struct {
    const char *options;
    double gap;
  } cases[] = { { "gap=4", 4 }, { "gap=1.5 sweep=0:160:4", 1.5 }, { "gap=20 sweep=auto", 20 } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) result = test_run ("summary", "linear-gap", cases[i].options);
    double slope = 0.25 * (1 - cases[i].gap);

    assert_close (test_quantity (result, "d_tan", "value"), 0.25, 1e-8);
    assert_close (test_quantity (result, "d_tr", "value"), 0.25 * cases[i].gap, 1e-8);
    assert_close (test_quantity (result, "slope0", "value"), slope, 0.01 * -slope);
    assert_close (test_quantity (result, "predicted_slope0", "value"), slope, 1e-8);
    assert_close (test_quantity (result, "exact_z", "value"), 3.5 * exp (-0.25) - 2,
                  2 * test_quantity (result, "exact_z", "uncertainty"));
    g_assert_cmpfloat (test_quantity (result, "exact_z", "uncertainty"), <, 1e-9);

    /* By the best healing time the error has fallen to the floor, and not long before. */
    assert_close (log (test_quantity (result, "floor", "value")) / slope /
                      test_quantity (result, "best_tskip", "value"),
                  1, 0.15);
  }
}

static void
test_stiff (void)
{
  g_autoptr (SfResult) healed =
      test_run ("flow", test_model ("stiff-parabola.slowflow"), "tskip=2 derivatives=2");
  g_autoptr (SfResult) summary = test_run ("summary", test_model ("stiff-parabola.slowflow"), "");
  g_autoptr (SfResult) run =
      test_run ("trajectory", "x' = -1e9*(x - cos(t)) - sin(t)\ninit x=3", "time=10");

  assert_close (test_number (healed, 0, "z"), exp (-1), 1e-10);
  assert_close (test_number (healed, 0, "dz/dz"), exp (-1), 1e-9);
  assert_close (test_number (healed, 0, "d2z/dz/dz"), 0, 1e-8);
  assert_close (test_quantity (summary, "exact_z", "value"), exp (-1), 1e-11);
  assert_close (test_quantity (summary, "d_tr", "value"), 1e6, 1);
  assert_close (test_number (run, -1, "x"), cos (10), 1e-9);
}

/* Every multiple of 2π away is a root too, and nearer to x. */
static void
test_right_root (void)
{
  const char *circle = test_model ("cycle-with-angle.slowflow");
  static const char *const options[] = { "delta=2.1 sweep=4:8:1", "delta=-2.1 sweep=4:8:1",
                                         "delta=20.944 sweep=4:8:1" };
  const double deltas[] = { 2.1, -2.1, 20.944 };

  for (gsize i = 0; i < G_N_ELEMENTS (options); i++) {
    g_autoptr (SfResult) result = test_run ("flow", circle, options[i]);

    for (int row = 0; row < 5; row++)
      assert_close (test_number (result, row, "a"), 0.3 + 3 * deltas[i], 1e-10);
  }
}

/* From x, Newton's first step on this flat restriction would fly off. */
static void
test_continuation (void)
{
  g_autoptr (SfResult) result =
      test_run ("flow", test_model ("flat-restriction.slowflow"), "tskip=0 delta=3");
  g_autoptr (SfResult) bounded =
      test_run ("flow", test_model ("square-root-lifting.slowflow"), "tskip=0 delta=5");

  assert_close (test_number (result, 0, "z"), 8 * exp (-3), 1e-12);
  assert_close (test_number (bounded, 0, "z"), 4 * exp (-10), 1e-15);
}

/* The speed doubles above x = 1, so Φ(z) = exp(−δ)·√z once that is passed. */
static void
test_switch (void)
{
  g_autoptr (SfResult) result =
      test_run ("flow", test_model ("speed-with-jump.slowflow"), "tskip=0 delta=1 derivatives=2");

  assert_close (test_number (result, 0, "z"), 2 * exp (-1), 1e-9);
  assert_close (test_number (result, 0, "dz/dz"), exp (-1) / 4, 1e-7);
  assert_close (test_number (result, 0, "d2z/dz/dz"), -exp (-1) / 32, 1e-5);
}

static void
test_units (void)
{
  g_autoptr (SfResult) result =
      test_run ("flow", test_model ("extreme-units.slowflow"), "tskip=exact delta=1e9");

  assert_close (test_number (result, 0, "z") / 1e-12, exp (-1), 1e-11);
}

/* The restriction nearly folds on this orbit, and has other roots close by. */
static void
test_near_fold (void)
{
  const char *text = test_model ("nearly-folding-restriction.slowflow");
  static const char *const options[] = { "tskip=12", "sweep=0:30:6", "sweep=0:30:1" };

  for (gsize i = 0; i < G_N_ELEMENTS (options); i++) {
    g_autoptr (SfResult) result = test_run ("flow", text, options[i]);

    assert_close (test_number (result, -1, "q"), 5, 1e-4);
    for (int row = 0; row < test_count_rows (result); row++)
      assert_close (test_number (result, row, "q"), 5,
                    test_number (result, row, "tskip") > 6 ? 0.01 : 0.3);
  }
}

/* R = cos θ turns back where the angle θ = 0.3 + 10t is a multiple of π. A step that passes such a
 * place has no result, and every other step has one. */
static void
test_fold (void)
{
  const char *text = test_model ("folding-restriction.slowflow");
  g_autoptr (SfResult) brief = test_run ("flow", text, "delta=0.1 sweep=5:15:0.25");
  g_autoptr (SfResult) exact = test_run ("flow", text, "delta=0.1 tskip=exact");
  g_autoptr (SfResult) around = test_run ("flow", text, "delta=1 tskip=exact");

  for (int row = 0; row <= 40; row++) {
    double angle = 0.3 + 10 * test_number (brief, row, "tskip");

    if (floor (angle / G_PI) == floor ((angle + 1) / G_PI))
      assert_close (test_number (brief, row, "z"), 1.3, 1e-3);
    else {
      g_assert_true (isnan (test_number (brief, row, "z")));
      g_assert_cmpstr (test_word (brief, row, "status"), ==, "restriction not transversal");
    }
  }
  assert_close (test_number (exact, 0, "z"), 1.3, 1e-10);
  assert_contains (test_messages (brief), "turns back");
  g_assert_error (around->error, SF_ERROR, SF_ERROR_RESTRICTION);
  g_assert_true (isnan (test_number (around, 0, "z")));
}

static void
test_hard_limits (void)
{
  static const struct {
    const char *model, *options;
    double value, tolerance;
  } cases[] = {
    { "pulse.slowflow", "delta=30 tskip=exact", 30.22993430624187, 1e-10 }, /* by quadrature */
    { "slow-saddle.slowflow", "tskip=exact", 1.6487212707001282, 1e-4 },
    { "tiny-slow-variable.slowflow", "tskip=exact", 0.9048374180359595, 1e-12 },
    { "stiff-decay.slowflow", "sweep=20:40:4", 0.36787944117144233, 1e-6 },
    { "slow-shear.slowflow", "sweep=48:56:1", 1, 1e-8 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) result = test_run ("flow", test_model (cases[i].model), cases[i].options);

    g_test_message ("%s %s", cases[i].model, test_messages (result));
    for (int row = 0; row < test_count_rows (result); row++)
      assert_close (test_number (result, row, "z"), cases[i].value, cases[i].tolerance);
  }
}

static void
test_honest_limits (void)
{
  g_autoptr (SfResult) lurking =
      test_run ("flow", test_model ("weak-slow-mode.slowflow"), "tskip=exact uncertainty=yes");
  g_autoptr (SfResult) saturated =
      test_run ("flow", test_model ("saturated-lifting.slowflow"), "derivatives=1");
  double height = exp (-0.1) * tanh (12);

  /* Φ seems to settle once y has decayed, short of its limit. The gap to w is so narrow that it has
   * not healed at any time that is tried, and the uncertainty must cover what is left. */
  assert_close (test_number (lurking, 0, "z"), exp (-0.1),
                test_number (lurking, 0, "uncertainty0"));
  g_assert_cmpfloat (test_number (lurking, 0, "uncertainty0"), <, 1e-6);
  assert_close (test_number (saturated, 0, "dz/dz") * pow (cosh (12), 2),
                exp (-0.1) / (1 - height * height), 1e-11);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/implicit-flow/michaelis-menten-within-its-stated-uncertainty",
                   test_michaelis_menten);
  g_test_add_func ("/implicit-flow/sweep-gives-the-reference-errors", test_sweep_errors);
  g_test_add_func ("/implicit-flow/davis-skodje-forward-and-backward", test_davis_skodje);
  g_test_add_func ("/implicit-flow/linear-system-with-two-coordinates", test_two_coordinates);
  g_test_add_func ("/implicit-flow/mixed-second-derivatives", test_mixed_second_derivatives);
  g_test_add_func ("/implicit-flow/error-falls-at-the-spectral-gap", test_slope_is_gap);
  g_test_add_func ("/implicit-flow/stiff-models-are-solved", test_stiff);
  g_test_add_func ("/implicit-flow/stays-on-the-right-root", test_right_root);
  g_test_add_func ("/implicit-flow/continues-where-a-direct-solve-fails", test_continuation);
  g_test_add_func ("/implicit-flow/derivatives-hold-across-a-jump", test_switch);
  g_test_add_func ("/implicit-flow/units-do-not-matter", test_units);
  g_test_add_func ("/implicit-flow/keeps-its-root-near-a-fold", test_near_fold);
  g_test_add_func ("/implicit-flow/never-takes-the-mirror-root", test_fold);
  g_test_add_func ("/implicit-flow/pulses-saddles-and-decays", test_hard_limits);
  g_test_add_func ("/implicit-flow/weak-modes-and-saturation-do-not-mislead", test_honest_limits);
  return g_test_run ();
}
