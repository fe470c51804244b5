#include "base/names.h"
#include "base/typeset.h"
#include "export/export.h"
#include "support.h"

static cairo_status_t
read_bytes (void *cursor, unsigned char *data, unsigned int length)
{
  memcpy (data, *(const guchar **) cursor, length);
  *(const guchar **) cursor += length;
  return CAIRO_STATUS_SUCCESS;
}

static void
test_png_size (void)
{
  g_autoptr (SfResult) result = test_draw ("convergence", "linear-gap", "");
  SfExport options = sf_export_default ();

  g_assert_true (sf_export_set (&options, "width", "4in", NULL) &&
                 sf_export_set (&options, "height", "500px", NULL) &&
                 sf_export_set (&options, "dpi", "127", NULL));

  g_autoptr (GBytes) png = sf_export (result, &options, NULL);
  const guchar *cursor = g_bytes_get_data (png, NULL);

  /* 127 dots to the inch are 5000 to the metre. */
  g_assert_nonnull (memmem (cursor, 100, "pHYs\0\0\x13\x88\0\0\x13\x88\1", 13));

  cairo_surface_t *image = cairo_image_surface_create_from_png_stream (read_bytes, &cursor);

  g_assert_cmpint (cairo_image_surface_get_width (image), ==, 508);
  g_assert_cmpint (cairo_image_surface_get_height (image), ==, 500);
  cairo_surface_destroy (image);
}

static guint32
pixel_at (cairo_surface_t *image, SfPoint page)
{
  guint32 pixel;

  memcpy (&pixel,
          cairo_image_surface_get_data (image) +
              (gssize) page.y * cairo_image_surface_get_stride (image) + (gssize) page.x * 4,
          4);
  return pixel & 0xffffff;
}

static cairo_surface_t *
render (const SfFigure *figure, SfRange x, SfFrame *frame)
{
  cairo_surface_t *image = cairo_image_surface_create (CAIRO_FORMAT_RGB24, 400, 300);
  cairo_t *cr = cairo_create (image);
  SfLook look = { .width = 400, .height = 300, .font_size = 13, .zoom.x = x, .cursor = NAN };

  g_assert_true (sf_render (cr, figure, &look, frame, NULL));
  g_assert_cmpint (cairo_status (cr), ==, CAIRO_STATUS_SUCCESS);
  cairo_destroy (cr);
  cairo_surface_flush (image);
  return image;
}

static void
test_frame_matches_ink (void)
{
  g_autoptr (SfFigure) figure = sf_figure_new ("x", "y");
  SfSeries *series =
      sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 4, SOLID, NONE), "line", "a line");
  SfFrame frame;

  figure->y.logarithmic = TRUE;
  sf_series_add (series, -1e6, 1e-9);
  sf_series_add (series, 0, 1e-9);
  sf_series_add (series, 2, 1e-1);

  cairo_surface_t *image = render (figure, (SfRange){ -1, 3 }, &frame);

  g_assert_cmphex (pixel_at (image, sf_frame_to_page (&frame, (SfPoint){ 0.5, 1e-7 })), ==,
                   0x0063a6);
  g_assert_cmphex (pixel_at (image, sf_frame_to_page (&frame, (SfPoint){ -0.9, 1e-9 })), ==,
                   0x0063a6);
  g_assert_cmphex (pixel_at (image, sf_frame_to_page (&frame, (SfPoint){ 0.3, 3e-3 })), ==,
                   0xffffff);
  cairo_surface_destroy (image);
}

