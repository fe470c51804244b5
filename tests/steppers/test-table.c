/* A stepper that the program has never heard of gets the studies by its entry in the table alone.
 * closed-form-stepper.h has its map. */
#include "closed-form-stepper.h"
#include "support.h"

#define LINE test_model ("closed-form.slowflow")
#define PLANE test_model ("closed-form-plane.slowflow")

/* The solution of u′ = (1 − u²)/4 for |x| < 1. */
static double
slow_flow (double t, double x)
{
  return tanh (t / 4 + atanh (x));
}

static double
map (double t, double x)
{
  return slow_flow (t, x) + exp (-4 * t) * (1 + x) / 4;
}

static double
map_slope (double t, double x)
{
  return (1 - pow (slow_flow (t, x), 2)) / (1 - x * x) + exp (-4 * t) / 4;
}

static void
test_flow (void)
{
  g_autoptr (SfResult) healed = test_run ("flow", LINE, "tskip=0.5 derivatives=1");
  g_autoptr (SfResult) exact = test_run ("flow", LINE, "tskip=exact derivatives=2");
  g_autoptr (SfResult) equations = test_run ("flow", LINE, "stepper=auto");
  double y = test_number (healed, 0, "z"), limit = slow_flow (1, 0.5);
  double slope = (1 - limit * limit) / 0.75;

  assert_close (map (0.5, y), map (1.5, 0.5), 1e-14);
  assert_close (test_number (healed, 0, "dz/dz"), map_slope (1.5, 0.5) / map_slope (0.5, y), 1e-13);
  assert_close (test_number (exact, 0, "z"), limit, 1e-12);
  assert_close (test_number (exact, 0, "dz/dz"), slope, 1e-11);
  assert_close (test_number (exact, 0, "d2z/dz/dz"), 2 * slope * (0.5 - limit) / 0.75, 1e-10);

  /* The document's own equations give another answer, and `auto` still takes those. */
  assert_close (test_number (equations, 0, "z"), 0.5 * exp (-1), 1e-11);
}

static void
test_convergence (void)
{
  g_autoptr (SfResult) curve = test_draw ("convergence", LINE, "sweep=0:6:0.5");
  g_autoptr (SfResult) summary = test_run ("summary", LINE, "");

  g_assert_cmpstr (test_messages (curve), ==, "");
  g_assert_nonnull (curve->figure);
  g_assert_cmpint (test_count_rows (curve), ==, 13);
  for (int row = 0; row < 13; row++) {
    double t = test_number (curve, row, "tskip"), y = test_number (curve, row, "z");

    assert_close (map (t, y), map (t + 1, 0.5), 1e-14);
    assert_close (test_number (curve, row, "error0"), fabs (y - slow_flow (1, 0.5)), 1e-12);
  }
  assert_close (test_quantity (summary, "d_tan", "value"), 0.5, 1e-15);
  assert_close (test_quantity (summary, "d_tr", "value"), 4, 1e-15);

  /* The run has not quite reached the equilibrium, where d_tan is largest. */
  assert_close (test_quantity (summary, "slope0", "value"), 0.5 - 4, 0.05);
}

/* The branch is p = r², with one fold. */
static void
assert_parabola (const SfResult *result, const char *r, double tolerance)
{
  int folds = 0;

  g_assert_no_error (result->error);
  for (int row = 0; row < test_count_rows (result); row++) {
    double height = test_number (result, row, r);

    assert_close (test_number (result, row, "p"), height * height, tolerance);
    if (*test_word (result, row, "point")) {
      g_assert_cmpstr (test_word (result, row, "point"), ==, "fold");
      assert_close (height, 0, tolerance);
      folds++;
    } else
      g_assert_cmpfloat (test_number (result, row, "stable"), ==, height > 0);
  }
  g_assert_cmpint (folds, ==, 1);
}

static void
test_branch (gconstpointer stepper)
{
  g_autofree char *options = g_strconcat ("stepper=", stepper, NULL);
  g_autoptr (SfResult) result = test_draw ("branch", LINE, options);

  /* A sampled r is too large by a standard error of 5e-4, which its square doubles. */
  double tolerance = strstr (stepper, "sampled") ? 1.1e-3 : 1e-5;

  assert_parabola (result, "r", tolerance);
  assert_close (fabs (test_number (result, 0, "r")), 1, tolerance);
  assert_close (test_number (result, -1, "r"), -test_number (result, 0, "r"), tolerance);
  g_assert_nonnull (result->figure);
}

/* Its bordered Jacobian has one row more than there can be coordinates. */
static void
test_most_coordinates (void)
{
  g_autoptr (GString) text = g_string_new (NULL);

  g_string_printf (text,
                   "[model]\n"
                   "par p=0.01, eps=0.25, gap=4\n"
                   "u[1..%d]' = 0\n",
                   SF_MAX_COORDS);
  g_string_append (text, "[lifting]\n");
  for (int i = 1; i <= SF_MAX_COORDS; i++)
    g_string_append_printf (text, "coord z%d=%g\nu%d = z%d\n", i, i == 1 ? 0.1 : 1, i, i);
  g_string_append (text, "[restriction]\n");
  for (int i = 1; i <= SF_MAX_COORDS; i++)
    g_string_append_printf (text, "r%d = u%d\n", i, i);

  g_autofree char *last = g_strdup_printf ("r%d", SF_MAX_COORDS);
  g_autoptr (SfResult) result =
      test_run ("branch", text->str, "stepper=closed-form tskip=8 delta=1 range=-0.1:0.01");

  assert_parabola (result, "r1", 1e-7);
  for (int row = 0; row < test_count_rows (result); row++)
    assert_close (test_number (result, row, last), sqrt (1 + test_number (result, row, "p")), 1e-7);
}

