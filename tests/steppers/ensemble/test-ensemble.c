/* Particles against exact moments, and their error bars against their scatter. */
#include "base/cpu.h"
#include "steppers/ensemble/random.h"
#include "support.h"

#define SDE(model, lifting, restriction)                                                           \
  "[model]\nwiener w\n" model "\n[lifting]\n" lifting "\n[restriction]\n" restriction              \
  "\n[study]\nstepper = ensemble\nrows = 1"
#define GAUSS "coord m=1, v=0.5\nq ~ gauss(m, v)"
#define MOMENTS "a=expect(q)\nb=expect(q^2)"

static void
assert_within (const SfResult *result, int row, const char *column, double expected, double errors)
{
  g_autofree char *name = g_strconcat (column, "_stderr", NULL);

  /* An error bar that is wide enough covers anything. */
  g_assert_cmpfloat (test_number (result, row, name), <, 0.1 * fmax (1, fabs (expected)));
  assert_close (test_number (result, row, column), expected,
                errors * test_number (result, row, name) + 1e-12);
}

/* The answers that the generator's authors publish. */
static void
test_known_answers (void)
{
  static const struct {
    SfDraw draw;
    guint32 words[4];
  } cases[] = {
    { { 0, { 0, 0, 0, 0 } }, { 0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8 } },
    { { G_MAXUINT64, { 0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff } },
      { 0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd } },
    { { 0x299f31d0a4093822, { 0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344 } },
      { 0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1 } },
  };

  for (SfVectors vectors = SF_VECTORS_PORTABLE; vectors <= SF_VECTORS_AVX512; vectors++)
    for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
      guint32 words[SF_LANES];

      sf_vectors_limit (vectors);
      sf_draw_words (&cases[i].draw, words);
      for (int k = 0; k < 4; k++)
        g_assert_cmphex (words[k / 2 * SF_LANES / 2 + k % 2], ==, cases[i].words[k]);
    }
}

static void
test_normals (void)
{
  static const double moments[] = { 1, 0, 1, 0, 3, 0, 15, 0, 105, 0, 945, 0, 10395 };
  const guint32 blocks = 80000;
  double sums[7] = { 0 }, tails[2][5] = { { 0 } }, products[2] = { 0 },
         count = (double) blocks * SF_LANES, values[SF_LANES];

  for (guint32 block = 0; block < blocks; block++) {
    sf_draw_normals (&(SfDraw){ 7, { block % 100 * SF_COUNTERS_PER_BLOCK, 0, block / 100, 0 } },
                     values);
    SF_FOR_LANES (lane) {
      double z = values[lane], partner = values[lane ^ SF_LANES / 2], power = 1;

      for (int k = 1; k <= 6; k++)
        sums[k] += power *= z;
      tails[z > 0][(int) fmin (fabs (z), 4)]++;
      products[0] += z * partner;
      products[1] += (z * z - 1) * (partner * partner - 1);
    }
  }
  for (gsize k = 1; k <= 6; k++)
    assert_close (sums[k] / count, moments[k],
                  4 * sqrt ((moments[2 * k] - moments[k] * moments[k]) / count));
  for (int k = 0; k < 10; k++) {
    int from = k % 5;
    double expected =
        count * (erfc (from / G_SQRT2) - (from < 4 ? erfc ((from + 1) / G_SQRT2) : 0)) / 2;

    assert_close (tails[k / 5][from], expected, 4 * sqrt (expected));
  }
  assert_close (products[0] / count, 0, 4 * sqrt (2 / count));
  assert_close (products[1] / count, 0, 8 * sqrt (2 / count));
}

/* By quadrature of the scheme's transition kernel. */
static void
test_exact_moments (void)
{
  static const struct {
    const char *options;
    double mean, square, deviation;
  } cases[] = {
    { "particles=1000000 rows=1 mean=-0.5 variance=0.2", -1.7191139, 5.9328688, 1.725548 },
    { "particles=1000000 rows=1", 0.5628266, 5.8371169, 2.349541 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) result = test_run ("map", "double-well-ensemble", cases[i].options);

    assert_within (result, -1, "m0", 1, 0);
    assert_within (result, -1, "m1", cases[i].mean, 4);
    assert_within (result, -1, "m2", cases[i].square, 4);
    assert_close (1e3 * test_number (result, -1, "m1_stderr") / cases[i].deviation, 1, 0.3);
  }
}

