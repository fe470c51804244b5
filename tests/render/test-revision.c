/* Figures that are set up once and revised later: pins, texts, scales and legends. */
#include "base/markup-source.h"
#include "base/typeset.h"
#include "command.h"
#include "document/edit.h"
#include "document/panel-settings.h"
#include "document/pins.h"
#include "export/document-panes.h"
#include "export/export.h"

/* With k = 3 now, and pins of k = 1.1 and 2. */
static char *
make_pinned (const char *panel)
{
  char *text = g_strdup (test_model ("two-decays.slowflow"));

  for (int k = 2; k <= 3; k++) {
    sf_pins_add (&text, panel, "");

    g_autofree char *before = text;

    text = sf_edit_set_value (before, "k", k);
  }
  sf_edit_change_setting (&text, "show", panel);
  return text;
}

static void
compute (SfPanes *panes, const char *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, &error);
  g_auto (SfExportContext) context = { .cache = sf_cache_new () };

  g_assert_no_error (error);
  sf_panes_compute (panes, document, &context, &error);
  g_assert_no_error (error);
}

/* The texts of a figure, each on a line. */
static char *
list_texts (const SfPanes *panes)
{
  SfExport options = sf_export_default ();

  options.format = SF_FORMAT_SVG;
  options.has_editable_text = TRUE;

  g_autoptr (GBytes) bytes = sf_export_panes (panes->panes, panes->count, &options, NULL);
  g_autofree char *svg = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  g_autoptr (GRegex) tag = g_regex_new ("<[^>]*>", 0, 0, NULL);

  return g_regex_replace_literal (tag, strstr (svg, "<text"), -1, 0, "", 0, NULL);
}

static const SfSeries *
find_curve (const SfFigure *figure, const char *name, SfMarker marker)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (g_str_equal (series->name, name) && series->style.marker == marker &&
        series->points->len > 0)
      return series;
  }
  g_error ("There is no curve %s", name);
}

static double
measure_decay (const SfSeries *series)
{
  SfPoint a = sf_series_at (series, 10), b = sf_series_at (series, 14);

  return log (a.y / b.y) / (b.x - a.x);
}

static void
test_pins (void)
{
  g_autofree char *text = make_pinned ("convergence");
  g_auto (SfPanes) panes = { 0 };

  compute (&panes, text);

  const SfSeries *first = find_curve (panes.panes[0].figure, "pin1", SF_MARKER_CIRCLE);
  const SfSeries *second = find_curve (panes.panes[0].figure, "pin2", SF_MARKER_CIRCLE);
  g_autofree char *texts = list_texts (&panes);

  assert_close (measure_decay (first), 1.0, 1e-6);
  assert_close (measure_decay (second), 1.9, 1e-6);
  g_assert_cmpint (first->style.dash, !=, second->style.dash);
  g_assert_cmpint (first->style.colour, !=, second->style.colour);
  assert_contains (texts, "\nk = 1.1\nk = 2\nother curves: k = 3\n");
}

static void
test_same_picture (void)
{
  g_autofree char *text = make_pinned ("convergence");

  write_scratch ("pinned.slowflow", text);
  assert_succeeds (
      "for kind in png svg; do slowflow-cli portrait,convergence pinned.slowflow --size page --dpi "
      "90 --theme grey --grid no --cursor yes --text editable --title 'One # 1 | Two' --xlabel "
      "'$x_1$' --starts 0.5,0.5 "
      "--zoom '0:2,-1:1;0:20' --panel convergence.legend.pin1=slow --panel "
      "convergence.yscale=linear -o f.$kind && "
      "slowflow-cli figure f.$kind -o g.$kind && cmp f.$kind g.$kind && "
      "slowflow-cli portrait,convergence f.$kind -o g.$kind && cmp f.$kind g.$kind || exit 1; "
      "done");
  assert_succeeds (
      "slowflow-cli figure f.svg --title 'Revised' -o g.svg && grep -q '>Revised<' g.svg && "
      "grep -q '>Two<' g.svg && grep -q '>slow<' g.svg && ! grep -q '>One' g.svg");
  assert_succeeds ("slowflow-cli figure f.svg --only convergence -o g.svg && grep -q '>Two<' g.svg "
                   "&& ! grep -q '>One' g.svg");
}

static void
test_broken_pin (void)
{
  g_autofree char *text =
      g_strconcat (test_model ("two-decays.slowflow"), "[pins]\nmap.pin3:\n| x' = (\n", NULL);

  write_scratch ("broken.slowflow", text);
  assert_succeeds (
      "slowflow-cli map broken.slowflow -o a.png 2>&1 | grep -q 'Pin 3 cannot be drawn'");
}

