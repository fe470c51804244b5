/* Animations: their range, their still axes, and the GIF as another program reads it. */
#include "command.h"
#include "export/animation.h"

static SfAnimation *
animate (const char *settings, const char *name, const char *span, GError **error)
{
  g_autoptr (SfDocument) document = test_document (test_model ("two-decays.slowflow"), settings);
  g_auto (SfExportContext) context = { .cache = sf_cache_new () };
  SfExport options = sf_export_for_format (&document->figure, SF_FORMAT_GIF);

  g_assert_true (sf_export_set (&options, "animate", name, NULL) &&
                 sf_export_set (&options, "span", span, NULL) &&
                 sf_export_set (&options, "frames", "6", NULL));
  return sf_animation_new (document, &options, &context, error);
}

static void
test_range_of_healing_times (void)
{
  g_autoptr (SfAnimation) portrait = animate ("show=portrait", "tskip", "auto", NULL);
  g_autoptr (SfAnimation) curve = animate ("show=convergence", "tskip", "auto", NULL);

  /* The error falls as exp(−tskip): to a thousandth at 6.9, and to rounding at about 30. */
  g_assert_cmpfloat (portrait->animated.span.low, ==, 0);
  g_assert_cmpfloat (portrait->animated.span.high, ==, 7);
  assert_close (curve->animated.span.high, 30, 7);
}

static void
test_range_of_a_parameter (void)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (SfAnimation) gate = animate ("show=map", "gate", "auto", NULL);

  g_assert_cmpfloat (gate->animated.span.low, ==, 4);
  g_assert_cmpfloat (gate->animated.span.high, ==, 6);
  g_assert_null (animate ("show=map", "idle", "auto", &error));
  assert_contains (error->message, "Nothing in this figure moves");
}

static SfFrame
get_frame (const SfPane *pane)
{
  cairo_surface_t *surface = cairo_image_surface_create (CAIRO_FORMAT_RGB24, 1, 1);
  cairo_t *cr = cairo_create (surface);
  SfLook look = { .width = 500,
                  .height = 400,
                  .font_size = 12,
                  .title = pane->title,
                  .zoom = pane->zoom,
                  .least = pane->least };
  SfFrame frame;

  g_assert_true (sf_render (cr, pane->figure, &look, &frame, NULL));
  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  return frame;
}

static void
test_axes_stand_still (void)
{
  g_autoptr (SfAnimation) animation = animate ("show=portrait,map", "z", "1:21", NULL);

  for (guint k = 0; k < 2; k++) {
    SfFrame first = get_frame (&animation->frames[0].panes[k]);

    /* The map starts from x + y = z + 1. */
    g_assert_cmpfloat (k == 0 ? first.x.high : first.y.high, >, 21);
    for (guint i = 1; i < animation->count; i++) {
      SfFrame frame = get_frame (&animation->frames[i].panes[k]);

      g_assert_true (frame.x.low == first.x.low && frame.x.high == first.x.high);
      g_assert_true (frame.y.low == first.y.low && frame.y.high == first.y.high);
      g_assert_true (frame.area.x == first.area.x && frame.area.y == first.area.y);
    }
  }
  g_assert_cmpstr (animation->frames[2].panes[0].title, ==, "<i>z</i> = \u20079");
}

static void
test_gif (void)
{
  write_scratch ("decays.slowflow", test_model ("two-decays.slowflow"));
  assert_succeeds ("draw () { slowflow-cli portrait,map decays.slowflow --frames 4 --animate k "
                   "--span 1:4 --duration 2 "
                   "--width 6in --height 3in --dpi 100 -o $1; }; draw film.gif && draw film.png && "
                   "convert film.gif -coalesce read-%d.png");

  g_auto (Command) facts = run_command ("identify -format '%%w %%h %%T,' film.gif");

  g_assert_cmpstr (facts.out, ==, "600 300 50,600 300 50,600 300 50,600 300 150,");
  for (int k = 0; k < 4; k++) {
    g_auto (Command) same =
        run_command ("compare -metric AE -fuzz 12%% read-%d.png film-00%d.png null:", k, k + 1);
    g_auto (Command) other = run_command (
        "compare -metric AE -fuzz 12%% read-%d.png film-00%d.png null:", k, (k + 1) % 4 + 1);

    g_assert_cmpstr (same.err, ==, "0");
    g_assert_cmpfloat (g_ascii_strtod (other.err, NULL), >, 100);
  }
  assert_succeeds ("slowflow-cli figure film-002.png -o again.png && slowflow-cli show again.png | "
                   "grep -q 'k=2,'");
}

static void
test_failures (void)
{
  static const char *const cases[][2] = {
    { "--animate kk", "Did you mean “k”" },
    { "--span -2:1", "no frame at tskip = -2" },
    { "--duration 0", "must be positive" },
    { "--frames 1.5", "from 1 to 999" },
  };

  write_scratch ("decays.slowflow", test_model ("two-decays.slowflow"));
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Command) command = run_command (
        "slowflow-cli map decays.slowflow %s -o failed.gif; test $? = 2 && ! test -e failed.gif",
        cases[i][0]);

    assert_contains (command.err, cases[i][1]);
    g_assert_cmpint (command.status, ==, 0);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/animation/healing-runs-while-its-error-can-be-seen",
                   test_range_of_healing_times);
  g_test_add_func ("/animation/a-parameter-runs-where-something-moves", test_range_of_a_parameter);
  g_test_add_func ("/animation/axes-stand-still-and-hold-all-frames", test_axes_stand_still);
  g_test_add_func ("/animation/a-gif-holds-the-frames-that-the-files-do", test_gif);
  g_test_add_func ("/animation/bad-options-write-nothing", test_failures);
  return g_test_run ();
}