static void
test_same_bits (void)
{
  const char *text = SDE ("q' = -tanh(q) + 0.1*sin(p) + w\np' = -p + log(1 + exp(q))*w",
                          "coord m=1, v=0.5\n"
                          "q ~ 2*gauss(m, v) - uniform(0, 1)\n"
                          "p = q^2",
                          MOMENTS);
  g_autoptr (SfResult) first =
      test_run ("flow", text, "particles=30001 tskip=0.155 delta=0.1 threads=1");

  for (SfVectors vectors = SF_VECTORS_PORTABLE; vectors <= SF_VECTORS_AVX512; vectors++) {
    g_autofree char *options =
        g_strdup_printf ("particles=30001 tskip=0.155 delta=0.1 threads=%d", 2 + 3 * (int) vectors);

    sf_vectors_limit (vectors);

    g_autoptr (SfResult) other = test_run ("flow", text, options);

    g_assert_cmpfloat (test_number (other, 0, "v"), ==, test_number (first, 0, "v"));
    g_assert_cmpfloat (test_number (other, 0, "m_stderr"), ==, test_number (first, 0, "m_stderr"));
  }
}

/* For q′ = −q + w the scheme multiplies the mean by 1 − h, and maps the variance v to (1 − h)²v +
 * h. */
static double
euler_variance (double variance, int steps)
{
  return 1 / 1.9 + (variance - 1 / 1.9) * pow (0.9, 2 * steps);
}

static void
test_coverage (void)
{
  const int seeds = 400;
  int covered[3] = { 0 };

  for (int seed = 0; seed < seeds; seed++) {
    g_autofree char *options =
        g_strdup_printf ("particles=4000 step=0.1 time=0.5 tskip=0.3 delta=0.2 v=2 seed=%d", seed);
    g_autoptr (SfResult) map =
        test_run ("map", SDE ("q' = -q + w", GAUSS, "a=expect(q)\nb=expect(q^2)-a^2"), options);
    g_autoptr (SfResult) flow = test_run ("flow", SDE ("q' = -q + w", GAUSS, MOMENTS), options);

    covered[0] += fabs (test_number (map, -1, "b") - euler_variance (2, 5)) <
                  2 * test_number (map, -1, "b_stderr");
    covered[1] += fabs (test_number (flow, 0, "m") - 0.81) < 2 * test_number (flow, 0, "m_stderr");
    covered[2] += fabs (test_number (flow, 0, "v") - euler_variance (2, 2)) <
                  test_number (flow, 0, "v_stderr");
  }

  /* Student's t with 63 degrees of freedom; three deviations of the binomial. */
  assert_close ((double) covered[0] / seeds, 0.950, 0.033);
  assert_close ((double) covered[1] / seeds, 0.950, 0.033);
  assert_close ((double) covered[2] / seeds, 0.679, 0.07);
}

static void
test_liftings (void)
{
  static const struct {
    const char *text;
    double mean, square;
  } cases[] = {
    { SDE ("q' = 0*w", "coord m=1, v=3\nq ~ v*gauss(m, 2) - 2*uniform(0, 3)", MOMENTS), 0, 3 },
    { SDE ("q' = 0*w", "coord m=1, v=3\nq ~ exp(-abs(q - m))/2", MOMENTS), 1, 3 },
    { SDE ("q' = 0*w\np' = 0",
           "coord m=1, v=3\n"
           "p ~ (gauss(m, v) + gauss(-3*m, v))/2\n"
           "q ~ (uniform(p, p + 1) + gauss(p, 1))/2",
           MOMENTS),
      -0.75, 8 - 0.5 + 2.0 / 3 },
    { "[model]\n"
      "q' = 0\n"
      "[lifting]\n" GAUSS "\n[restriction]\n" MOMENTS,
      1, 1.5 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) result = test_run ("map", cases[i].text, "time=0.01 rows=1");

    assert_within (result, -1, "a", cases[i].mean, 4);
    assert_within (result, -1, "b", cases[i].square, 4);
    g_assert_cmpfloat (test_number (result, -1, "b_stderr"), <, 0.1);
  }
}

