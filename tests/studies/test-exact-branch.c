/* Branches that the model's own equilibria judge. The values are closed forms, or SciPy's. */
#include "steppers/table.h"
#include "support.h"

/* The parameters at the exact points of one kind, in rising order. */
static GArray *
list_points (const SfResult *result, const char *kind, const char *column)
{
  GArray *values = g_array_new (FALSE, FALSE, sizeof (double));

  for (int row = 0; row < test_count_rows (result); row++)
    if (g_str_equal (test_word (result, row, "point"), kind))
      g_array_append_vals (values, &(double){ test_number (result, row, column) }, 1);
  g_array_sort (values, sf_compare_doubles);
  return values;
}

static void
assert_pair (const SfResult *result, const char *kind, const char *column, double low, double high,
             double tolerance)
{
  g_autoptr (GArray) values = list_points (result, kind, column);

  g_assert_cmpuint (values->len, ==, 2);
  assert_close (g_array_index (values, double, 0), low, tolerance);
  assert_close (g_array_index (values, double, 1), high, tolerance);
}

static void
assert_point (const SfResult *result, const char *kind, const char *column, double value,
              double tolerance)
{
  g_autoptr (GArray) values = list_points (result, kind, column);
  double least = INFINITY;

  for (guint k = 0; k < values->len; k++)
    least = fmin (least, fabs (g_array_index (values, double, k) - value));
  g_assert_cmpfloat (least, <, tolerance);
}

static void
test_no_false_folds (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", test_propose (test_model ("cases/false-fold.ode")), "range=0.4:3");
  g_autoptr (SfResult) bare =
      test_run ("branch", test_model ("cases/false-fold.ode"), "range=0.4:3");
  g_autoptr (GArray) folds = list_points (result, "fold", "tau");

  g_assert_cmpuint (folds->len, ==, 0);
  for (int row = 0; row < test_count_rows (bare); row++)
    assert_close (test_number (bare, row, "s"), 0.04666, 1e-5);
}

/* At rest z = 4(x + 1.6) and x³ + 2x² + 4x + 5.4 = I. */
static void
test_burster (void)
{
  g_autoptr (SfResult) result = test_run ("branch", test_model ("cases/burster.slowflow"),
                                          "parameter=I I=1 z0=0.9 range=0:3 uncertainty=yes");
  int confirmed = 0;

  assert_point (result, "hopf", "exact_I", 1.26986, 1e-5);
  for (int row = 0; row < test_count_rows (result); row++) {
    double x = test_number (result, row, "zr") / 4 - 1.6, current = test_number (result, row, "I");

    if (test_number (result, row, "confirmed") != 1 || *test_word (result, row, "point"))
      continue;
    assert_close (x * x * x + 2 * x * x + 4 * x + 5.4, current,
                  1e-9 + test_number (result, row, "I_uncertainty") +
                      2 * test_number (result, row, "zr_uncertainty"));
    g_assert_cmpfloat (test_number (result, row, "stable"), ==, current < 1.26986);
    confirmed += g_str_equal (test_word (result, row, "status"), "ok");
  }
  g_assert_cmpint (confirmed, >, 10);
}

static void
test_oregonator (void)
{
  g_autoptr (SfResult) result = test_run ("branch", test_model ("cases/oregonator.slowflow"),
                                          "f=2 y0=4.5e-7 z0=7e-8 delta=0.1 tskip=0.05");

  assert_pair (result, "hopf", "exact_f", 0.501069, 1.526776, 1e-6);
  for (int row = 0; row < test_count_rows (result); row++)
    g_assert_cmpfloat (fabs (test_number (result, row, "f") - test_number (result, row, "exact_f")),
                       <=, test_number (result, row, "f_uncertainty"));
}

/* The refuge of a budworm population folds at r = 2x³/(1 + x²)² if q = 2x³/(x² − 1). With a large
 * capacity q, that lies far nearer to the branch x = 0 than one step is long. */
static void
test_fold_beside_another_branch (void)
{
  for (int digits = 2; digits <= 5; digits++) {
    double x = 1 + pow (10, -digits), q = 2 * x * x * x / (x * x - 1);
    g_autofree char *model =
        g_strdup_printf ("par r=0.3\nx'=r*x*(1-x/%.17g)-x^2/(1+x^2)\ninit x=%g\n", q, q / 2);
    g_autoptr (SfResult) result = test_run ("branch", model, "range=0.1:1");

    assert_point (result, "fold", "r", 2 * x * x * x / pow (1 + x * x, 2), 1e-10);
  }
}

