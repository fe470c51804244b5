#include "render/export.h"

#include "base/number.h"
#include "lang/import.h"
#include "render/png.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#define UNITS_PER_INCH 96.0
#define POINTS_PER_INCH 72.0
#define MM_PER_INCH 25.4
#define LONGEST_SIDE 16000 /* pixels */
#define MOST_PIXELS 1e8

SfExport
sf_export_default (void)
{
  return (SfExport){ .width = { 140, SF_UNIT_MILLIMETRE },
                     .height = { 110, SF_UNIT_MILLIMETRE },
                     .dpi = 300,
                     .font_size = 9,
                     .frames = 1 };
}

void
sf_export_set_size (SfExport *self, SfSize size)
{
  static const double sizes[][3] = { { 85, 80, 8 }, { 175, 85, 8 }, { 254, 143, 15 } };

  g_return_if_fail (size <= SF_SIZE_SLIDE);

  self->width = (SfLength){ sizes[size][0], SF_UNIT_MILLIMETRE };
  self->height = (SfLength){ sizes[size][1], SF_UNIT_MILLIMETRE };
  self->font_size = sizes[size][2];
}

const char *
sf_format_extension (SfFormat format)
{
  static const char *const extensions[] = { "png", "svg", "pdf", "csv" };

  return extensions[format];
}

gboolean
sf_format_from_name (const char *file_name, SfFormat *format, GError **error)
{
  const char *dot = strrchr (file_name, '.');

  for (*format = 0; dot && *format < SF_N_FORMATS; (*format)++)
    if (g_ascii_strcasecmp (dot + 1, sf_format_extension (*format)) == 0)
      return TRUE;
  return sf_fail (error, SF_ERROR_INPUT,
                  _ ("The name “%s” should end in .csv, .png, .svg or .pdf."), file_name);
}

static gboolean
parse_length (const char *text, SfLength *length, GError **error)
{
  static const char *const units[] = { "mm", "in", "px" };
  g_autofree char *number = g_strdup (text);

  length->unit = SF_UNIT_PIXEL;
  for (SfUnit unit = 0; unit < G_N_ELEMENTS (units); unit++)
    if (g_str_has_suffix (text, units[unit])) {
      length->unit = unit;
      number[strlen (text) - 2] = '\0';
    }
  return sf_number_parse (number, &length->value, NULL) ||
         sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is not a length such as 85mm, 3.5in or 1200px."),
                  text);
}

/* The place of `text` among the words, or −1. */
static int
parse_word (const char *key, const char *text, const char *words, GError **error)
{
  g_auto (GStrv) list = g_regex_split_simple (", ", words, 0, 0);

  for (int i = 0; list[i]; i++)
    if (g_ascii_strcasecmp (text, list[i]) == 0)
      return i;
  sf_fail (error, SF_ERROR_INPUT, _ ("%s cannot be “%s”. The choices are: %s."), key, text, words);
  return -1;
}

static gboolean
parse_choice (SfExport *self, const char *key, const char *text, GError **error)
{
  gboolean is_theme = g_str_equal (key, "theme"), is_size = g_str_equal (key, "size");
  int index = parse_word (key, text,
                          is_theme  ? "light, dark, grey, transparent"
                          : is_size ? "column, page, slide"
                                    : "no, yes",
                          error);

  if (index < 0)
    return FALSE;
  if (is_theme) {
    self->transparent = index > SF_THEME_GREY;
    self->theme = self->transparent ? SF_THEME_LIGHT : (SfTheme) index;
  } else if (is_size)
    sf_export_set_size (self, (SfSize) index);
  else if (g_str_equal (key, "embed"))
    self->omits_document = !index;
  else
    self->marks_cursor = index;
  return TRUE;
}

gboolean
sf_export_has_option (const char *key)
{
  return g_strv_contains ((const char *[]){ "width", "height", "dpi", "font-size", "theme", "title",
                                            "xlabel", "ylabel", "size", "embed", "cursor", "frames",
                                            NULL },
                          key);
}