static void
test_part_of_a_step (void)
{
  g_autoptr (SfResult) result = test_run (
      "map", SDE ("q' = 1 + w", "coord m=0, v=1\nq = m", MOMENTS), "step=0.1 time=0.25 rows=10");
  g_autoptr (SfResult) wall = test_run (
      "map", SDE ("q' = w", "coord m=0.2\nq = m", "a=expect(cos(q))"), "bounds=0:pi time=1");

  for (int row = 0; row <= 10; row++)
    assert_within (result, row, "b", 0.025 * row * (1 + 0.025 * row), 4);
  assert_within (wall, -1, "a", cos (0.2) * exp (-0.5), 4);
}

static void
test_newton_converges (void)
{
  g_autoptr (SfResult) flow =
      test_run ("flow", "double-well-ensemble", "particles=100000 tskip=0.2");
  g_autofree char *options =
      g_strdup_printf ("particles=100000 time=0.2 rows=1 mean=%.17g variance=%.17g",
                       test_number (flow, 0, "mean"), test_number (flow, 0, "variance"));
  g_autoptr (SfResult) from_y = test_run ("map", "double-well-ensemble", options);
  g_autoptr (SfResult) from_x =
      test_run ("map", "double-well-ensemble", "particles=100000 time=0.3 rows=1");

  assert_close (test_number (from_y, -1, "m1"), test_number (from_x, -1, "m1"), 1e-7);
  assert_close (test_number (from_y, -1, "m2"), test_number (from_x, -1, "m2"), 1e-7);
}

static void
test_differences (void)
{
  g_autoptr (SfResult) paper =
      test_run ("flow", SDE ("q' = -q + w", GAUSS, MOMENTS),
                "particles=200000 step=0.1 tskip=0.3 delta=0.2 v=2 recipe=paper");
  g_autoptr (SfResult) jump =
      test_run ("flow", SDE ("q' = -q + w", GAUSS, "a=expect(heav(q))\nb=expect(heav(q-2))"),
                "particles=400000 step=0.1 tskip=0.3 delta=0.2 v=2");

  assert_close (test_number (paper, 0, "v"), euler_variance (2, 2),
                0.05 + 4 * test_number (paper, 0, "v_stderr"));
  assert_within (jump, 0, "m", 0.81, 4);
  assert_within (jump, 0, "v", euler_variance (2, 2), 4);
}

static void
test_divergence (void)
{
  g_autoptr (SfResult) some =
      test_run ("map", "double-well-ensemble", "particles=200000 rows=20 time=0.2 variance=14");
  g_autoptr (SfResult) tamed =
      test_run ("map", "double-well-ensemble", "particles=20000 rows=1 variance=100 scheme=tamed");
  g_autoptr (SfResult) many =
      test_run ("map", "double-well-ensemble", "particles=20000 rows=1 variance=100");

  assert_contains (test_messages (some), "They diverge");
  assert_contains (test_messages (some), "tamed");
  for (int row = 1; row <= 20; row++)
    g_assert_cmpfloat (test_number (some, row, "m2"), <, 14.25);
  g_assert_cmpstr (test_messages (tamed), ==, "");
  assert_close (test_number (tamed, -1, "m2"), 5.9, 0.1);
  g_assert_error (many->error, SF_ERROR, SF_ERROR_DIVERGED);
}

static void
test_error_curve (void)
{
  g_autoptr (SfResult) result =
      test_run ("convergence", "double-well-ensemble", "particles=300000 sweep=0:1.5:0.25");
  g_autoptr (SfResult) plane =
      test_run ("convergence", "slow-fast-sde", "particles=20000 sweep=0:6:1");

  /* The densities give 3.92 and 1.41; the step adds its bias. */
  assert_close (test_number (result, 0, "error0"), 3.92, 0.1);
  assert_close (test_number (result, 1, "error0"), 1.41, 0.3);
  assert_contains (test_messages (result), "bias");
  g_assert_cmpstr (test_word (result, -1, "status"), ==, "precision lost");
  assert_contains (test_messages (plane), "can be trusted");
  g_assert_cmpfloat (test_number (plane, 0, "error0"), >, 3 * test_number (plane, 3, "error0"));
}

