/* The command line as scripts see it. The columns here are promised to them. */
#include "command.h"
#include "document/catalogue.h"

static void
test_columns (void)
{
  static const struct {
    const char *arguments, *start;
  } cases[] = {
    { "trajectory a.ode --time 2", "t,x,Y,sum\n0,1,0,1\n0.01," },
    { "map michaelis-menten --time 3", "t,r\n0,-0.1\n" },
    { "flow michaelis-menten --tskip 0", "tskip,z,status\n0,-0.08483761575164" },
    { "flow michaelis-menten --tskip=exact", "tskip,z,status\ninf,-0.0875437299993" },
    { "flow linear-gap --sweep 0:1:0.1 --set z=2 --delta 0", "tskip,z,status\n0,2,ok\n0.1," },
    { "convergence michaelis-menten --sweep 5:6:1",
      "tskip,z,error0,error1,error2,status\n5,-0.08751562972713" },
    { "portrait linear-gap", "series,piece,u,v\nfield,1," },
    { "manifold linear-gap --range 1:2", "restriction,u,v,uncertainty,status\n1," },
    { "summary linear-gap", "quantity,value,uncertainty\nd_tan,0.2" },
    { "list", "michaelis-menten-rotated\n" },
    { "show a.ode", "x'=-x" },
  };

  write_scratch ("a.ode", "x'=-x\n"
                          "Y'=x\n"
                          "init x=1\n"
                          "aux sum=x+y\n");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Command) command = run_command ("slowflow-cli %s", cases[i].arguments);

    g_assert_cmpstr (command.err, ==, "");
    g_assert_cmpint (command.status, ==, 0);
    assert_contains (command.out, cases[i].start);
    g_assert_true (g_str_has_prefix (command.out, cases[i].start));
  }
}

static void
test_last_row (void)
{
  write_scratch ("decay.ode", "par k=1\n"
                              "x'=-k*x\n"
                              "init x=1\n");

  g_auto (Command) command =
      run_command ("slowflow-cli trajectory decay.ode --time 0.7 --set K=2 | tail -n 1");
  g_autoptr (SfResult) same = test_run ("trajectory", "x'=-2*x\ninit x=1", "time=0.7");

  g_assert_true (g_str_has_prefix (command.out, "0.7,"));
  assert_close (g_ascii_strtod (command.out + 4, NULL), exp (-1.4), 1e-14);
  g_assert_cmpfloat (g_ascii_strtod (command.out + 4, NULL), ==, test_number (same, -1, "x"));
}

static void
test_failures (void)
{
  static const struct {
    const char *arguments;
    int status;
    const char *message;
  } cases[] = {
    { "check bad.slowflow", 2, "bad.slowflow:3:7: “kapa” is not defined. Did you mean “kappa”?" },
    { "flow bad.slowflow", 2, "bad.slowflow:3:7: " },
    { "flow davis-skodge", 2, "Did you mean “davis-skodje”?" },
    { "flwo linear-gap", 2, "Did you mean “flow”?" },
    { "flow linear-gap --tskp 1", 2, "Did you mean “tskip”?" },
    { "flow linear-gap --tskip -1", 2, "at least 0" },
    { "flow linear-gap --tskip", 2, "needs a value" },
    { "flow linear-gap --set gapp=2", 2, "Did you mean “gap”?" },
    { "flow linear-gap --set gap=1,5", 2, "decimal point" },
    { "flow linear-gap --output a.jpg", 2, "should end in" },
    { "portrait linear-gap --output a.png --width 1e9", 2, "too large" },
    { "summary linear-gap --output a.png", 2, "no figure" },
    { "flow blow.ode", 2, "needs a lifting" },
    { "flow", 2, "Name a model" },
    { "check .", 2, "directory" },
    { "trajectory blow.ode", 1, "blows up at t = 1" },
    { "flow linear-gap --set gap=1 --tskip exact", 1, "no spectral gap" },
    { "flow linear-gap --output missing/a.csv", 1, "could not be written" },
    { "flow linear-gap > /dev/full", 1, "could not be written" },
  };

  write_scratch ("bad.slowflow", "[model]\n"
                                 "par kappa=1\n"
                                 "x' = -kapa*x\n");
  write_scratch ("blow.ode", "x'=x^2\ninit x=1\n");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Command) command = run_command ("slowflow-cli %s", cases[i].arguments);

    assert_contains (command.err, cases[i].message);
    g_assert_cmpint (command.status, ==, cases[i].status);
  }
}

static void
test_files (void)
{
  g_auto (Command) command =
      run_command ("for e in png svg pdf csv; do slowflow-cli convergence davis-skodje --title 'a "
                   "< b & #u' --output f.$e || exit; done; "
                   "slowflow-cli convergence davis-skodje | cmp - f.csv && xmllint --noout f.svg "
                   "&& ! grep -q '<image' f.svg && head -c 4 f.pdf && head -c 4 f.png | tail -c 3");

  g_assert_cmpstr (command.err, ==, "");
  g_assert_cmpstr (command.out, ==, "%PDFPNG");
}

static void
test_built_ins (void)
{
  g_auto (GStrv) names = sf_catalogue_list ();

  g_assert_true (g_strv_contains ((const char *const *) names, "michaelis-menten"));
  for (guint i = 0; names[i]; i++) {
    g_autoptr (SfDocument) document = test_document (names[i], "");
    g_auto (Command) command = run_command (
        "slowflow-cli show %s > copy.slowflow && slowflow-cli check copy.slowflow", names[i]);

    g_assert_cmpint (command.status, ==, 0);
    g_assert_cmpstr (command.err, ==, "");
    g_assert_cmpuint (strlen (document->description), >, 80);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/cli/studies-have-their-columns", test_columns);
  g_test_add_func ("/cli/numbers-read-back-exactly", test_last_row);
  g_test_add_func ("/cli/failures-have-status-and-cause", test_failures);
  g_test_add_func ("/cli/output-writes-each-format", test_files);
  g_test_add_func ("/cli/built-ins-are-explained-documents", test_built_ins);
  return g_test_run ();
}
