/* Properties of compiled formulas, on seeded random expressions. */
#include "base/vector-math.h"
#include "lang/lang.h"
#include "support.h"

#define TRIALS 300

/* Every operation is kept within its domain, and away from its kinks. */
static void
append_formula (GString *text, GRand *rand, int depth)
{
  static const char *const leaves[] = { "x", "y", "x", "y", "a", "0.7", "2", "t" };
  static const char *const shapes[] = {
    "(@+@)",
    "(@-@)",
    "(@*@)",
    "(@*@-@)",
    "(@-@*@)",
    "(@/(2+sin(@)))",
    "(-@)",
    "(sin(@)^3)",
    "((2+cos(@))^sin(@))",
    "((2+cos(@))^(-a))",
    "sqrt(1+@^2)",
    "exp(sin(@))",
    "log(2+sin(@))",
    "log10(2+cos(@))",
    "tan(sin(@))",
    "asin(sin(@)/2)",
    "acos(cos(@)/2)",
    "atan(@)",
    "atan2(@,2+sin(@))",
    "sinh(sin(@))",
    "cosh(sin(@))",
    "tanh(@)",
    "asinh(@)",
    "acosh(3+sin(@))",
    "atanh(sin(@)/2)",
    "erf(@)",
    "erfc(@)",
    "lgamma(2+sin(@))",
    "besselj(1,@)",
    "besseli(2,sin(@))",
    "bessely(0,2+sin(@))",
    "abs(sin(@)-2)",
    "min(sin(@),2+cos(@))",
    "max(sin(@),2+cos(@))",
    "if(x>5)then(@)else(@)",
    "mod(7+sin(@),5)",
  };

  if (depth == 0) {
    g_string_append (text, leaves[g_rand_int_range (rand, 0, G_N_ELEMENTS (leaves))]);
    return;
  }
  for (const char *p = shapes[g_rand_int_range (rand, 0, G_N_ELEMENTS (shapes))]; *p; p++)
    if (*p == '@')
      append_formula (text, rand, g_rand_int_range (rand, 0, depth));
    else
      g_string_append_c (text, *p);
}

static SfDocument *
random_document (GRand *rand)
{
  g_autoptr (GString) text = g_string_new ("par a=1.3\nx' = ");

  append_formula (text, rand, 4);
  g_string_append (text, "\ny' = ");
  append_formula (text, rand, 4);
  return test_document (text->str, "");
}

static void
test_derivatives (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  const double h = 1e-5;

  for (int trial = 0; trial < TRIALS; trial++) {
    g_autoptr (SfDocument) document = random_document (rand);
    g_autoptr (SfProgram) program = sf_program_new_derivative (document->model->field, 2, 2);
    double x[] = { g_rand_double_range (rand, -1, 1), g_rand_double_range (rand, -1, 1) }, in[12],
           out[3][12];

    for (guint a = 0; a < 2; a++) {
      for (int k = 0; k < 3; k++) {
        sf_jet_seed (x, 2, 2, in);
        in[a] += (k - 1) * h;
        sf_program_run (program, 0.4, in, out[k]);
      }
      for (gsize i = 0; i < 2; i++) {
        double first = out[1][(gsize) 2 * (1 + a) + i];

        assert_close (first, (out[2][i] - out[0][i]) / (2 * h), 1e-6 * (1 + fabs (first)));
        for (guint b = 0; b < 2; b++) {
          gsize slope = (gsize) 2 * (1 + b) + i;
          double second = out[1][(gsize) 2 * sf_block_of_pair (2, a, b) + i];

          assert_close (second, (out[2][slope] - out[0][slope]) / (2 * h),
                        1e-5 * (1 + fabs (second)));
        }
      }
    }
  }
}

static void
test_lanes (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (int trial = 0; trial < TRIALS; trial++) {
    g_autoptr (SfDocument) document = random_document (rand);
    g_autoptr (SfProgram) program = sf_program_new_derivative (document->model->field, 1, 1);
    g_autoptr (SfLanes) lanes = sf_lanes_new (program);

    for (guint i = 0; i < 4 * SF_LANES; i++)
      sf_lanes_input (lanes, i % 4)[i / 4] = g_rand_double_range (rand, -1, 1);
    sf_lanes_run (lanes, 0.4);
    for (guint lane = 0; lane < SF_LANES; lane += 15) {
      double in[4], out[4];

      for (guint i = 0; i < 4; i++)
        in[i] = sf_lanes_input (lanes, i)[lane];
      sf_program_run (program, 0.4, in, out);
      for (guint i = 0; i < 4; i++)
        assert_close (sf_lanes_output (lanes, i)[lane], out[i], 1e-12 * (1 + fabs (out[i])));
    }

    g_autofree double *widest = g_memdup2 (sf_lanes_output (lanes, 2), SF_LANES * sizeof (double));

    for (SfVectors vectors = SF_VECTORS_PORTABLE; vectors <= SF_VECTORS_AVX512; vectors++) {
      sf_vectors_limit (vectors);
      sf_lanes_run (lanes, 0.4);
      for (guint lane = 0; lane < SF_LANES; lane++)
        g_assert_cmpfloat (sf_lanes_output (lanes, 2)[lane], ==, widest[lane]);
    }
  }
}

