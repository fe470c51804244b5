/* What sliders say of themselves, their ranges, and the fixes that are offered for mistakes. */
#include "document/catalogue.h"
#include "document/edit.h"
#include "document/sliders.h"
#include "support.h"

static void
test_descriptions (void)
{
  const struct {
    const char *lines;
    const char *expected; /* of all parameters, between | */
  } cases[] = {
    { "par a=1 # growth rate, per day", "growth rate, per day" },
    { "par a=1, b=2 # growth, decay", "growth|decay" },
    { "par a=1, b=2 # growth, per day; decay (fast, too)", "growth, per day|decay (fast, too)" },
    { "par a=1, b=2 # rates", "rates|rates" },
    { "par a=1, b=2 # b: decay, a: growth", "growth|decay" },
    { "par a=1, b=2 # b is the decay", "|the decay" },
    { "# a: growth, per day\n# B - decay\npar a=1, b=2", "growth, per day|decay" },
    { "# growth rate\npar a=1", "growth rate" },
    { "% growth rate\np a=1", "growth rate" },
    { "p a=1 % growth rate", "growth rate" },
    { "par a=1[0,2] # switch (1 = on)", "switch (1 = on)" },
    { "par k[1..2]=1 # couplings", "couplings|couplings" },
    { "par a=1, \\\n b=2 # decay", "decay|decay" },
    { "# Größe\npar a=1", "Größe" },
    { "par a=1 # 0.5", "" },
    { "par a=1 # a=0.5", "" },
    { "#par a=2\npar a=1", "" },
    { "# Parameters\npar a=1", "" },
    { "### Sodium current\npar a=1", "" },
    { "# -- Leak --\npar a=1", "" },
    { "# conductances\npar a=1\npar b=2", "|" },
    { "# conductances\npar a=1, b=2", "|" },
    { "# From a paper\n# of long ago\npar a=1", "" },
    { "# growth\n\npar a=1", "" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = g_strconcat ("x'=-x\n", cases[i].lines, NULL);
    g_autoptr (SfDocument) document = test_document (text, "");
    g_autofree char *all = g_strjoinv ("|", document->model->parameters.descriptions);

    g_test_message ("%s", cases[i].lines);
    g_assert_cmpstr (all, ==, cases[i].expected);
  }
}

static void
test_built_in_descriptions (void)
{
  g_auto (GStrv) names = sf_catalogue_list ();

  g_assert_nonnull (names[0]);
  for (guint k = 0; names[k]; k++) {
    g_autoptr (SfDocument) document = test_document (names[k], "");
    const SfModel *model = document->model;

    g_test_message ("%s", names[k]);
    g_assert_false (g_strv_contains ((const char *const *) model->parameters.descriptions, ""));
    g_assert_false (g_strv_contains ((const char *const *) model->coords.descriptions, ""));
    g_assert_cmpuint (document->warnings->len, ==, 0);
  }
}

/* NULL if there is no such fix, or if it cannot be applied. */
static char *
apply_fix (const char *text, guint index)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, &error);

  g_assert_null (document);

  const SfFix *fix = sf_error_get_fix (error, index);

  return fix ? sf_edit_apply_fix (text, error, fix) : NULL;
}

