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

static gboolean
write_png (const SfPane *panes, guint count, const SfExport *options, const char *document,
           GByteArray *out, GError **error)
{
  cairo_surface_t *surface = sf_panes_draw_image (panes, count, options, options->dpi, error);
  gboolean ok =
      surface && sf_check_cairo (cairo_surface_write_to_png_stream (surface, append, out), error);

  cairo_surface_destroy (surface);
  if (ok)
    sf_png_set_resolution (out, options->dpi);
  if (ok && document)
    sf_png_add_comment (out, document);
  return ok;
}

/* Takes over the surface, whose unit is a point. */
static gboolean
draw_vectors (cairo_surface_t *surface, const SfPane *panes, guint count, const SfExport *options,
              GString *svg_text, GError **error)
{
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, SF_POINTS_PER_INCH / SF_UNITS_PER_INCH, SF_POINTS_PER_INCH / SF_UNITS_PER_INCH);

  gboolean ok = sf_draw_panes (cr, panes, count, options, svg_text, error) &&
                sf_check_cairo (cairo_status (cr), error);

  cairo_destroy (cr);
  cairo_surface_destroy (surface);
  return ok;
}

static gboolean
write_pdf (const SfPane *panes, guint count, const SfExport *options, GByteArray *out,
           GError **error)
{
  SfPoint inches = sf_export_get_inches (options);

  return draw_vectors (cairo_pdf_surface_create_for_stream (append, out,
                                                            inches.x * SF_POINTS_PER_INCH,
                                                            inches.y * SF_POINTS_PER_INCH),
                       panes, count, options, NULL, error);
}

static gboolean
write_svg (const SfPane *panes, guint count, const SfExport *options, const char *document,
           GByteArray *out, GError **error)
{
  SfPoint inches = sf_export_get_inches (options);
  g_autoptr (GByteArray) drawing = g_byte_array_new ();
  g_autoptr (GString) texts = g_string_new (NULL);
  cairo_surface_t *surface = cairo_svg_surface_create_for_stream (
      append, drawing, inches.x * SF_POINTS_PER_INCH, inches.y * SF_POINTS_PER_INCH);

  cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PT);
  if (!draw_vectors (surface, panes, count, options, options->has_editable_text ? texts : NULL,
                     error))
    return FALSE;

  g_autoptr (GString) svg = g_string_new_len ((const char *) drawing->data, drawing->len);
  g_autofree char *metadata =
      document ? g_strconcat ("\n<metadata>", document, "</metadata>", NULL) : NULL;

  g_string_insert (svg, g_strrstr (svg->str, "</svg>") - svg->str, texts->str);
  if (metadata)
    g_string_insert (svg, strchr (strstr (svg->str, "<svg"), '>') + 1 - svg->str, metadata);
  g_byte_array_append (out, (const guint8 *) svg->str, (guint) svg->len);
  return TRUE;
}

GBytes *
sf_export_panes (const SfPane *panes, guint count, const SfExport *options, GError **error)
{
  g_return_val_if_fail (options->format != SF_FORMAT_CSV && options->format != SF_FORMAT_GIF, NULL);

  for (guint k = 0; k < count; k++)
    if (!panes[k].figure) {
      sf_fail (error, SF_ERROR_INPUT, _ ("This study has no figure. Write it as CSV."));
      return NULL;
    }
  if (!sf_export_check (options, error))
    return NULL;

  g_autoptr (GByteArray) out = g_byte_array_new ();
  g_autofree char *document =
      options->document && options->embeds ? sf_embedding_encode (options->document) : NULL;
  gboolean ok;

  if (options->format == SF_FORMAT_PNG)
    ok = write_png (panes, count, options, document, out, error);
  else if (options->format == SF_FORMAT_SVG)
    ok = write_svg (panes, count, options, document, out, error);
  else
    ok = write_pdf (panes, count, options, out, error);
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