static void
test_elementary (void)
{
  static const double special[] = { 0,    -1,  1,      1e-320,   709.7,     711, -745,
                                    -800, 1e6, -1e300, INFINITY, -INFINITY, NAN };
  g_autoptr (SfDocument) document = test_document ("x'=exp(x)\n"
                                                   "a'=log(x)\n"
                                                   "b'=sin(x)\n"
                                                   "c'=cos(x)\n"
                                                   "e'=tanh(x)",
                                                   "");
  g_autoptr (SfProgram) program = sf_program_new (document->model->field);
  g_autoptr (SfLanes) lanes = sf_lanes_new (program);
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);

  for (int trial = 0; trial < 200; trial++) {
    double *in = sf_lanes_input (lanes, 0), out[5];

    for (guint lane = 0; lane < SF_LANES; lane++)
      in[lane] = trial == 0 ? special[lane % G_N_ELEMENTS (special)]
                            : g_rand_double_range (rand, -1, 1) * pow (10, trial % 10 - 4);
    sf_lanes_run (lanes, 0);
    for (guint lane = 0; lane < SF_LANES; lane++) {
      sf_program_run (program, 0, (double[5]){ in[lane] }, out);
      for (guint i = 0; i < 5; i++)
        if (isfinite (out[i]))
          assert_close (sf_lanes_output (lanes, i)[lane], out[i],
                        3 * DBL_EPSILON * fabs (out[i]) + 1e-322);
        else
          g_assert_true (sf_lanes_output (lanes, i)[lane] == out[i] ||
                         (isnan (out[i]) && isnan (sf_lanes_output (lanes, i)[lane])));
    }
  }
}

static guint
count_instructions (const char *text, guint order)
{
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (SfProgram) program = sf_program_new_derivative (document->model->field, 1, order);

  return program->n_instructions;
}

static void
test_sharing (void)
{
  /* One sum, one sine, and the product with what parameters alone give. */
  g_assert_cmpuint (count_instructions ("par a=2\n"
                                        "x' = sin(x+y)*exp(a^a)\n"
                                        "y' = sin(y+x)",
                                        0),
                    ==, 3);
}

static void
test_linear_growth (void)
{
  guint small = count_instructions ("u0=0\nu[1..100]' = u[j-1]*tanh(u[j])", 2),
        large = count_instructions ("u0=0\nu[1..1000]' = u[j-1]*tanh(u[j])", 2);

  assert_close ((double) large / small, 10, 0.2);
}

static void
test_idle_direction (void)
{
  g_autoptr (SfDocument) document = test_document ("par n=1\n"
                                                   "x' = sqrt(x) + y\n"
                                                   "y' = x^n",
                                                   "");
  g_autoptr (SfProgram) program = sf_program_new_derivative (document->model->field, 1, 2);
  double out[6];

  sf_program_run (program, 0, (double[]){ 0, 1, 0, 1, 0, 0 }, out);
  assert_equal_arrays (out, ((double[]){ 1, 0, 1, 0, 0, 0 }));
}

/* Arrays of every length around a multiple of the vectors', with neighbours, factors that differ
 * from point to point, a mean field, and every kind of operation. */
static SfDocument *
array_document (int n)
{
  g_autofree char *text = g_strdup_printf (
      "number n=%d\n"
      "par a=1.3\n"
      "mean=sum(1,n)of(u[i'])/n\n"
      "u[1..n]'=a*(u[j%%n+1]-u[j])*u[j]+tanh(u[j]-1)/(2+[j])-exp(-u[j%%n+1])*sin([j]*u[j])"
      "+max(u[j],0.5)*mean+log(u[j])+atan(u[j])\n",
      n);

  return test_document (text, "");
}

static void
test_arrays (void)
{
  for (int n = 5; n <= 42; n++) {
    g_autoptr (SfDocument) document = array_document (n);
    g_autoptr (SfProgram) program = sf_program_new (document->model->field);
    double u[42], out[42], mean = 0;

    for (int i = 0; i < n; i++)
      mean += (u[i] = 1.1 + sin (i * i)) / n;
    g_assert_true (n < 32 || program->arrays);
    sf_program_run (program, 0, u, out);
    for (int i = 0; i < n; i++) {
      double x = u[i], next = u[(i + 1) % n];

      assert_close (out[i],
                    1.3 * (next - x) * x + tanh (x - 1) / (3 + i) -
                        exp (-next) * sin ((i + 1) * x) + fmax (x, 0.5) * mean + log (x) + atan (x),
                    1e-14);
    }
  }
}