static void
test_locked_oscillators (void)
{
  g_autoptr (SfResult) result = test_run ("branch", test_model ("cases/kuramoto.slowflow"), "");

  assert_point (result, "fold", "exact_K", 1.272631, 1e-6);
}

static void
test_fitzhugh_nagumo (void)
{
  const char *model = test_model ("cases/fitzhugh-nagumo.ode");
  g_autoptr (SfResult) result = test_run ("branch", test_propose (model), "range=0:2");
  g_autoptr (SfResult) bare = test_run ("branch", model, "range=0.5:2");
  int first = test_number (bare, 0, "I") == 0.5 ? 0 : -1;

  assert_pair (result, "hopf", "exact_I", 0.33128134, 1.41871866, 1e-8);
  assert_close (test_number (bare, first, "w"), -0.13105968, 1e-8);
}

static void
test_corners (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", test_model ("cases/corner-fold.slowflow"), "range=-2:2");

  assert_pair (result, "fold", "exact_p", -0.5, 0.5, 1e-8);
  g_assert_cmpfloat (test_number (result, 0, "p") * test_number (result, -1, "p"), ==, -4);
}

static void
test_without_gap (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", test_model ("cases/branch-needs-gap.ode"), "range=0:300");

  assert_pair (result, "hopf", result->table->columns->pdata[0], 93.858, 212.019, 1e-3);
}

static void
test_equilibria_elsewhere (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", test_model ("cases/no-equilibrium.slowflow"), "range=-1:2");

  assert_contains (test_messages (result), "No equilibrium was found at p = 1");
  assert_point (result, "fold", "exact_p", 0, 1e-9);
  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (pow (test_number (result, row, "exact_r"), 2),
                  -test_number (result, row, "exact_p"), 1e-10);
}

static void
test_other_branch (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", "par p=-0.5\nx' = p*x - x^3\ninit x=0.1", "range=-1:4");
  SfRange extent = { 0, 0 };

  assert_point (result, "branch", "p", 0, 1e-8);
  for (int row = 0; row < test_count_rows (result); row++)
    extent = sf_range_include (extent, test_number (result, row, "x"));
  assert_close (extent.low, -2, 1e-10);
  assert_close (extent.high, 2, 1e-10);
}

/* On a ring of three, the uniform state 0 has the eigenvalues p, and p − 3 twice. */
static void
test_double_branch_point (void)
{
  g_autoptr (SfResult) result = test_run (
      "branch", "par p=-1\nu0 = u3\nu4 = u1\nu[1..3]' = u[j-1] - 2*u[j] + u[j+1] + p*u[j] - u[j]^3",
      "range=-2:4");
  double furthest = 0;

  assert_point (result, "branch", "p", 3, 1e-7);
  for (int row = 0; row < test_count_rows (result); row++)
    if (test_number (result, row, "branch") == 1)
      furthest = fmax (furthest, test_number (result, row, "p"));
  g_assert_cmpfloat (furthest, ==, 4);
}

static guint
count_points (const SfResult *result, const char *kind, const char *column)
{
  g_autoptr (GArray) values = list_points (result, kind, column);

  return values->len;
}

/* Without reactions, any even spread of the two substances is at rest. */
static void
test_family_at_one_value (void)
{
  const char *ranges[] = { "range=0:1", "range=-0.01:1" };

  for (gsize k = 0; k < G_N_ELEMENTS (ranges); k++) {
    g_autoptr (SfResult) result =
        test_run ("branch",
                  "par k=0.5\n"
                  "u1' = u2 - u1 + k*(0.1 - u1 + u1^2*v1)\nu2' = u1 - u2 + k*(0.1 - u2 + u2^2*v2)\n"
                  "v1' = v2 - v1 + k*(0.9 - u1^2*v1)\nv2' = v1 - v2 + k*(0.9 - u2^2*v2)\n"
                  "init u1=1.1, u2=0.9, v1=0.9, v2=0.9",
                  ranges[k]);

    g_assert_cmpuint (count_points (result, "fold", "k"), ==, 0);
    for (int row = 0; row < test_count_rows (result); row++)
      assert_close (test_number (result, row, "u1"), 1, 1e-6);
  }

  g_autoptr (SfResult) line = test_run ("branch", "par k=0.5\nx' = k*(1 - x)", "range=-1:1");

  assert_contains (test_messages (line), "At k = 0 the equilibria are not isolated");
}