static void
test_legend_lists_what_is_in_view (void)
{
  g_autofree char *text = test_text (test_model ("two-decays.slowflow"), "show=portrait");
  g_auto (SfPanes) whole = { 0 }, part = { 0 };

  /* The slow manifold is y = 0, and the lifting y = 1. */
  sf_panel_settings_write (&text, "portrait", "zoom", "-1:2,-1:2");
  compute (&whole, text);
  sf_panel_settings_write (&text, "portrait", "zoom", "3:4,0.5:1.5");
  sf_panel_settings_write (&text, "portrait", "legend.lifting", "lifted states");
  sf_panel_settings_write (&text, "portrait", "legend.fibres", "");
  compute (&part, text);

  g_autofree char *all = list_texts (&whole), *few = list_texts (&part);

  assert_contains (all, "slow manifold");
  assert_contains (all, "stable equilibrium");
  assert_contains (all, "stable fibres");
  g_assert_true (g_str_has_suffix (g_strchomp (few), "\nx\nlifted states"));
}

static void
test_legend_of_a_slide (void)
{
  static const char *const models[] = { "michaelis-menten-rotated", "van-der-pol",
                                        "fitzhugh-nagumo" };
  SfExport options = sf_export_default ();

  sf_export_set_size (&options, SF_SIZE_SLIDE, 2);
  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    g_autofree char *text = test_text (models[i], "show=portrait,convergence");
    g_auto (SfPanes) panes = { 0 };
    SfMargins margins[SF_MOST_PANES] = { 0 };

    compute (&panes, text);
    sf_panes_include_margins (panes.panes, panes.count, &options, margins);
    g_assert_cmpfloat (margins[0].legend, >, 0);
    g_assert_cmpfloat (margins[0].legend, <,
                       0.15 * SF_UNITS_PER_INCH * sf_export_get_inches (&options).y);
  }
}

static void
test_straight_lines_bend (void)
{
  g_autofree char *text = test_text (test_model ("two-decays.slowflow"), "show=convergence");
  g_auto (SfPanes) panes = { 0 };

  sf_panel_settings_write (&text, "convergence", "yscale", "linear");
  compute (&panes, text);

  const SfSeries *slope = find_curve (panes.panes[0].figure, "prediction", SF_MARKER_NONE);

  g_assert_false (panes.panes[0].figure->y.logarithmic);
  assert_close (measure_decay (slope), 1.0, 1e-3);
}

static void
test_editable_text (void)
{
  assert_succeeds ("draw () { slowflow-cli portrait,convergence michaelis-menten --size page "
                   "--title 'a <b> & $t_skip^2$' --text $1 -o $1.svg && "
                   "xmllint --noout $1.svg && rsvg-convert -b white -w 1200 $1.svg -o $1.png; }; "
                   "draw outlines && draw editable && "
                   "! grep -q '<text' outlines.svg && ! grep -q glyph editable.svg && grep -q '>a "
                   "&lt;b&gt; &amp; <' editable.svg && "
                   "sed '/^<text/d' editable.svg | rsvg-convert -b white -w 1200 -o none.png");

  /* Another program sets the text where its outlines are. */
  g_auto (Command) placed =
      run_command ("compare -metric AE -fuzz 50%% outlines.png editable.png null:");
  g_auto (Command) missing =
      run_command ("compare -metric AE -fuzz 50%% outlines.png none.png null:");

  g_assert_cmpfloat (g_ascii_strtod (missing.err, NULL), >, 3000);
  g_assert_cmpfloat (g_ascii_strtod (placed.err, NULL), <,
                     0.3 * g_ascii_strtod (missing.err, NULL));
}

static void
test_labels_can_be_edited (void)
{
  static const char *const labels[] = { "healing time <i>t</i><sub>skip</sub>",
                                        "<i>E</i><sup>0</sup>: slope −0.78",
                                        "‖Φ − Φ<sub><big>*</big></sub>‖ &lt; 10<sup>−3</sup>",
                                        "<i>κ</i> = 1, <i>v</i><sub>0</sub> = 2" };

  for (gsize i = 0; i < G_N_ELEMENTS (labels); i++) {
    g_autofree char *text = sf_text_from_markup (labels[i]), *again = sf_markup_from_text (text);

    g_assert_cmpstr (again, ==, labels[i]);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/revision/pins-are-computed-and-told-apart", test_pins);
  g_test_add_func ("/revision/a-reopened-figure-is-the-same-picture", test_same_picture);
  g_test_add_func ("/revision/a-broken-pin-is-named", test_broken_pin);
  g_test_add_func ("/revision/the-legend-lists-what-is-in-view", test_legend_lists_what_is_in_view);
  g_test_add_func ("/revision/the-legend-takes-little-of-a-slide", test_legend_of_a_slide);
  g_test_add_func ("/revision/straight-lines-bend-on-another-scale", test_straight_lines_bend);
  g_test_add_func ("/revision/svg-text-can-be-text", test_editable_text);
  g_test_add_func ("/revision/own-labels-come-back-from-their-text", test_labels_can_be_edited);
  return g_test_run ();
}