static void
test_formula_fixes (void)
{
  static const char *const cases[][2] = {
    { "mu(1-x^2)y - x", "mu*(1-x^2)*y - x" },
    { "1 - a(1 - 2x)y # note", "1 - a*(1 - 2*x)*y # note" },
    { "a y", "a*y" },
    { "2x", "2*x" },
    { "2xy + 1", "2*x*y + 1" },
    { "xy", "x*y" },
    { "1 - bx", "1 - b*x" },
    { "epsx", "eps*x" },
    { "1/xy", "1/(x*y)" },
    { "x - x3/3", "x - x^3/3" },
    { "x² y", "x²*y" },
    { "ax(1-x)", "a*x*(1-x)" },
    { "tau(1-x)", "tau*(1-x)" },
    { "xsin(y)", "x*sin(y)" },
    { "2 exp(x)ln(y)", "2*exp(x)*ln(y)" },
    { "if(x>1)then(2x)else(1)", "if(x>1)then(2*x)else(1)" },
    { "sin x + 1", "sin(x) + 1" },
    { "sinx", "sin(x)" },
    { "e^-x", "exp(-x)" },
    { "e^(x/2)", "exp(x/2)" },
    { "sinn(x)", "sin(x)" },
    { "kapa*x", "kappa*x" },
    { "x(t)", "x" },
    { "a*(x - 1 # note", "a*(x - 1) # note" },
    { "sin(x", "sin(x)" },
    { "sin(x))", "sin(x)" },
    { "0,5*x", "0.5*x" },
    { "x;", "x" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const char *start = "[model]\npar a=1, kappa=2\nx' = y\ny' = ";
    g_autofree char *text = g_strconcat (start, cases[i][0], NULL);
    g_autofree char *expected = g_strconcat (start, cases[i][1], NULL);
    g_autofree char *fixed = apply_fix (text, 0);

    g_assert_cmpstr (fixed, ==, expected);
  }
}

#define FITTING "[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = x + y\n"

static void
test_document_fixes (void)
{
  const struct {
    const char *text;
    guint index;
    const char *expected;
  } cases[] = {
    { "x' = a - b*x", 0, "par a=1, b=1\nx' = a - b*x" },
    { "par c=2 # rate\nx' = eps*c\ny' = k*x", 0,
      "par c=2 # rate\npar eps=0.01, k=1\nx' = eps*c\ny' = k*x" },
    { "x' = a\npar c=2", 0, "x' = a\npar c=2\npar a=1" },
    { "f(u) = u*k\nx' = a*f(x)", 0, "par a=1, k=1\nf(u) = u*k\nx' = a*f(x)" },
    { "v' = v1 + v2 + v3", 1, "par v1=1, v2=1, v3=1\nv' = v1 + v2 + v3" },

    /* Names that have a likelier meaning are declared only on their own. */
    { "par kappa=1\nw' = a - bw - kapa", 0, "par kappa=1\npar a=1\nw' = a - bw - kapa" },
    { "w' = bw + a", 1, "par bw=1\nw' = bw + a" },

    { "[model]\nx'=1\n[lifting]\ncoord z=1\nx = z + c\n[restriction]\nr = d*x", 0,
      "[model]\nx'=1\n[lifting]\ncoord z=1\npar c=1\nx = z + c\n[restriction]\nr = d*x" },
    { "[model]\nx'=1\n[lifting]\ncoord z=1\nx = z\n[restriction]\nr = d*x", 0,
      "[model]\nx'=1\n[lifting]\ncoord z=1\nx = z\n[restriction]\npar d=1\nr = d*x" },
    { "[model]\nx'=1\ny'=1\nw'=1\ninit w=3\n" FITTING, 1,
      "[model]\nx'=1\ny'=1\nw'=1\ninit w=3\n[lifting]\ncoord z=1\nx = z\ny = 0\nw = 3\n"
      "[restriction]\nr = x + y\n" },
    { "v'=1\ninit x=1, y=2 # old\nw'=1", 0, "v'=1\nw'=1" },
    { "v'=1\ninit v=1, y=2", 0, "v'=1\ninit v=1" },
    { "v'=1\ninit y=2, v=1", 0, "v'=1\ninit v=1" },
    { "[model]\nx'=1\n[study]\ndleta = 2", 0, "[model]\nx'=1\n[study]\ndelta = 2" },

    /* These have none that is sure to be meant. */
    { "u[1..3]' = uu[j]", 0, NULL },
    { "x' = 1 000", 0, NULL },
    { "x' = 2*1 - x)*3", 0, NULL },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *fixed = apply_fix (cases[i].text, cases[i].index);

    g_assert_cmpstr (fixed, ==, cases[i].expected);
  }
}

static gboolean
offers_lifting (const char *model, const char *rest)
{
  g_autofree char *text = g_strconcat ("[model]\n", model, "\n", rest, NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, &error);
  const SfFix *fix;

  g_assert_null (document);
  for (guint k = 0; (fix = sf_error_get_fix (error, k)); k++)
    if (fix->kind == SF_FIX_LIFTING)
      return TRUE;
  return FALSE;
}

static void
test_misfit (void)
{
  g_assert_true (offers_lifting ("v'=1\nw'=1", FITTING));
  g_assert_true (offers_lifting ("x1'=1\nx2'=1", FITTING));
  g_assert_true (offers_lifting ("x'=1", FITTING));
  g_assert_true (offers_lifting ("par y=1\nx'=y", FITTING));
  g_assert_true (offers_lifting ("wiener n\nx'=n\ny'=1", FITTING));
  g_assert_false (offers_lifting ("x'=q\ny'=1", FITTING));
  g_assert_false (offers_lifting ("x'=1\ny'=1", FITTING "s = 2x"));
}

static void
test_unknown_slider (void)
{
  const char *text =
      "[model]\npar kappa=1\nx'=-x\n[sliders]\ndelta = 0:1\nkapa = 0:2\ntskip = 0:3\n";
  g_autoptr (SfDocument) document = test_document (text, "");

  g_assert_cmpuint (document->warnings->len, ==, 1);

  const GError *warning = document->warnings->pdata[0];
  g_autofree char *spelt = sf_edit_apply_fix (text, warning, sf_error_get_fix (warning, 0));
  g_autofree char *removed = sf_edit_apply_fix (text, warning, sf_error_get_fix (warning, 1));

  g_assert_cmpint (sf_error_get_span (warning).line, ==, 6);
  assert_contains (warning->message, "Did you mean “kappa”?");
  assert_contains (spelt, "0:1\nkappa = 0:2\ntskip");
  assert_contains (removed, "0:1\ntskip");
}

static void
test_sweep (void)
{
  const struct {
    SfRange range;
    guint points;
    gboolean is_discrete;
    const char *expected;
  } cases[] = {
    { { 0, 30 }, 61, FALSE, "sweep = 0:30:0.5" },
    { { 0.1, 0.7 }, 11, FALSE, "sweep = 0.1:0.7:0.06" },
    { { 0, 7 }, 13, FALSE, "sweep = 0:7:0.7" },
    { { 0, G_PI }, 5, FALSE, "sweep = 0:3.141592653589793:0.7853981633974483" },
    { { 0, 9.5 }, 61, TRUE, "sweep = 0:10:1" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = sf_sliders_write_sweep ("[study]\nsweep = 0:1\n", cases[i].range,
                                                    cases[i].points, cases[i].is_discrete);
    g_autofree char *study = sf_edit_get_section (text, SF_SECTION_STUDY);

    g_assert_cmpstr (study, ==, cases[i].expected);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/parameters/comments-describe-them", test_descriptions);
  g_test_add_func ("/parameters/built-in-ones-are-all-described", test_built_in_descriptions);
  g_test_add_func ("/parameters/slips-in-a-formula-have-fixes", test_formula_fixes);
  g_test_add_func ("/parameters/fixes-declare-and-remove", test_document_fixes);
  g_test_add_func ("/parameters/a-lifting-that-does-not-fit-is-told-from-a-slip", test_misfit);
  g_test_add_func ("/parameters/an-unknown-slider-gets-a-warning", test_unknown_slider);
  g_test_add_func ("/parameters/a-new-sweep-ends-where-it-is-asked-to", test_sweep);
  return g_test_run ();
}
