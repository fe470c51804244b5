#include "render/export.h"

#include "base/number.h"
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
                     .cursor = NAN };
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

static gboolean
parse_theme (SfExport *self, const char *text, GError **error)
{
  static const char *const names[] = { "light", "dark", "grey", "transparent" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    if (g_ascii_strcasecmp (text, names[i]) == 0) {
      self->transparent = i > SF_THEME_GREY;
      self->theme = self->transparent ? SF_THEME_LIGHT : (SfTheme) i;
      return TRUE;
    }
  return sf_fail (error, SF_ERROR_INPUT, _ ("%s cannot be “%s”. The choices are: %s."), "theme",
                  text, "light, dark, grey, transparent");
}

gboolean
sf_export_has_option (const char *key)
{
  return g_strv_contains (
      (const char *[]){ "width", "height", "dpi", "font-size", "theme", "title", NULL }, key);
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
  if (g_str_equal (key, "theme"))
    return parse_theme (self, value, error);
  self->title = value;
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

static GBytes *
draw (const SfFigure *figure, const SfExport *options, GError **error)
{
  double width = sf_length_to_inches (options->width, options->dpi),
         height = sf_length_to_inches (options->height, options->dpi);
  double scale =
      (options->format == SF_FORMAT_PNG ? options->dpi : POINTS_PER_INCH) / UNITS_PER_INCH;
  g_autofree char *title =
      options->title && *options->title ? g_markup_escape_text (options->title, -1) : NULL;
  SfLook look = { width * UNITS_PER_INCH,
                  height * UNITS_PER_INCH,
                  options->font_size * UNITS_PER_INCH / POINTS_PER_INCH,
                  options->theme,
                  options->transparent,
                  title,
                  options->x,
                  options->y,
                  options->cursor,
                  .camera = options->camera };
  g_autoptr (GByteArray) out = g_byte_array_new ();
  cairo_surface_t *surface = create_surface (options, width, height, out);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, scale, scale);

  gboolean ok = sf_render (cr, figure, &look, NULL, error);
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
  if (!result->figure) {
    sf_fail (error, SF_ERROR_INPUT, _ ("This study has no figure. Write it as CSV."));
    return NULL;
  }
  return sf_export_check (options, error) ? draw (result->figure, options, error) : NULL;
}