gboolean
sf_export_set (SfExport *self, const char *key, const char *value, GError **error)
{
  if (g_str_equal (key, "width"))
    return parse_length (value, &self->width, error);
  if (g_str_equal (key, "height"))
    return parse_length (value, &self->height, error);
  if (g_str_equal (key, "dpi"))
    return sf_number_parse (value, &self->dpi, error);
  if (g_str_equal (key, "font-size"))
    return sf_number_parse (value, &self->font_size, error);
  if (g_str_equal (key, "frames"))
    return sf_number_parse (value, &self->frames, error);
  if (!g_str_equal (key, "title") && !g_str_has_suffix (key, "label"))
    return parse_choice (self, key, value, error);
  *(*key == 't' ? &self->title : *key == 'x' ? &self->x_label : &self->y_label) = value;
  return TRUE;
}

double
sf_length_to_inches (SfLength length, double dpi)
{
  return length.value / (length.unit == SF_UNIT_PIXEL  ? dpi
                         : length.unit == SF_UNIT_INCH ? 1
                                                       : MM_PER_INCH);
}

gboolean
sf_export_check (const SfExport *self, GError **error)
{
  if (self->format == SF_FORMAT_CSV)
    return TRUE;
  if (!(self->frames >= 1 && self->frames <= 999 && self->frames == floor (self->frames)))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The number of frames must be from 1 to 999."));
  if (!(self->dpi >= 18 && self->dpi <= 2400))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The resolution must be between 18 and 2400 dpi."));
  if (!(self->font_size >= 3 && self->font_size <= 96))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The type size must be between 3 and 96 points."));

  double width = sf_length_to_inches (self->width, self->dpi),
         height = sf_length_to_inches (self->height, self->dpi);

  if (!(fmin (width, height) * POINTS_PER_INCH >= 9 * self->font_size))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too small for its type. Make it larger, or lower the "
                       "resolution or the type size."));
  if (fmax (width, height) > 100 ||
      (self->format == SF_FORMAT_PNG && (fmax (width, height) * self->dpi > LONGEST_SIDE ||
                                         width * height * self->dpi * self->dpi > MOST_PIXELS)))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too large: a side can be 100 inches or %d pixels, and a PNG "
                       "can have 100 million pixels."),
                    LONGEST_SIDE);
  return TRUE;
}

static cairo_status_t
append (void *array, const unsigned char *data, unsigned int length)
{
  g_byte_array_append (array, data, length);
  return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *
create_surface (const SfExport *options, double width, double height, GByteArray *out)
{
  if (options->format == SF_FORMAT_PNG)
    return cairo_image_surface_create (
        options->transparent ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_RGB24,
        (int) lround (width * options->dpi), (int) lround (height * options->dpi));
  if (options->format == SF_FORMAT_PDF)
    return cairo_pdf_surface_create_for_stream (append, out, width * POINTS_PER_INCH,
                                                height * POINTS_PER_INCH);

  cairo_surface_t *surface = cairo_svg_surface_create_for_stream (
      append, out, width * POINTS_PER_INCH, height * POINTS_PER_INCH);

  cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PT);
  return surface;
}

static char *
escape (const char *text)
{
  return text && *text ? g_markup_escape_text (text, -1) : NULL;
}