/* A laser's field is ±1 at any pump but 0, where it may be anything. */
static void
test_singular_edge (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch",
                "par pump=0.5\ne' = 0.1*(p - e)\np' = 5*(e*d - p)\n"
                "d' = 2*(pump + 1 - d - pump*e*p)\ninit e=0.1\n@ total=200",
                "range=0:1");

  g_assert_cmpuint (count_points (result, "fold", "pump"), ==, 0);
  g_assert_null (strstr (test_messages (result), "loop"));
  assert_contains (test_messages (result), "The branch ends at pump = 0. That is the end");
}

/* The determinant is positive throughout, while the two rates come to differ by twenty decades. The
 * trace vanishes at ATP = √4.32, which is km·3/22. */
static void
test_vanishing_rate (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch",
                "par km=20\ng' = 0.36 - 0.02*g*atp\natp' = 0.04*g*atp - 6*atp/(atp + km)\n"
                "init g=10, atp=4\n@ total=600",
                "range=0:50");

  g_assert_cmpuint (count_points (result, "branch", "km"), ==, 0);
  assert_point (result, "hopf", "km", sqrt (4.32) * 22 / 3, 1e-8);
}

/* The branch p = x⁴ turns once. */
static void
test_flat_pitchfork (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", "par p=0.5\nx' = p*x - x^5\ninit x=0.5", "range=-1:1");

  g_assert_cmpuint (count_points (result, "fold", "p"), ==, 0);
  g_assert_cmpuint (count_points (result, "branch", "p"), ==, 1);
  assert_point (result, "branch", "p", 0, 1e-10);
}

static void
test_end_product (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch", "par k=1\na' = -k*a\nb' = k*a - 5*b\nc' = 10*b\ninit a=3", "range=0.5:2");

  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, "c"), 6, 1e-10);
}

/* The coarse branch nears the exact one at the rate of the gap. */
static void
test_convergence (void)
{
  const char *model = "[model]\npar p=1\nx' = 0.1*(p - y)\ny' = x - y\n[lifting]\ncoord z=1\nx = "
                      "z\ny = 0\n[restriction]\nr = x\n";
  g_autoptr (SfResult) early = test_run ("branch", model, "range=1:2 tskip=2");
  g_autoptr (SfResult) late = test_run ("branch", model, "range=1:2 tskip=12");
  double gap = sqrt (1 - 4 * 0.1), fast = (1 + gap) / 2;

  assert_close (test_number (late, 3, "exact_r"), test_number (late, 3, "p"), 1e-12);
  assert_close (
      log (test_number (early, 3, "r_uncertainty") / test_number (late, 3, "r_uncertainty")),
      10 * fast, 0.3);
}

static gboolean
is_always_due (gpointer data)
{
  return TRUE;
}

/* Every point must solve x·(p − x²) = 0. It keeps the largest number of them. */
static void
check_part (SfExactDiagram *part, gpointer data)
{
  guint *most = data, count = 0;

  for (guint b = 0; b < part->branches->len; b++) {
    const GPtrArray *points = ((const SfExactBranch *) part->branches->pdata[b])->points;

    g_assert_cmpuint (points->len, >, 0);
    for (guint k = 0; k < points->len; k++, count++) {
      const SfExactPoint *point = points->pdata[k];

      assert_close (point->state[0] * (point->parameter - pow (point->state[0], 2)), 0, 1e-9);
      g_assert_cmpint (point->kind, ==, SF_POINT_REGULAR);
    }
  }
  *most = MAX (*most, count);
}

static void
test_streaming (void)
{
  g_autoptr (SfDocument) document = test_document ("par p=0.5\nx'=x*(p-x^2)\ninit x=1\n", "");
  g_autoptr (SfCache) cache = sf_cache_new ();
  SfMapRequest request = { .model = document->model,
                           .settings = &document->settings,
                           .cache = cache };
  guint most = 0;
  g_autoptr (SfExactDiagram) diagram =
      sf_steppers_choose (document->model, &document->settings)
          ->trace_equilibria (&request, 0, (SfRange){ -1, 1 },
                              &(SfExactWatcher){ is_always_due, check_part, &most }, NULL);

  g_assert_cmpuint (diagram->branches->len, ==, 2);
  g_assert_cmpuint (most, >, ((const SfExactBranch *) diagram->branches->pdata[0])->points->len);
}

/* The rate of mode k of the second difference on the unit interval, in `cells` of equal width. */
static double
decay_rate (int k, int cells)
{
  return pow (2 * cells * sin (k * G_PI / (2 * cells)), 2);
}