static void
test_drift (void)
{
  g_autoptr (SfResult) result =
      test_run ("drift", "slow-fast-sde", "particles=30000 eps=0.01 step=0.04 delta=2 xchart=-1:1");
  g_autoptr (SfResult) spread =
      test_run ("drift", SDE ("q' = -q^3 + w", "coord m=0\nq = m", "a=expect(q)"),
                "particles=100000 tskip=0.5 delta=0.01 xchart=-1:1");

  /* The terms of the next order in ε are a few percent of the drift's size. */
  for (int row = 0; row < 17; row++) {
    double x = test_number (result, row, "healed");

    assert_close (test_number (result, row, "drift") / 0.01, 0.625 * x - x * x * x,
                  0.02 + 4 * test_number (result, row, "drift_stderr") / 0.01);
    assert_within (spread, row, "drift", -pow (test_number (spread, row, "healed"), 3), 4);
  }
  g_assert_cmpfloat (test_number (spread, 16, "naive"), <, -1.3);
}

static void
test_views (void)
{
  const char *text = SDE ("q' = -q + w", "coord m=1\nq = m", "a=expect(q)");
  g_autoptr (SfResult) spread = test_run ("spread", text, "step=0.1 time=0.5");
  g_autoptr (SfResult) histogram = test_draw ("histogram", text, "step=0.1 tskip=0.3 delta=0.2");
  g_autoptr (SfResult) path = test_run ("noise-path", text, "step=0.1 tskip=0.3 time=2 rows=20");
  g_autoptr (SfResult) trajectory =
      test_run ("trajectory", SDE ("q' = -q + w\ninit q=1", "coord m=1\nq = m", "a=expect(q)"),
                "step=0.1 time=2.3 rows=23");
  double variance = euler_variance (0, 5);

  for (int row = 0; row < test_count_rows (spread); row++)
    assert_close (test_number (spread, row, "a") *
                      sqrt (test_number (spread, row, "particles") / variance),
                  1, 0.35);
  for (int row = 0; row < 90; row++)
    assert_close (
        test_number (histogram, row, "healed"),
        exp (-pow (test_number (histogram, row, "q") - pow (0.9, 5), 2) / (2 * variance)) /
            sqrt (2 * G_PI * variance),
        0.05);
  g_assert_cmpuint (test_series (histogram, "density")->points->len, >, 100);

  /* Under one noise, paths from two points differ by their distance times 0.9 a step. */
  for (int row = 0; row <= 20; row++)
    assert_close (test_number (path, row, "m"),
                  1 + (test_number (trajectory, row + 3, "q") - test_number (trajectory, 3, "q")) /
                          pow (0.9, 3),
                  1e-9);
}

static void
test_step_and_scale (void)
{
  const char *model = test_model ("decay-far-from-zero.slowflow");
  g_autoptr (SfResult) tamed = test_run ("map", model, "scheme=tamed");
  g_autoptr (SfResult) fast = test_run ("map", model, "k=210");
  g_autoptr (SfResult) advised = test_run ("map", model, "k=210 step=0.0004");
  g_autoptr (SfResult) biased = test_run ("map", model, "k=40");

  assert_close (test_number (tamed, -1, "r"), 1e4 * pow (0.999, 100), 0.2);
  assert_contains (test_messages (fast), "Take a step below 0.0004");
  g_assert_cmpstr (test_messages (advised), ==, "");
  assert_contains (test_messages (biased), "some 20%");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/ensemble/generator-gives-its-known-answers", test_known_answers);
  g_test_add_func ("/ensemble/normals-have-their-moments-and-tails", test_normals);
  g_test_add_func ("/ensemble/euler-maruyama-has-its-exact-moments", test_exact_moments);
  g_test_add_func ("/ensemble/same-bits-for-any-threads-and-vectors", test_same_bits);
  g_test_add_func ("/ensemble/error-bars-cover-at-their-rate", test_coverage);
  g_test_add_func ("/ensemble/signed-chained-and-formula-liftings", test_liftings);
  g_test_add_func ("/ensemble/times-between-steps-and-walls", test_part_of_a_step);
  g_test_add_func ("/ensemble/newton-solves-the-sampled-equation", test_newton_converges);
  g_test_add_func ("/ensemble/fresh-noise-and-jumps-take-differences", test_differences);
  g_test_add_func ("/ensemble/diverging-particles-are-counted", test_divergence);
  g_test_add_func ("/ensemble/error-curve-names-its-reference", test_error_curve);
  g_test_add_func ("/ensemble/reduced-drift-is-found", test_drift);
  g_test_add_func ("/ensemble/spread-histogram-and-path", test_views);
  g_test_add_func ("/ensemble/taming-heeds-scale-and-long-steps-are-told", test_step_and_scale);
  return g_test_run ();
}