static gboolean
draw_panes (cairo_t *cr, const SfPane *panes, guint count, const SfExport *options, SfPoint size,
            GError **error)
{
  g_autofree char *title = escape (options->title);
  g_autofree char *x_label = escape (options->x_label);
  g_autofree char *y_label = escape (options->y_label);
  guint columns = size.x < 0.9 * size.y && count < 4  ? 1
                  : count == 3 && size.x > 2 * size.y ? 3
                                                      : MIN (count, 2),
        rows = (count + columns - 1) / columns;
  gboolean ok = TRUE;

  if (!options->transparent) {
    SfRgb paper = sf_theme_colour (options->theme, SF_COLOUR_PAPER);

    cairo_set_source_rgb (cr, paper.red, paper.green, paper.blue);
    cairo_rectangle (cr, 0, 0, ceil (size.x), ceil (size.y));
    cairo_fill (cr);
  }
  for (guint k = 0; k < count && ok; k++) {
    SfFigure figure = *panes[k].figure;
    char tag[] = { '(', (char) ('a' + k), ')', '\0' };
    guint row = k / columns;
    SfLook look = { size.x / columns,
                    size.y / rows,
                    options->font_size * UNITS_PER_INCH / POINTS_PER_INCH,
                    options->theme,
                    TRUE,
                    k == 0 ? title : NULL,
                    panes[k].x,
                    panes[k].y,
                    options->marks_cursor ? panes[k].cursor : NAN,
                    .camera = panes[k].camera,
                    .tag = count > 1 ? tag : NULL };

    figure.x.label = k == 0 && x_label ? x_label : figure.x.label;
    figure.y.label = k == 0 && y_label ? y_label : figure.y.label;
    cairo_save (cr);
    cairo_translate (cr, k % columns * look.width, row * look.height);
    ok = sf_render (cr, &figure, &look, NULL, error);
    cairo_restore (cr);
  }
  return ok;
}

static void
embed (GByteArray **file, const SfExport *options)
{
  g_autofree char *code =
      g_base64_encode ((const guchar *) options->document, strlen (options->document));
  g_autofree char *text = g_strconcat (SF_EMBEDDING_MARK, code, ";", NULL);

  if (options->format == SF_FORMAT_PNG)
    sf_png_add_comment (*file, text);
  if (options->format != SF_FORMAT_SVG)
    return;

  g_autoptr (GByteArray) plain = *file;
  g_autofree char *element = g_strconcat ("\n<metadata>", text, "</metadata>", NULL);
  const char *svg = (const char *) plain->data;
  guint head = (guint) (strchr (g_strstr_len (svg, plain->len, "<svg"), '>') + 1 - svg);

  *file = g_byte_array_append (g_byte_array_new (), plain->data, head);
  g_byte_array_append (*file, (const guint8 *) element, (guint) strlen (element));
  g_byte_array_append (*file, plain->data + head, plain->len - head);
}

GBytes *
sf_export_panes (const SfPane *panes, guint count, const SfExport *options, GError **error)
{
  for (guint k = 0; k < count; k++)
    if (!panes[k].figure) {
      sf_fail (error, SF_ERROR_INPUT, _ ("This study has no figure. Write it as CSV."));
      return NULL;
    }
  if (!sf_export_check (options, error))
    return NULL;

  double width = sf_length_to_inches (options->width, options->dpi),
         height = sf_length_to_inches (options->height, options->dpi);
  double scale =
      (options->format == SF_FORMAT_PNG ? options->dpi : POINTS_PER_INCH) / UNITS_PER_INCH;

  g_autoptr (GByteArray) out = g_byte_array_new ();
  cairo_surface_t *surface = create_surface (options, width, height, out);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, scale, scale);

  gboolean ok = draw_panes (cr, panes, count, options,
                            (SfPoint){ width * UNITS_PER_INCH, height * UNITS_PER_INCH }, error);
  cairo_status_t status = cairo_status (cr);

  cairo_destroy (cr);
  if (options->format == SF_FORMAT_PNG && status == CAIRO_STATUS_SUCCESS &&
      (status = cairo_surface_write_to_png_stream (surface, append, out)) == CAIRO_STATUS_SUCCESS)
    sf_png_set_resolution (out, options->dpi);
  cairo_surface_destroy (surface);
  if (ok && status != CAIRO_STATUS_SUCCESS) {
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, _ ("The figure could not be drawn: %s."),
                 cairo_status_to_string (status));
    return NULL;
  }
  if (ok && options->document && !options->omits_document)
    embed (&out, options);
  return ok ? g_byte_array_free_to_bytes (g_steal_pointer (&out)) : NULL;
}

GBytes *
sf_export (const SfResult *result, const SfExport *options, GError **error)
{
  if (options->format == SF_FORMAT_CSV) {
    GString *text = g_string_new (NULL);

    sf_table_write_csv (result->table, 0, text);
    return g_string_free_to_bytes (text);
  }
  return sf_export_panes (&(SfPane){ .figure = result->figure, .cursor = NAN }, 1, options, error);
}