static void
test_degenerate_ranges (void)
{
  static const double ends[][2] = { { 1, 1 + 2e-16 },      { 0, 0 },
                                    { NAN, NAN },          { -INFINITY, INFINITY },
                                    { -1.7e308, 1.7e308 }, { 1e-320, 2e-320 },
                                    { 1e300, 1e300 },      { -5, -4 } };

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (ends); i++) {
    g_autoptr (SfFigure) figure = sf_figure_new ("#u <unclosed", "&");
    SfFrame frame;

    figure->y.logarithmic = i % 2 == 1;
    for (SfSeriesKind kind = SF_SERIES_LINE; kind <= SF_SERIES_MARK; kind++) {
      SfSeries *series = sf_figure_add (figure, kind, sf_style_of_order (0), "s", "#d");

      for (int k = 0; k < 4; k++)
        sf_series_add (series, ends[i / 2][k / 2], ends[i / 2][k % 2]);
    }
    cairo_surface_destroy (render (figure, (SfRange){ ends[i / 2][0], ends[i / 2][1] }, &frame));
    g_assert_true (isfinite (frame.x.high - frame.x.low) && frame.x.low < frame.x.high);
    g_assert_true (isfinite (frame.y.high - frame.y.low) && frame.y.low < frame.y.high);
  }
}

static void
test_tick_labels (void)
{
  static const struct {
    SfScale scale;
    double room;
    const char *labels;
  } cases[] = {
    { { -0.6, 0.4, FALSE }, 5, "−0.6 −0.4 −0.2 0 0.2 0.4 " },
    { { 0, 1.6e-5, FALSE }, 4, "0 5×10^−6 1.0×10^−5 1.5×10^−5 " },
    { { -16, 0, TRUE }, 4, "10^−16 10^−12 10^−8 10^−4 10^0 " },
    { { 1, 1.000004, FALSE }, 2.1, "1.000000 1.000002 1.000004 " },
    { { -1.1, 0.4, TRUE }, 8, "0.1 0.2 0.5 1 2 " },
    { { 0.65, 0.95, TRUE }, 5, "5 6 7 8 " },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GString) labels = g_string_new (NULL);
    SfTicks ticks;

    sf_scale_get_ticks (&cases[i].scale, cases[i].room, &ticks);
    for (guint k = 0; k < ticks.count; k++)
      g_string_append_printf (labels, "%s ", ticks.labels[k].text);

    g_autofree char *text = sf_markup_to_text (labels->str);

    g_assert_cmpstr (text, ==, cases[i].labels);
  }
}

static void
test_names (void)
{
  static const char *const names[][2] = { { "eps", "<i>ε</i>" },
                                          { "v0", "<i>v</i><sub>0</sub>" },
                                          { "tau_m", "<i>τ</i><sub>m</sub>" },
                                          { "rate", "rate" },
                                          { "a<b&", "a&lt;b&amp;" } };

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *markup = sf_name_markup (names[i][0]);

    g_assert_cmpstr (markup, ==, names[i][1]);
  }
}

/* The line has no point near the mark but its end. A label on it would leave a gap. */
static void
test_label_avoids_line (void)
{
  for (int sign = -1; sign <= 1; sign += 2) {
    g_autoptr (SfFigure) figure = sf_figure_new ("x", "y");
    SfSeries *line =
        sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 4, SOLID, NONE), "line", NULL);
    SfFrame frame;

    figure->y.range = (SfRange){ -1, 1 };
    sf_series_add (line, 0, sign);
    sf_series_add (line, 0, 0);
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (RED, 0, SOLID, CIRCLE), "mark", "MMMMM",
                        (SfPoint){ 0, 0 });

    cairo_surface_t *image = render (figure, (SfRange){ -1, 1 }, &frame);
    SfPoint centre = sf_frame_to_page (&frame, (SfPoint){ 0, 0 });

    for (int away = 8; away < 30; away++)
      g_assert_cmphex (pixel_at (image, (SfPoint){ centre.x, centre.y - sign * away }), ==,
                       0x0063a6);
    cairo_surface_destroy (image);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/render/png-has-its-size-and-resolution", test_png_size);
  g_test_add_func ("/render/frame-says-where-the-ink-is", test_frame_matches_ink);
  g_test_add_func ("/render/degenerate-ranges-draw", test_degenerate_ranges);
  g_test_add_func ("/render/tick-labels-are-tidy", test_tick_labels);
  g_test_add_func ("/render/names-are-set-in-type", test_names);
  g_test_add_func ("/render/a-label-avoids-a-line", test_label_avoids_line);
  return g_test_run ();
}
