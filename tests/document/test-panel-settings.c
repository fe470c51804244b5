/* The sections that say how results are shown: [figure], [panels] and [pins]. */
#include "document/catalogue.h"
#include "document/panel-settings.h"
#include "document/pins.h"
#include "studies/panels.h"
#include "support.h"

static SfDocument *
compile (const char *text)
{
  g_autoptr (GError) error = NULL;
  SfDocument *document = sf_document_new (text, NULL, &error);

  g_assert_no_error (error);
  return document;
}

static void
test_any_text_comes_back (void)
{
  static const char *const pieces[] = { "\"", "#", " ", "=", "[model]", "$",
                                        "\\", "κ", "|", "a", "\t" };
  g_autoptr (GRand) random = g_rand_new_with_seed (16);
  g_autofree char *text = sf_catalogue_get ("linear-gap");

  for (int trial = 0; trial < 300; trial++) {
    g_autoptr (GString) title = g_string_new (NULL);

    for (guint k = g_rand_int (random) % 7; k > 0; k--)
      g_string_append (title, pieces[g_rand_int (random) % G_N_ELEMENTS (pieces)]);
    sf_panel_settings_write (&text, "map", "title", title->str);

    g_autoptr (SfDocument) document = compile (text);

    g_assert_cmpstr (sf_panel_settings_get (document, "map", "title"), ==, title->str);
  }
}

static void
test_taking_back_restores_the_text (void)
{
  g_auto (GStrv) names = sf_catalogue_list ();

  for (guint i = 0; names[i]; i++) {
    g_autofree char *original = sf_catalogue_get (names[i]), *text = g_strdup (original);

    sf_panel_settings_write (&text, "map", "zoom", "0:1,auto");
    g_assert_cmpuint (sf_pins_add (&text, "map", ""), ==, 1);
    sf_panel_settings_write (&text, "map", "legend.pin1", "before");
    assert_contains (text, "\nformat = 2\n");
    sf_panel_settings_write (&text, "map", "zoom", NULL);
    sf_pins_remove (&text, "map", 1);
    g_assert_cmpstr (text, ==, original);
  }
}

static void
test_pins_hold_their_state (void)
{
  g_autofree char *text =
      g_strdup ("# bare\npar a=2\nx' = -a*x + \\\n\n  y # long\ny' = -y\ndone\n");

  for (guint number = 1; number <= SF_MOST_PINS; number++)
    g_assert_cmpuint (sf_pins_add (&text, "portrait", "1:2,3:4"), ==, number);
  g_assert_cmpuint (sf_pins_add (&text, "portrait", ""), ==, 0);
  sf_pins_remove (&text, "portrait", 2);
  g_assert_cmpuint (sf_pins_add (&text, "portrait", ""), ==, 2);

  g_autoptr (GArray) pins = sf_pins_list (text);

  g_assert_cmpuint (pins->len, ==, SF_MOST_PINS);
  g_assert_cmpstr (
      g_array_index (pins, SfPinnedText, 0).text, ==,
      "par a=2\nx' = -a*x + \\\n\n  y # long\ny' = -y\ndone\n[panels]\nportrait.zoom = 1:2,3:4\n");
}

