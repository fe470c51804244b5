/* The digits that the data table shows are right, against closed forms. */
#include "support.h"

#define LINEAR                                                                                     \
  "[model]\nx' = -x\ny' = -5*y\n[lifting]\ncoord z=1\nx = z\ny = 1\n[restriction]\nr = x+y\n"

#define NOISE                                                                                      \
  "[model]\nwiener w\nx' = -x + w\n[lifting]\ncoord z=5\nx = z\n[restriction]\nr = expect(x)\n"

/* It belongs to nobody. */
static const char *
show (const SfResult *result, int row, const char *name)
{
  guint column = 0;

  g_assert_true (
      g_ptr_array_find_with_equal_func (result->table->columns, name, g_str_equal, &column));
  return g_intern_string (
      sf_table_format_number (result->table, sf_table_get (result->table, (guint) row, column), 0)
          .text);
}

/* Asserts that the text is within `slack` units of its last place, and returns its digits. */
static int
count_right_digits (const char *markup, double expected, double slack)
{
  g_autoptr (GString) text = g_string_new (markup);

  if (strstr (markup, "±"))
    return 0;
  g_string_replace (text, "−", "-", 0);
  g_string_replace (text, "×10<sup>", "e", 0);

  const char *point = strchr (text->str, '.'), *exponent = strchr (text->str, 'e');
  double value = g_ascii_strtod (text->str, NULL);
  double place = (exponent ? g_ascii_strtod (exponent + 1, NULL) : 0) -
                 (point ? (double) strspn (point + 1, "0123456789") : 0);

  assert_close (value, expected, slack * pow (10, place));
  return (int) (floor (log10 (fabs (value))) - place) + 1;
}

/* Φ = x·exp(−δ) + exp(−4·tskip)·(exp(−5δ) − 1). */
static void
test_convergence (void)
{
  g_autoptr (SfResult) result = test_draw ("convergence", LINEAR, "delta=1 sweep=0:12:0.1");

  for (int row = 0; row < test_count_rows (result); row++) {
    double error = exp (-0.4 * row) * (1 - exp (-5));

    g_assert_cmpint (count_right_digits (show (result, row, "z"), exp (-1) - error, 1), >=, 9);
    g_assert_cmpint (count_right_digits (show (result, row, "error0"), error, 1), <=, 3);
  }
  g_assert_cmpstr (show (result, 3, "tskip"), ==, "0.3");
  g_assert_cmpstr (show (result, 10, "error0"), ==, "0.0182");
  assert_contains (show (result, 120, "error0"), "0 ± ");
}

static void
test_standard_errors (void)
{
  g_autoptr (SfResult) result =
      test_draw ("map", NOISE, "stepper=ensemble particles=10000 step=0.001 time=1 rows=4");

  for (int row = 1; row <= 4; row++) {
    int digits = count_right_digits (show (result, row, "r"), 5 * exp (-row / 4.0), 2);

    g_assert_cmpint (digits, >=, 2);
    g_assert_cmpint (digits, <=, 3);
    g_assert_cmpint (count_right_digits (show (result, row, "r_stderr"),
                                         test_number (result, row, "r_stderr"), 1),
                     ==, 2);
  }
}

/* From sin²(1) the logistic map goes to sin²(2ⁿ), and doubles each error. */
static void
test_chaos (void)
{
  g_autoptr (SfResult) result =
      test_draw ("trajectory", "x(t+1)=4*x*(1-x)\ninit x=0.7080734182735712\n", "time=80");

  for (int row = 1; row <= 80; row++)
    count_right_digits (show (result, row, "x"), pow (sin (pow (2, row)), 2), 1);
  g_assert_cmpint (count_right_digits (show (result, 3, "x"), pow (sin (8), 2), 1), >=, 10);
  assert_contains (show (result, 80, "x"), "±");

  /* Lorenz's model magnifies an error by exp(0.9·t). */
  g_autoptr (SfResult) lorenz = test_draw (
      "trajectory", "x'=10*(y-x)\ny'=x*(28-z)-y\nz'=x*y-8*z/3\ninit x=1\n", "time=100 rows=100");

  for (int row = 70; row <= 100; row++)
    assert_contains (show (lorenz, row, "x"), "±");
}

static void
test_oscillation (void)
{
  g_autoptr (SfResult) result =
      test_draw ("trajectory", "x'=y\ny'=-x\ninit x=1\n", "time=100 rows=100");

  for (int row = 1; row <= 100; row++)
    g_assert_cmpint (count_right_digits (show (result, row, "x"), cos (row), 1), >=, 6);
}

static void
test_unknown_uncertainty (void)
{
  g_autoptr (SfTable) table = sf_table_new ();
  g_autoptr (GString) csv = g_string_new (NULL);

  sf_table_add_column (table, "x");
  sf_table_add_number (table, -G_PI);
  sf_table_add_number (table, 3e-17);
  sf_table_add_uncertain (table, G_PI, 0.02);
  g_assert_cmpstr (sf_table_format_number (table, sf_table_get (table, 0, 0), G_PI).text, ==,
                   "−3.14159");
  g_assert_cmpstr (sf_table_format_number (table, sf_table_get (table, 1, 0), G_PI).text, ==, "0");
  g_assert_cmpstr (sf_table_format_number (table, sf_table_get (table, 2, 0), G_PI).text, ==,
                   "3.1");
  sf_table_write_csv (table, 0, csv);
  g_assert_cmpstr (csv->str, ==, "x\n-3.141592653589793\n3e-17\n3.141592653589793\n");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/digits/the-flow-and-its-error", test_convergence);
  g_test_add_func ("/digits/averages-end-at-their-standard-error", test_standard_errors);
  g_test_add_func ("/digits/chaos-loses-them", test_chaos);
  g_test_add_func ("/digits/an-oscillation-keeps-them", test_oscillation);
  g_test_add_func ("/digits/csv-keeps-all", test_unknown_uncertainty);
  return g_test_run ();
}
