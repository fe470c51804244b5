#include "document/edit.h"
#include "document/text.h"
#include "lang/lang.h"
#include "support.h"

/* The right-hand sides at the initial values, at time 2. */
static double *
evaluate_field (const char *text)
{
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (SfProgram) program = sf_program_new (document->model->field);
  double *out = g_new (double, document->model->states.n);

  sf_program_run (program, 2, document->model->states.values, out);
  return out;
}

static void
test_formulas (void)
{
  const struct {
    const char *formula;
    double value;
  } cases[] = {
    { "1 + 2*3 - 4/8", 6.5 },
    { "2^3^2", 64 },
    { "-2^2", -4 },
    { "2**-1", 0.5 },
    { "-x^2", -9 },
    { "x^-2", 1.0 / 9 },
    { "x^0.5", sqrt (3) },
    { "1+2<2*3", 1 },
    { "2*(x>1)", 2 },
    { "x<=3 & x>=3", 1 },
    { "x==2 | x!=2", 1 },
    { "not(x)", 0 },
    { "log(exp(x))", 3 },
    { "log10(1000)", 3 },
    { "heav(0)", 1 },
    { "heav(-x)", 0 },
    { "sign(-x)", -1 },
    { "mod(-1,3)", 2 },
    { "mod(7.5,x)", 1.5 },
    { "flr(-x/2)", -2 },
    { "ceil(x/2)", 2 },
    { "min(x,1)+max(x,1)", 4 },
    { "atan2(x,x)", G_PI / 4 },
    { "cos(pi)+π", G_PI - 1 },
    { "lgamma(x)", log (2) },
    { "besselj(0,0)+besseli(1,0)", 1 },
    { "if(x>2)then(t)else(1/0)", 2 },
    { "if(x<2)then(1)else(if(x<4)then(5)else(6))", 5 },
    { "sum(1,4)of(i'^2)", 30 },
    { "sum(1,2)of(i'*sum(1,3)of(i'))", 18 },
    { "sum(2,1)of(x)", 0 },
    { "1e-2 + .5 + 2.", 2.51 },
    { "X*2", 6 },
    { "x² − 2×x·1e−1", 8.4 },
    { "x⁻¹", 1.0 / 3 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = g_strdup_printf ("x' = %s\ninit x=3", cases[i].formula);
    g_autofree double *value = evaluate_field (text);

    g_test_message ("%s", cases[i].formula);
    assert_close (value[0], cases[i].value, 1e-14);
  }
}

static void
test_definitions (void)
{
  g_autofree double *values = evaluate_field ("# a comment\n"
                                              "par a=2 b = 3, ε=0.5\n"
                                              "number n=4\n"
                                              "!c = a*b\n"
                                              "f(u, a) = u*a + b\n"
                                              "later = sooner + 1\n"
                                              "sooner = x*\\\n"
                                              "  y\n"
                                              "x' = f(c, n)\n"
                                              "dY/dt = later + ε\n"
                                              "long_name′ = energy\n"
                                              "aux energy = x^2\n"
                                              "x(0)=5\n"
                                              "init y=pi/pi\n"
                                              "done\n"
                                              "this is not read");

  g_assert_cmpfloat (values[0], ==, 27);
  g_assert_cmpfloat (values[1], ==, 6.5);
  g_assert_cmpfloat (values[2], ==, 25);
}

static void
test_arrays (void)
{
  const char *text = "number n=4\n"
                     "par k[1..n]=2\n"
                     "u0=10\n"
                     "u[1..n]' = k[j]*u[j-1] + [j]\n"
                     "init u[1..n]=[j]*[j]\n"
                     "%[0..1]\n"
                     "p[j]' = p[(j+1)%2]\n"
                     "q[j]' = shift(u1, [j]+1)\n"
                     "%\n"
                     "s' = sum(0,n-1)of(shift(u1,i')) + sum(1,2)of(u[i'])\n"
                     "init p0=7";
  g_autofree double *values = evaluate_field (text);
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autofree char *names = g_strjoinv (" ", document->model->states.names);
  const double expected[] = { 21, 4, 11, 22, 0, 4, 7, 9, 35 };

  g_assert_cmpstr (names, ==, "u1 u2 u3 u4 p0 q0 p1 q1 s");
  assert_equal_arrays (values, expected);
}

static void
test_lifting_scope (void)
{
  g_autoptr (SfResult) result = test_run ("map", test_model ("shadowed-names.slowflow"), "time=0");

  g_assert_cmpfloat (test_number (result, 0, "x"), ==, 409.5);
}

static void
test_errors (void)
{
  static const struct {
    const char *text;
    int line, column;
    const char *message;
  } cases[] = {
    { "par kappa=1\nx' = -kapa*x", 2, 7, "Did you mean “kappa”?" },
    { "par ε=1\nx' = ε*x*eps", 2, 10, "Did you mean “ε”?" },
    { "x' = sinn(x)", 1, 6, "Did you mean “sin”?" },
    { "[model]\n% Van der Pol\nx'=1", 2, 1, "A comment starts with #" },
    { "x' = x.^2", 1, 7, "Operators take no dot" },
    { "x' = -x;", 1, 8, "without a semicolon" },
    { "x' = e^x", 1, 6, "exp(…)" },
    { "x' = -x + dW", 1, 11, "wiener w" },
    { "x' = -x + randn()", 1, 11, "wiener w" },
    { "y'=1\ndx = x - y", 2, 6, "dx/dt" },
    { "[model]\n"
      "x'=1\n"
      "[lifting]\n"
      "coord m=1\n"
      "x ~ normal(m, 1)\n"
      "[restriction]\n"
      "r=expect(x)",
      5, 5, "gauss(mean, variance)" },
    { "[model]\n"
      "x'=1\n"
      "[lifting]\n"
      "coord m=1\n"
      "x=m\n"
      "[restriction]\n"
      "r=mean(x)",
      7, 3, "expect(…)" },
    { "x' = 2x", 1, 7, "write 2*x" },
    { "x' = 0,5*x", 1, 6, "decimal comma" },
    { "par a=0,5\nx'=a", 1, 7, "decimal comma" },
    { "x' = (x + 1", 1, 6, "not closed" },
    { "x' = x + 1)", 1, 11, "never opened" },
    { "x' = x +", 1, 9, "ends too soon" },
    { "x' = x § 2", 1, 8, "U+00A7" },
    { "x' = max(x)", 1, 6, "takes 2 arguments, not 1" },
    { "par a=1\nx' = a(x)", 2, 6, "write a*(" },
    { "a = b\n"
      "b = a\n"
      "x' = a",
      2, 5, "in terms of itself" },
    { "f(u) = f(u)\nx' = f(x)", 1, 8, "in terms of itself" },
    { "f(u) = nothing\nx' = x", 1, 8, "not defined" },
    { "par a=1, A=2\nx'=a", 1, 10, "names ignore case" },
    { "par T=1\nx'=1", 1, 5, "is time" },
    { "!a = x\nx' = a", 1, 2, "derived parameter" },
    { "x'' = -x", 1, 3, "two equations" },
    { "x[0..2]' = x[j-1]", 1, 12, "negative" },
    { "x' = shift(x, 1)", 1, 6, "outside" },
    { "x[1..999999999]' = 1", 1, 2, "at most" },
    { "x' = sum(1,99999)of(sum(1,99999)of(1))", 1, 1, "terms" },
    { "par a=1", 1, 1, "no differential equation" },
    { "x'=1\ninit xx=1", 2, 6, "Did you mean “x”?" },
    { "[model]\n"
      "x'=1\n"
      "[liftng]\n",
      3, 2, "Did you mean “lifting”?" },
    { "[model]\n"
      "x'=1\n"
      "y'=1\n"
      "[lifting]\n"
      "coord z=1\n"
      "x=z\n"
      "[restriction]\n"
      "r=x",
      6, 1, "no value to “y”" },
    { "[model]\n"
      "fast'=1\n"
      "[lifting]\n"
      "coord z=1\n"
      "fats=z\n"
      "[restriction]\n"
      "r=fast",
      5, 1, "Did you mean “fast”?" },
    { "[model]\n"
      "x'=1\n"
      "[lifting]\n"
      "coord z=1\n"
      "x=z\n"
      "[restriction]\n"
      "r=x\n"
      "s=x",
      8, 1, "needs 1 line" },
    { "[model]\n"
      "x'=z\n"
      "[lifting]\n"
      "coord z=1\n"
      "x=z\n"
      "[restriction]\n"
      "r=x",
      2, 4, "only the lifting" },
    { "[model]\n"
      "x'=1\n"
      "[lifting]\n"
      "coord z=1\n"
      "x=z\n"
      "[restriction]\n"
      "r=x*t",
      7, 1, "time" },
    { "[model]\n"
      "x'=1\n"
      "[study]\n"
      "detla = 1",
      4, 1, "Did you mean “delta”?" },
    { "[model]\n"
      "x'=1\n"
      "[study]\n"
      "sweep = 5:1",
      4, 9, "FIRST:LAST:STEP" },
    { "[slowflow]\n"
      "format = 3\n"
      "[novelty]\n",
      2, 10, "newer version" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_test_message ("%s", cases[i].message);
    g_assert_null (sf_document_new (cases[i].text, NULL, &error));
    assert_contains (error->message, cases[i].message);
    g_assert_cmpint (sf_error_get_span (error).line, ==, cases[i].line);
    g_assert_cmpint (sf_error_get_span (error).column, ==, cases[i].column);
  }
}

static void
test_deep_nesting (void)
{
  for (const char *mark = "(-["; *mark; mark++) {
    g_autofree char *marks = g_strnfill (100000, (char) (*mark == '[' ? '(' : *mark));
    g_autofree char *text = g_strconcat ("x' = ", *mark == '[' ? "[" : "", marks, "x", NULL);
    g_autoptr (GError) error = NULL;

    g_assert_null (sf_document_new (text, NULL, &error));
    assert_contains (error->message, "nested");
  }
}

static void
test_warnings (void)
{
  g_autoptr (SfDocument) document = test_document ("a' = 1+a<2\n"
                                                   "b' = (1+a)<2 & b>0\n"
                                                   "c' = a^b^c",
                                                   "");

  g_assert_cmpuint (document->warnings->len, ==, 2);
  g_assert_cmpint (sf_error_get_span (document->warnings->pdata[0]).column, ==, 9);
  g_assert_cmpint (sf_error_get_span (document->warnings->pdata[1]).line, ==, 3);
}

static void
test_edits_keep_layout (void)
{
  g_autofree char *text = test_text ("# top\n"
                                     "[model]\n"
                                     "par  a = 1/3 , B=2   # why\n"
                                     "par c\n"
                                     "par k[1..2]=1\n"
                                     "x'=a\n"
                                     "\n"
                                     "[study]\n"
                                     "tskip =  4 # short\n",
                                     "a=0.25 b=-1e-09 c=7 k2=3 tskip=9 delta=2 k2=4");
  g_autoptr (SfDocument) document = test_document (text, "");
  const double expected[] = { 0.25, -1e-9, 7, 1, 4 };

  g_assert_cmpstr (text, ==,
                   "# top\n"
                   "[model]\n"
                   "par  a = 0.25 , B=-1e-09   # why\n"
                   "par c=7\n"
                   "par k[1..2]=1\n"
                   "x'=a\n"
                   "\n"
                   "[study]\n"
                   "tskip =  9 # short\n"
                   "delta = 2\n"
                   "\n"
                   "[set]\n"
                   "k2 = 4\n");
  assert_equal_arrays (document->model->parameters.values, expected);
}

static void
test_sections_round_trip (void)
{
  static const char *const texts[] = {
    "x'=1", "x'=1\n", "[model]", "[model]\n[lifting]\n", "[lifting]\na\n\n\n[model]\nb", ""
  };
  static const char *const bodies[] = { "p = 1", "\n# two\nlines", "" };

  for (gsize i = 0; i < G_N_ELEMENTS (texts) * G_N_ELEMENTS (bodies); i++)
    for (SfSectionId id = SF_SECTION_MODEL; id <= SF_SECTION_LIFTING; id++) {
      const char *text = texts[i / G_N_ELEMENTS (bodies)],
                 *body = bodies[i % G_N_ELEMENTS (bodies)];
      SfSectionId other = id == SF_SECTION_MODEL ? SF_SECTION_LIFTING : SF_SECTION_MODEL;
      g_autofree char *edited = sf_edit_set_section (text, id, body);
      g_autofree char *read = sf_edit_get_section (edited, id);
      g_autofree char *before = sf_edit_get_section (text, other);
      g_autofree char *after = sf_edit_get_section (edited, other);

      g_assert_cmpstr (read, ==, body);
      g_assert_cmpstr (after, ==, before);
    }
}

static void
test_encodings (void)
{
  static const char *const encodings[][2] = { { "UTF-8", "\ufeff" },
                                              { "UTF-16LE", "\ufeff" },
                                              { "UTF-16BE", "\ufeff" },
                                              { "UTF-16LE", "" },
                                              { "WINDOWS-1252", "" } };

  for (gsize i = 0; i < G_N_ELEMENTS (encodings); i++) {
    g_autofree char *saved = g_strconcat (encodings[i][1], "par µ=1\r\nx’ = µ\r# é\n", NULL);
    gsize length;
    g_autofree char *bytes = g_convert (saved, -1, encodings[i][0], "UTF-8", NULL, &length, NULL);
    g_autofree char *text = sf_text_decode (bytes, length, NULL);

    g_assert_cmpstr (text, ==, "par µ=1\nx’ = µ\n# é\n");
  }
  g_assert_null (sf_text_decode ("\177ELF\2\1\1\0\0\0", 10, NULL));
}

static void
test_format_1 (void)
{
  g_autofree char *text = test_read (SAMPLES "/format-1.slowflow");
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (SfResult) flow = test_run ("flow", text, "");

  g_assert_cmpstr (document->title, ==, "Frozen sample #1");
  g_assert_cmpstr (document->description, ==, "Never edit this file. Every release must read it.");
  g_assert_cmpuint (document->settings.sweep.count, ==, 61);
  g_assert_true (sf_document_get_slider (document, "EPS", 0).logarithmic);
  assert_close (test_number (flow, 0, "z"), -0.01668806197280658, 1e-13);
}

/* Whatever values are written into a document, saving and loading gives them back to the bit. */
static void
test_round_trip (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  g_autofree char *path = test_path ("round.slowflow");
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autofree char *text = test_text ("hopf", "");

  for (int k = 0; k < 60; k++) {
    const char *name =
        (const char *[]){ "mu", "EPS", "omega", "a", "b" }[g_rand_int_range (random, 0, 5)];
    double wanted =
               ldexp (g_rand_double_range (random, -1, 1), g_rand_int_range (random, -300, 300)),
           value = 0;
    g_autofree char *edited = sf_edit_set_value (text, name, wanted);

    g_assert_true (sf_file_replace (file, edited, strlen (edited), NULL));
    g_free (text);
    text = sf_text_load (file, NULL, NULL);
    g_assert_cmpstr (text, ==, edited);

    g_autoptr (SfDocument) document = test_document (text, "");

    g_assert_true (sf_model_get_value (document->model, name, &value, NULL));
    g_assert_cmpfloat (value, ==, wanted);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/language/formulas-have-their-values", test_formulas);
  g_test_add_func ("/language/every-kind-of-definition-is-read", test_definitions);
  g_test_add_func ("/language/arrays-sums-and-shifts-expand", test_arrays);
  g_test_add_func ("/language/lifting-sees-lifted-values", test_lifting_scope);
  g_test_add_func ("/language/errors-give-place-and-cause", test_errors);
  g_test_add_func ("/language/deep-nesting-is-refused", test_deep_nesting);
  g_test_add_func ("/language/surprising-precedence-is-flagged", test_warnings);
  g_test_add_func ("/language/edits-keep-comments-and-layout", test_edits_keep_layout);
  g_test_add_func ("/language/sections-read-back-as-written", test_sections_round_trip);
  g_test_add_func ("/language/encodings-give-one-text", test_encodings);
  g_test_add_func ("/language/format-1-still-opens", test_format_1);
  g_test_add_func ("/language/saving-and-loading-keeps-every-bit", test_round_trip);
  return g_test_run ();
}
