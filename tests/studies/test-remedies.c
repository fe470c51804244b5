/* The first warning of a result names the root cause, and its remedy takes it away. */
#include "document/edit.h"
#include "support.h"

#define RELAXATION                                                                                 \
  "[model]\nx' = 0.1*(2-x)\ny' = 5*(x-y)\n"                                                        \
  "[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = x+y\n"

#define PULSE                                                                                      \
  "[model]\nx' = -0.1*x + heav(2-t)\ny' = 5*(x-y)\n"                                               \
  "[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = x+y\n"

#define FAST_LIFTING                                                                               \
  "[model]\nx' = -0.1*x\ny' = -5*y\ninit x=1, y=1\n"                                               \
  "[lifting]\ncoord z=1\nx = 1\ny = z\n[restriction]\nr = x+y\n"

#define STIFF_NOISE                                                                                \
  "[model]\nwiener w\nx' = -40*x + w\n"                                                            \
  "[lifting]\ncoord z=1\nx = z\n[restriction]\nr = expect(x)\n"

#define ROOT_NOISE                                                                                 \
  "[model]\nwiener w\nx' = 0.1 - x + sqrt(x)*w\ninit x=0.1\n"                                      \
  "[lifting]\ncoord z=0.1\nx = z\n[restriction]\nr = expect(x)\n"

#define PARTICLES "stepper=ensemble particles=2000 time=1 rows=10 "

static SfConcern
get_first_concern (const SfResult *result)
{
  g_assert_cmpuint (result->warnings->len, >, 0);
  return g_array_index (result->warnings, SfWarning, 0).concern;
}

static void
test_settings_help (void)
{
  const struct {
    const char *study, *model, *options, *headline, *key;
  } cases[] = {
    { "portrait", RELAXATION, "tskip=1000", "Healing too long", "tskip" },
    { "portrait", RELAXATION, "tskip=1 delta=-5", "Healing too short", "tskip" },
    { "portrait", test_model ("van-der-pol.slowflow"), "", "Step δ too long", "delta" },
    { "portrait", test_model ("van-der-pol.slowflow"), "tskip=exact", "Step δ too long", "delta" },
    { "convergence", test_model ("van-der-pol.slowflow"), "", "Step δ too long", "delta" },
    { "convergence", PULSE, "", "Outside the theorem", "start" },
    { "convergence", "linear-gap", "delta=-2 sweep=0:6:1", "δ reaches back too far", "sweep" },
    { "convergence", RELAXATION, "sweep=0:600:50", "Precision is lost", "sweep" },
    { "flow", test_model ("slow-fast-map.slowflow"), "delta=1.4", "δ is not a whole step",
      "delta" },
    { "map", STIFF_NOISE, PARTICLES "step=0.01", "Time step causes bias", "step" },
    { "map", STIFF_NOISE, PARTICLES "step=0.04", "Time step too long", "step" },
    { "map", ROOT_NOISE, PARTICLES "step=0.01", "Particles are lost", "bounds" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = test_text (cases[i].model, cases[i].options);
    g_autoptr (SfResult) before = test_draw (cases[i].study, text, "");
    g_test_message ("Case %zu", i);

    SfConcern concern = get_first_concern (before);

    g_assert_cmpstr (concern.headline, ==, cases[i].headline);
    g_assert_cmpint (concern.remedy.kind, ==, SF_REMEDY_SETTING);
    g_assert_cmpstr (concern.remedy.key, ==, cases[i].key);

    g_autofree char *mended =
        sf_edit_set_entry (text, SF_SECTION_STUDY, concern.remedy.key, concern.remedy.value.text);
    g_autoptr (SfResult) after = test_draw (cases[i].study, mended, "");

    g_assert_cmpstr (test_messages (after), ==, "");
    g_assert_true (sf_figure_has_picture (after->figure));
  }
}

/* The portrait's own note tells only that no y is found. */
static void
test_cause_comes_first (void)
{
  g_autoptr (SfResult) result = test_draw ("portrait", FAST_LIFTING, "tskip=200");
  SfConcern concern = get_first_concern (result);

  g_assert_cmpstr (concern.headline, ==, "Unsuitable lifting");
  g_assert_cmpint (concern.remedy.kind, ==, SF_REMEDY_PROPOSAL);
  g_assert_cmpuint (result->warnings->len, ==, 2);
  g_assert_cmpuint (result->notes->len, ==, 1);
  g_assert_cmpstr (result->notes->pdata[0], ==,
                   g_array_index (result->warnings, SfWarning, 1).text);
}

static void
test_proposal_helps (void)
{
  static const char model[] = "[model]\nx' = -0.1*x\ny' = -5*y\ninit x=1, y=1\n";
  g_autoptr (SfResult) without = test_draw ("convergence", model, "");
  g_autoptr (SfResult) with = test_draw ("convergence", test_propose (model), "");

  g_assert_cmpint (get_first_concern (without).remedy.kind, ==, SF_REMEDY_PROPOSAL);
  g_assert_cmpuint (with->warnings->len, ==, 0);
}

static void
test_no_idle_remedy (void)
{
  g_autoptr (SfResult) blow_up = test_draw ("trajectory", "x' = x^2\ninit x=1\n", "");
  g_autoptr (SfResult) mistake = test_draw ("portrait", FAST_LIFTING, "xaxis=q");
  g_autoptr (SfResult) in_part =
      test_draw ("right-hand-side", test_model ("square-root-lifting.slowflow"), "");

  g_assert_cmpstr (get_first_concern (blow_up).headline, ==, "A run blows up");
  g_assert_cmpint (get_first_concern (blow_up).remedy.kind, ==, SF_REMEDY_NONE);
  g_assert_null (get_first_concern (mistake).headline);
  g_assert_cmpint (get_first_concern (mistake).remedy.kind, ==, SF_REMEDY_NONE);
  g_assert_cmpint (get_first_concern (in_part).rank, ==, SF_RANK_OMISSION);
  g_assert_cmpint (get_first_concern (in_part).remedy.kind, ==, SF_REMEDY_NONE);
}

/* Its start is the equilibrium, where the eigenvalues have no gap. */
static void
test_proposal_from_rest (void)
{
  g_autoptr (SfResult) result =
      test_run ("flow", test_propose ("par mu=10\nv' = w\nw' = mu*(1 - v^2)*w - v\n"), "");

  g_assert_cmpstr (test_word (result, 0, "status"), ==, "ok");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/remedies/each-setting-takes-its-warning-away", test_settings_help);
  g_test_add_func ("/remedies/the-cause-comes-before-its-consequence", test_cause_comes_first);
  g_test_add_func ("/remedies/a-missing-lifting-is-proposed", test_proposal_helps);
  g_test_add_func ("/remedies/none-is-offered-that-would-not-help", test_no_idle_remedy);
  g_test_add_func ("/remedies/a-lifting-is-proposed-beside-an-equilibrium",
                   test_proposal_from_rest);
  return g_test_run ();
}
