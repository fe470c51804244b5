#include "export/export.h"

#include "document/embedding.h"
#include "document/text.h"
#include "export/png.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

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
    return cairo_pdf_surface_create_for_stream (append, out, width * SF_POINTS_PER_INCH,
                                                height * SF_POINTS_PER_INCH);

  cairo_surface_t *surface = cairo_svg_surface_create_for_stream (
      append, out, width * SF_POINTS_PER_INCH, height * SF_POINTS_PER_INCH);

  cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PT);
  return surface;
}

static void
embed (GByteArray **file, const SfExport *options)
{
  g_autofree char *text = sf_embedding_encode (options->document);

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
      (options->format == SF_FORMAT_PNG ? options->dpi : SF_POINTS_PER_INCH) / SF_UNITS_PER_INCH;

  g_autoptr (GByteArray) out = g_byte_array_new ();
  cairo_surface_t *surface = create_surface (options, width, height, out);
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, scale, scale);

  gboolean ok = sf_draw_panes (cr, panes, count, options, error);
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
  if (ok && options->document && options->embeds)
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

gboolean
sf_export_write (GFile *file, GBytes *bytes, GError **error)
{
  g_autofree char *name = g_file_get_parse_name (file);

  if (sf_file_replace (file, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error))
    return TRUE;
  g_prefix_error (error, _ ("“%s” could not be written. "), name);
  return FALSE;
}