static void
test_mistakes (void)
{
  static const struct {
    const char *section;
    const char *message;
    int line;
  } cases[] = {
    { "[panels]\nportrait.titel = a", "Did you mean “title”", 4 },
    { "[panels]\ntitle = a", "such as portrait.title", 4 },
    { "[panels]\nmap.xscale = cubic", "linear, log", 4 },
    { "[panels]\nmap.zoom = 1:1", "is empty", 4 },
    { "[figure]\n\nwidht = 3in", "Did you mean “width”", 5 },
    { "[figure]\nframes = 0", "from 1 to 999", 4 },
    { "[pins]\n| x' = 1", "A pin begins", 4 },
    { "[pins]\nmap.pin7:", "up to 6", 4 },
    { "[pins]\nmap.pin1:\n| x'=1\nmap.pin1:", "stands twice", 6 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = g_strconcat ("[model]\nx' = -x\n", cases[i].section, NULL);
    g_autoptr (GError) error = NULL;

    g_assert_null (sf_document_new (text, NULL, &error));
    assert_contains (error->message, cases[i].message);
    g_assert_cmpint (sf_error_get_span (error).line, ==, cases[i].line);
  }
}

static void
test_ordered_zooms (void)
{
  g_autofree char *text = test_text ("linear-gap", "zoom=1:2,3:4;5:6");
  g_autoptr (SfDocument) before = compile (text);

  g_assert_cmpfloat (sf_panels_get_zoom (before, "portrait").y.high, ==, 4);
  g_assert_cmpfloat (sf_panels_get_zoom (before, "convergence").x.low, ==, 5);

  /* They stay with their studies when others are shown. */
  sf_panels_write_shown (&text, before, (const char *[]){ "convergence", "convergence", NULL });

  g_autoptr (SfDocument) after = compile (text);

  g_assert_cmpfloat (sf_panels_get_zoom (after, "portrait").y.high, ==, 4);
  g_assert_cmpfloat (sf_panels_get_zoom (after, "convergence").x.low, ==, 5);
  g_assert_false (sf_range_is_set (sf_panels_get_zoom (after, "convergence2").x));
}

static void
test_second_panel_alone (void)
{
  g_autofree char *text = test_text ("linear-gap", "show=map,map");

  sf_panel_settings_write (&text, "map", "title", "left");
  sf_panel_settings_write (&text, "map2", "title", "right");
  sf_pins_add (&text, "map2", "");

  g_autoptr (SfDocument) both = compile (text);

  sf_panels_show_only (&text, both, "map2");

  g_autoptr (SfDocument) alone = compile (text);

  g_assert_cmpstr (alone->settings.show, ==, "map");
  g_assert_cmpstr (sf_panel_settings_get (alone, "map", "title"), ==, "right");
  g_assert_cmpstr (g_array_index (alone->pins, SfPinnedText, 0).panel, ==, "map");
}

static void
test_frozen_sample (void)
{
  g_autofree char *text = test_read (SAMPLES "/format-2.slowflow");
  g_autoptr (SfDocument) document = compile (text);
  const SfExport *figure = &document->figure;

  g_assert_cmpuint (document->warnings->len, ==, 0);
  g_assert_true (figure->width.value == 175 && figure->width.unit == SF_UNIT_MILLIMETRE);
  g_assert_true (figure->height.value == 3.5 && figure->height.unit == SF_UNIT_INCH);
  g_assert_true (figure->dpi == 600 && figure->font_size == 8 && figure->theme == SF_THEME_GREY);
  g_assert_true (!figure->has_legend && !figure->has_grid && !figure->embeds);
  g_assert_true (figure->marks_cursor && figure->has_editable_text);
  g_assert_true (figure->frames == 12 && figure->duration == 3 && figure->gif_dpi == 100);
  g_assert_true (figure->span.low == 1 && figure->span.high == 4);
  g_assert_cmpstr (figure->animated, ==, "k");
  g_assert_cmpstr (figure->only, ==, "convergence");
  g_assert_cmpstr (sf_panel_settings_get (document, "portrait", "title"), ==, "Run # 1, \"slow\"");
  g_assert_cmpstr (sf_panel_settings_get (document, "convergence", "legend.floor"), ==, "");
  g_assert_cmpstr (sf_panel_settings_get (document, "convergence", "xscale"), ==, "log");
  g_assert_cmpfloat (sf_panels_get_zoom (document, "portrait").y.high, ==, 2);
  g_assert_cmpfloat (sf_panels_get_zoom (document, "space").camera.zoom, ==, 1.5);

  g_autoptr (SfDocument) pinned = compile (g_array_index (document->pins, SfPinnedText, 0).text);

  g_assert_cmpfloat (pinned->model->parameters.values[0], ==, 2);
}

static void
test_frozen_simulator (void)
{
  g_autofree char *text = test_read (SAMPLES "/format-2-simulator.slowflow");
  g_autoptr (SfDocument) document = compile (text);
  const SfSimulatorModel *simulator = document->model->simulator;

  g_assert_cmpuint (document->warnings->len, ==, 0);
  g_assert_cmpstr (simulator->command, ==, "./agents --size \"ten thousand\"");
  g_assert_cmpstr (simulator->name, ==, "ring");
  g_assert_true (simulator->n_inputs == 4 && simulator->n_outputs == 2);
  g_assert_true (simulator->is_random && simulator->timeout == 900);
  g_assert_true (document->settings.particles == 48 && document->settings.threads == 8);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/panel-settings/any-text-comes-back", test_any_text_comes_back);
  g_test_add_func ("/panel-settings/taking-all-back-restores-the-text",
                   test_taking_back_restores_the_text);
  g_test_add_func ("/panel-settings/pins-hold-their-state", test_pins_hold_their_state);
  g_test_add_func ("/panel-settings/mistakes-are-told-with-their-line", test_mistakes);
  g_test_add_func ("/panel-settings/zooms-of-format-1-stay-with-their-studies", test_ordered_zooms);
  g_test_add_func ("/panel-settings/a-second-panel-alone-keeps-its-settings",
                   test_second_panel_alone);
  g_test_add_func ("/panel-settings/format-2-is-read", test_frozen_sample);
  g_test_add_func ("/panel-settings/a-simulator-of-format-2-is-read", test_frozen_simulator);
  return g_test_run ();
}