static void
assert_same_bits (const double *values, const double *expected, gsize n)
{
  for (gsize i = 0; i < n; i++)
    if (!isnan (values[i]) || !isnan (expected[i]))
      g_assert_cmphex (sf_bits_of (values[i]), ==, sf_bits_of (expected[i]));
}

static double
draw_input (GRand *rand, gboolean is_special)
{
  static const double special[] = { 0, -0.0, 1, -1, 0.5, 1e-320, INFINITY, -INFINITY, NAN };

  return is_special ? special[g_rand_int_range (rand, 0, G_N_ELEMENTS (special))]
                    : g_rand_double_range (rand, 0.1, 2);
}

static void
compare_native_program (const SfFormulas *formulas, GRand *rand, gboolean is_special)
{
  g_autoptr (SfProgram) interpreted = sf_program_new (formulas);
  g_autoptr (SfProgram) native = sf_program_new (formulas);
  gsize n = formulas->n_inputs, m = formulas->n_outputs;
  g_autofree double *in = g_new0 (double, n + 2 * m);

  g_assert_true (sf_program_make_native (native));
  for (int run = 0; run < (is_special ? 400 : 2); run++) {
    for (gsize i = 0; i < n; i++)
      in[i] = draw_input (rand, is_special);
    sf_program_run (interpreted, run, in, in + n);
    sf_program_run (native, run, in, in + n + m);
    assert_same_bits (in + n + m, in + n, m);
  }
  g_assert_null (interpreted->native);

  /* In place. */
  sf_program_run (interpreted, 0, in, in + n + m);
  sf_program_run (native, 0, in, in);
  assert_same_bits (in, in + n + m, m);
}

static void
compare_native_lanes (const SfFormulas *formulas, GRand *rand, gboolean is_special)
{
  g_autoptr (SfProgram) program = sf_program_new (formulas);
  g_autoptr (SfLanes) interpreted = sf_lanes_new (program);
  g_autoptr (SfLanes) native = sf_lanes_new (program);

  g_assert_true (sf_lanes_make_native (native));
  for (guint i = 0; i < program->n_inputs; i++)
    SF_FOR_LANES (lane)
      sf_lanes_input (native, i)[lane] = sf_lanes_input (interpreted, i)[lane] =
          draw_input (rand, is_special);
  sf_lanes_run (interpreted, 0.4);
  sf_lanes_run (native, 0.4);
  for (guint i = 0; i < program->n_outputs; i++)
    assert_same_bits (sf_lanes_output (native, i), sf_lanes_output (interpreted, i), SF_LANES);
}

static void
compare_native (const SfDocument *document, guint order, GRand *rand, gboolean is_special)
{
  g_autoptr (SfFormulas) formulas = sf_formulas_differentiate (document->model->field, 2, order);

  for (SfVectors vectors = SF_VECTORS_AVX2; vectors <= SF_VECTORS_AVX512; vectors++) {
    sf_vectors_limit (vectors);
    compare_native_program (formulas, rand, is_special);
    compare_native_lanes (formulas, rand, is_special);
  }
}

static void
test_native (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  g_autoptr (SfDocument) choices = test_document ("x'=min(x,y)\n"
                                                  "y'=max(x,y)\n"
                                                  "a'=x<y\n"
                                                  "b'=x<=y\n"
                                                  "c'=x==y\n"
                                                  "d'=if(x)then(y)else(a)\n"
                                                  "e'=-abs(x)\n"
                                                  "f'=sqrt(x)/y\n"
                                                  "g'=x\n"
                                                  "h'=2\n"
                                                  "k'=min(x,y)",
                                                  "");

  if (sf_vectors () == SF_VECTORS_PORTABLE) {
    g_test_skip ("There is no machine code for this processor");
    return;
  }
  compare_native (choices, 0, rand, TRUE);
  compare_native (choices, 1, rand, TRUE);
  for (guint trial = 0; trial < TRIALS; trial++) {
    g_autoptr (SfDocument) document = random_document (rand);

    compare_native (document, trial % 3, rand, FALSE);
  }
  for (guint n = 5; n <= 30; n++) {
    g_autoptr (SfDocument) document = array_document ((int) n);

    compare_native (document, n % 2, rand, FALSE);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/program/derivatives-match-differences", test_derivatives);
  g_test_add_func ("/program/lanes-match-scalar-evaluation", test_lanes);
  g_test_add_func ("/program/subexpressions-are-shared", test_sharing);
  g_test_add_func ("/program/derivatives-grow-linearly-with-the-model", test_linear_growth);
  g_test_add_func ("/program/infinite-slope-in-an-idle-direction-is-harmless", test_idle_direction);
  g_test_add_func ("/program/vector-functions-match-the-c-library", test_elementary);
  g_test_add_func ("/program/arrays-match-plain-c", test_arrays);
  g_test_add_func ("/program/machine-code-gives-the-interpreters-bits", test_native);
  return g_test_run ();
}
