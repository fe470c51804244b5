#include "export/document-export.h"

#include "document/panel-settings.h"
#include "export/export.h"
#include "export/gif.h"

static gboolean
write_panes (const SfPanes *panes, const char *text, SfExport options, GFile *file, GError **error)
{
  options.document = text;

  g_autoptr (GBytes) bytes = sf_export_panes (panes->panes, panes->count, &options, error);

  return bytes && sf_export_write (file, bytes, error);
}

static gboolean
write_figure (const SfDocument *document, const SfExport *options, GFile *file,
              SfExportContext *context, GError **error)
{
  g_auto (SfPanes) panes = { 0 };

  if (!sf_panes_compute (&panes, document, context, error))
    return FALSE;
  context->warning = g_strdup (sf_panes_get_warning (panes.panes, panes.count, options));
  return write_panes (&panes, document->text, *options, file, error);
}

gboolean
sf_export_is_numbered (const SfExport *options)
{
  return options->format != SF_FORMAT_GIF && sf_export_count_frames (options) > 1;
}

GFile *
sf_frame_file (GFile *file, SfFormat format, guint index)
{
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autofree char *name = g_file_get_basename (file);

  if (strrchr (name, '.'))
    *strrchr (name, '.') = '\0';

  g_autofree char *numbered =
      g_strdup_printf ("%s-%03u.%s", name, index + 1, sf_format_extension (format));

  return g_file_get_child (folder, numbered);
}

static gboolean
write_numbered (const SfAnimation *animation, GFile *file, const SfExportContext *context,
                GError **error)
{
  for (guint i = 0; i < animation->count; i++) {
    g_autoptr (GFile) target = sf_frame_file (file, animation->options.format, i);

    if (!write_panes (&animation->frames[i], animation->texts[i], animation->options, target,
                      error) ||
        !sf_animation_report_drawn (animation, i + 1, context, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
sf_export_document (const char *text, const SfExport *options, GFile *file,
                    SfExportContext *context, GError **error)
{
  if (!sf_export_check (options, error))
    return FALSE;

  g_autofree char *whole = g_strdup (text);

  sf_display_write_figure (&whole, options);

  g_autoptr (SfDocument) document = sf_document_new (whole, context->cancellable, error);

  if (!document)
    return FALSE;
  if (options->format != SF_FORMAT_GIF && !sf_export_is_numbered (options))
    return write_figure (document, options, file, context, error);
  context->on_result = NULL;

  g_autoptr (SfAnimation) animation = sf_animation_new (document, options, context, error);

  if (!animation)
    return FALSE;
  if (sf_export_is_numbered (options))
    return write_numbered (animation, file, context, error);

  g_autoptr (GBytes) bytes = sf_gif_encode (animation, context, error);

  return bytes && sf_export_write (file, bytes, error);
}