/* Of the sampled map, with the document's 40000 samples. */
static double
standard_error (double t)
{
  return CLOSED_FORM_DEVIATION * (1 - exp (-t)) / 200;
}

static void
assert_sampled_flow (const SfResult *result, int row)
{
  double t = test_number (result, row, "tskip"), y = test_number (result, row, "z");

  /* Both sides have the same samples, so only the difference of their errors counts. */
  double difference = standard_error (t + 1) - standard_error (t);

  assert_close (map (t, y) - map (t + 1, 0.5), difference, 0.05 * difference);
  assert_close (test_number (result, row, "z_stderr") * map_slope (t, y), difference,
                0.05 * difference);
}

static void
test_sampled (void)
{
  g_autoptr (SfResult) values =
      test_draw ("map", LINE, "stepper=closed-form-sampled time=2 rows=4");
  g_autoptr (SfResult) flow = test_run ("flow", LINE, "stepper=closed-form-sampled tskip=0.5");
  g_autoptr (SfResult) curve =
      test_draw ("convergence", LINE, "stepper=closed-form-sampled sweep=0:3:0.5");

  assert_close (test_number (values, -1, "r"), map (2, 0.5) + standard_error (2), 1e-14);
  assert_close (test_number (values, -1, "r_stderr"), standard_error (2), 1e-14);
  assert_sampled_flow (flow, 0);
  g_assert_cmpint (test_count_rows (curve), ==, 7);
  for (int row = 0; row < 7; row++) {
    assert_sampled_flow (curve, row);
    assert_close (test_number (curve, row, "error0"),
                  fabs (test_number (curve, row, "z") - slow_flow (1, 0.5)), 1e-12);
  }
}

static char *
write_table (const SfResult *result)
{
  GString *text = g_string_new (NULL);

  sf_table_write_csv (result->table, 0, text);
  return g_string_free (text, FALSE);
}

/* Returns whether the study works. If it does, the equations must have had no part in that. */
static gboolean
works_or_refuses (const char *study, const char *model, const char *options)
{
  g_autofree char *other_options = g_strconcat (options, " decoy=3", NULL);
  g_autoptr (SfResult) result = test_draw (study, model, options);
  g_autoptr (SfResult) other = test_draw (study, model, other_options);
  g_autofree char *table = write_table (result);
  g_autofree char *other_table = write_table (other);

  g_test_message ("%s %s: %s", study, options, result->error ? result->error->message : "works");
  g_assert_cmpstr (table, ==, other_table);
  g_assert_cmpstr (test_messages (result), ==, test_messages (other));
  if (result->error) {
    g_assert_true (result->error->domain == SF_ERROR);
    g_assert_true (g_str_has_suffix (result->error->message, "."));
    return FALSE;
  }
  g_assert_true (sf_table_count_rows (result->table) > 0 || result->figure ||
                 result->readouts->len > 0);
  return TRUE;
}

static void
test_every_study (gconstpointer stepper)
{
  static const char *const variants[] = { "tskip=3", "tskip=exact", "method=explicit",
                                          "method=backward tskip=1", "method=constrained" };

  for (gsize k = 0; k < 2 * G_N_ELEMENTS (variants); k++) {
    const char *model = k % 2 ? PLANE : LINE;
    g_autofree char *options = g_strdup_printf ("stepper=%s %s", (char *) stepper, variants[k / 2]);

    works_or_refuses ("readout", model, options);
    for (const SfStudy *const *study = sf_studies; *study; study++) {
      gboolean works = works_or_refuses ((*study)->name, model, options);

      if ((*study)->stepper || (*study)->needs & SF_NEEDS_EQUATIONS)
        g_assert_false (works);
      if (k / 2 == 0 && sf_list_contains ("map,flow,branch,branches", (*study)->name))
        g_assert_true (works);
    }
  }
}

static void
test_refusal (void)
{
  g_autoptr (SfResult) result = test_run ("flow", "hopf", "stepper=closed-form");

  g_assert_error (result->error, SF_ERROR, SF_ERROR_INPUT);
  assert_contains (result->error->message, "is neither a parameter");
}

int
main (int argc, char **argv)
{
  static const char *const steppers[] = { "closed-form", "closed-form-sampled", "closed-form-bare",
                                          "closed-form-sampled-bare" };

  test_init (&argc, &argv);
  closed_form_steppers_add ();
  g_test_add_func ("/table/a-new-stepper-gets-the-flow", test_flow);
  g_test_add_func ("/table/its-error-falls-at-its-gap", test_convergence);
  g_test_add_func ("/table/a-branch-with-the-most-coordinates", test_most_coordinates);
  g_test_add_func ("/table/samples-need-no-ensemble", test_sampled);
  g_test_add_func ("/table/its-refusal-reaches-the-user", test_refusal);
  for (gsize i = 0; i < G_N_ELEMENTS (steppers); i++) {
    g_autofree char *branch = g_strconcat ("/table/branch-folds/", steppers[i], NULL);
    g_autofree char *every =
        g_strconcat ("/table/every-study-works-or-refuses/", steppers[i], NULL);

    g_test_add_data_func (branch, steppers[i], test_branch);
    g_test_add_data_func (every, steppers[i], test_every_study);
  }
  return g_test_run ();
}