/* A uniform Brusselator oscillates in mode k from b = 2 + 2·D·rate on. */
static void
test_large_hopf (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch",
                "par b=1.5\n"
                "u0=u1\nu301=u300\nv0=v1\nv301=v300\n"
                "u[1..300]'=1-(b+1)*u[j]+u[j]^2*v[j]+1800*(u[j-1]-2*u[j]+u[j+1])\n"
                "v[1..300]'=b*u[j]-u[j]^2*v[j]+1800*(v[j-1]-2*v[j]+v[j+1])\n"
                "init u[1..300]=1\ninit v[1..300]=1.4\n",
                "range=1:3");

  assert_pair (result, "hopf", "b", 2, 2 + 0.04 * decay_rate (1, 300), 1e-9);
  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, "v7"), test_number (result, row, "b"), 1e-9);
}

/* Two shared sums conserve the mean, 1/2. The uniform state loses mode k at a = rate + 3/4. */
static void
test_large_total (void)
{
  g_autoptr (SfResult) result =
      test_run ("branch",
                "par a=5\n"
                "mean=sum(1,450)of(u[i'])/450\ncubes=sum(1,450)of(u[i']^3)/450\n"
                "u0=u1\nu451=u450\n"
                "u[1..450]'=450^2*(u[j-1]-2*u[j]+u[j+1])+a*(u[j]-mean)-u[j]^3+cubes\n"
                "init u[1..450]=0.5+0.1*cos(pi*([j]-0.5)/450)\n",
                "range=0:12");

  assert_point (result, "branch", "a", decay_rate (1, 450) + 0.75, 1e-8);
}

/* A chain of phases may turn as a whole. Its first link carries all of the torque, and slips at 1.
 */
static void
test_large_symmetry (void)
{
  g_autoptr (SfResult) result = test_run ("branch",
                                          "par w=0.5\n"
                                          "p1'=w+sin(p2-p1)\n"
                                          "p2'=sin(p1-p2)+1e4*(p3-p2)\n"
                                          "p[3..419]'=1e4*(p[j-1]-2*p[j]+p[j+1])\n"
                                          "p420'=1e4*(p419-p420)\n",
                                          "range=0.4:1.2");

  assert_point (result, "fold", "w", 420.0 / 419, 1e-9);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/exact-branch/a-time-constant-makes-no-folds", test_no_false_folds);
  g_test_add_func ("/exact-branch/a-burster-loses-its-rest", test_burster);
  g_test_add_func ("/exact-branch/hopf-points-at-tiny-concentrations", test_oregonator);
  g_test_add_func ("/exact-branch/locked-oscillators-fold", test_locked_oscillators);
  g_test_add_func ("/exact-branch/a-relaxation-oscillator-has-two-hopf-points",
                   test_fitzhugh_nagumo);
  g_test_add_func ("/exact-branch/corners-are-passed", test_corners);
  g_test_add_func ("/exact-branch/needs-no-gap", test_without_gap);
  g_test_add_func ("/exact-branch/starts-where-there-are-equilibria", test_equilibria_elsewhere);
  g_test_add_func ("/exact-branch/follows-the-other-branch", test_other_branch);
  g_test_add_func ("/exact-branch/passes-a-double-eigenvalue", test_double_branch_point);
  g_test_add_func ("/exact-branch/an-end-product-keeps-the-total", test_end_product);
  g_test_add_func ("/exact-branch/the-coarse-one-converges-to-it", test_convergence);
  g_test_add_func ("/exact-branch/fold-beside-another-branch", test_fold_beside_another_branch);
  g_test_add_func ("/exact-branch/a-family-at-one-value-is-no-branch", test_family_at_one_value);
  g_test_add_func ("/exact-branch/a-flat-pitchfork-has-no-folds", test_flat_pitchfork);
  g_test_add_func ("/exact-branch/ends-at-a-singular-edge", test_singular_edge);
  g_test_add_func ("/exact-branch/a-tiny-rate-makes-no-branch-point", test_vanishing_rate);
  g_test_add_func ("/exact-branch/is-shown-while-it-grows", test_streaming);
  g_test_add_func ("/exact-branch/a-large-model-has-its-hopf-points", test_large_hopf);
  g_test_add_func ("/exact-branch/a-large-model-keeps-its-total", test_large_total);
  g_test_add_func ("/exact-branch/a-large-model-may-drift", test_large_symmetry);
  return g_test_run ();
}
