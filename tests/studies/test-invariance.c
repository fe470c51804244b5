/* Other units, other names, another order, and variables that add nothing change no verdict.
 *
 * Each model is written out in forms that are drawn from a fixed seed, and compared with its plain
 * form. */
#include "studies/equations/proposal/proposal.h"
#include "support.h"

#define MOST_STATES 4
#define FORMS 8

/* The formulas use a, b, c and d for the variables, and p for the parameter. */
typedef struct {
  const char *name;
  const char *equations[MOST_STATES + 1];
  double start[MOST_STATES];
  double parameter;
  const char *range;
  double time;
} Model;

static const Model models[] = {
  { "enzyme",
    { "0.02*(p - a + (a + 0.5)*b)", "a - (a + 1)*b" },
    { 2, 0 },
    0.2,
    "range=0.05:0.4",
    100 },
  { "relaxation",
    { "a - a^3/3 - b + p", "0.02*(a + 0.7 - 0.8*b)" },
    { -2, 1.2 },
    0.5,
    "range=0:2",
    60 },
  { "binding",
    { "p - 5*a*b + 4*c - 0.05*a", "-5*a*b + 4.1*c", "5*a*b - 4.1*c" },
    { 3, 1, 0 },
    0.1,
    "range=0.02:0.3",
    60 },
  { "switch",
    { "0.05*(p + b - a)", "3*(c - b)", "2*(2*a^2/(1 + a^2) - c)" },
    { 2, 0.5, 0.1 },
    0.05,
    "range=-0.3:0.3",
    150 },
  { "no-gap", { "b - p*a", "-a - p*b" }, { 1, 0.5 }, 0.1, "range=-0.5:0.5", 30 },
};

typedef struct {
  double units[MOST_STATES];
  double time_unit;
  guint order[MOST_STATES];
  const char *stem;
  gboolean has_total;
  gboolean has_inert;
} Form;

static guint
count_states (const Model *model)
{
  return g_strv_length ((char **) model->equations);
}

static Form
draw_form (const Model *model, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  Form form = { { 1, 1, 1, 1 }, 1, { 0, 1, 2, 3 }, "u", FALSE, FALSE };

  if (seed == 0)
    return form;
  for (guint i = 0; i < count_states (model); i++) {
    guint other = (guint) g_rand_int_range (rand, 0, (int) i + 1);

    form.units[i] = pow (1e6, g_rand_int_range (rand, -1, 2));
    form.order[i] = form.order[other];
    form.order[other] = i;
  }
  form.time_unit = pow (1e6, g_rand_int_range (rand, -1, 2));
  form.stem = g_rand_boolean (rand) ? "Ω_long_name" : "x";
  form.has_total = g_rand_boolean (rand);
  form.has_inert = g_rand_boolean (rand);
  return form;
}

static char *
write_model (const Model *model, const Form *form)
{
  GString *text = g_string_new (NULL);

  g_string_printf (text, "par p=%g\n@ total=%g\n", model->parameter, model->time / form->time_unit);
  for (guint k = 0; k < count_states (model); k++) {
    guint i = form->order[k];
    g_autofree char *name = g_strdup_printf ("%s%u", form->stem, i);

    g_string_append_printf (text, "%c = %s/%g\n", 'a' + i, name, form->units[i]);
    g_string_append_printf (text, "%s' = %g*(%s)\n", name, form->units[i] * form->time_unit,
                            model->equations[i]);
    g_string_append_printf (text, "init %s=%g\n", name, form->units[i] * model->start[i]);
  }
  if (form->has_total)
    g_string_append_printf (text, "rest' = -%g*(%s)\ninit rest=10\n", form->time_unit,
                            model->equations[0]);
  if (form->has_inert)
    g_string_append_printf (text, "counter' = %g*(1 + a^2)\n", form->time_unit);
  return g_string_free (text, FALSE);
}

typedef struct {
  guint d;      /* 0 if no lifting is proposed */
  double along; /* the rates, in the model's own time */
  double across;
  double digits; /* of Φ_* */
  GString *points;
} Verdict;

static void
list_special_points (const Model *model, const char *text, GString *points)
{
  g_autoptr (SfResult) branch = test_run ("branch", text, model->range);
  g_autoptr (GArray) values = g_array_new (FALSE, FALSE, sizeof (double));

  for (const char *const *kind = (const char *[]){ "fold", "hopf", "branch", NULL }; *kind;
       kind++) {
    g_array_set_size (values, 0);
    for (int row = 0; row < test_count_rows (branch); row++)
      if (g_str_equal (test_word (branch, row, "point"), *kind))
        g_array_append_vals (values, &(double){ test_number (branch, row, "p") }, 1);
    g_array_sort (values, sf_compare_doubles);
    for (guint k = 0; k < values->len; k++)
      g_string_append_printf (points, "%s %.6f ", *kind, 1 + g_array_index (values, double, k));
  }
}

static Verdict
judge (const Model *model, guint32 seed)
{
  Form form = draw_form (model, seed);
  g_autofree char *text = write_model (model, &form);
  g_autoptr (SfDocument) bare = test_document (text, "");
  g_autofree char *proposal = sf_propose (bare, NULL, NULL);
  Verdict verdict = { .points = g_string_new (NULL) };

  g_test_message ("%s", proposal ? proposal : text);
  list_special_points (model, text, verdict.points);
  if (!proposal)
    return verdict;

  g_autoptr (SfDocument) document = test_document (proposal, "");
  g_autoptr (SfResult) summary = test_run ("summary", proposal, "");

  verdict.d = document->model->coords.n;
  verdict.along = test_quantity (summary, "d_tan", "value") / form.time_unit;
  verdict.across = test_quantity (summary, "d_tr", "value") / form.time_unit;
  verdict.digits =
      log10 (fabs (test_number (summary, 2, "value")) / test_number (summary, 2, "uncertainty"));
  return verdict;
}

/* The proposed points differ a little, and so do the rates there. */
static void
test_forms (gconstpointer data)
{
  const Model *model = data;
  Verdict plain = judge (model, 0);

  g_assert_cmpuint (plain.d, ==, g_str_equal (model->name, "no-gap") ? 0 : 1);
  for (guint32 seed = 1; seed <= FORMS; seed++) {
    Verdict other = judge (model, seed + FORMS * (guint32) (model - models));

    g_assert_cmpstr (other.points->str, ==, plain.points->str);
    g_assert_cmpuint (other.d, ==, plain.d);
    g_string_free (other.points, TRUE);
    if (plain.d == 0)
      continue;
    assert_close (other.across, plain.across, 0.15 * plain.across);
    assert_close (other.along, plain.along, 0.15 * plain.along);
    g_assert_cmpfloat (other.digits, >, fmin (plain.digits - 2, 10));
  }
  g_string_free (plain.points, TRUE);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (gsize k = 0; k < G_N_ELEMENTS (models); k++) {
    g_autofree char *path = g_strconcat ("/invariance/", models[k].name, NULL);

    g_test_add_data_func (path, &models[k], test_forms);
  }
  return g_test_run ();
}
