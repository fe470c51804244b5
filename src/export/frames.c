#include "export/frames.h"

#include "base/number.h"
#include "document/edit.h"
#include "studies/registry.h"

/* A portrait is worked out again for the part that is shown. */
static SfResult *
run_zoomed (const SfStudy *study, SfRequest request, SfZoom zoom)
{
  SfResult *result = sf_study_run (study, &request);
  const SfFigure *figure = result->figure;

  if (!figure || !figure->is_portrait || !(sf_range_is_set (zoom.x) || sf_range_is_set (zoom.y)))
    return result;
  if (sf_range_is_set (zoom.x))
    *(figure->is_chart ? &request.settings.xchart : &request.settings.xrange) = zoom.x;
  if (sf_range_is_set (zoom.y))
    *(figure->is_chart ? &request.settings.ychart : &request.settings.yrange) = zoom.y;
  sf_result_unref (result);
  return sf_study_run (study, &request);
}

/* Returns the figure with what is pinned behind it, or NULL after an error. */
static SfFigure *
make_pane (const SfDocument *document, const char *name, guint index, SfCache *cache,
           const SfExportContext *context, SfPane *pane, GError **error)
{
  const SfStudy *study = sf_study_find (name, error);

  if (!study)
    return NULL;
  sf_zoom_parse (document->settings.zoom, index, &pane->zoom, NULL);

  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .wants_figure = TRUE,
                        .on_progress = context->on_result,
                        .data = context->data,
                        .cancellable = context->cancellable };
  g_autoptr (SfResult) result = run_zoomed (study, request, pane->zoom);

  if (context->on_result)
    context->on_result (result, context->data);
  if (result->error || !result->figure) {
    if (result->error)
      sf_fail_with (error, result->error);
    else
      sf_fail (error, SF_ERROR_INPUT, _ ("This study has no figure. Write it as CSV."));
    return NULL;
  }
  pane->cursor = isinf (document->settings.tskip) ? result->best_tskip : document->settings.tskip;
  return sf_pin_compare (context->panes ? &context->panes[index].pin : &(SfPin){ 0 },
                         result->figure, document);
}

static gboolean
write_figure (const char *text, SfExport options, GFile *file, SfCache *cache,
              SfExportContext *context, GError **error)
{
  g_autoptr (SfDocument) document = sf_document_new (text, context->cancellable, error);
  g_auto (GStrv) names = g_strsplit (document ? document->settings.show : "", ",", SF_MOST_PANES);
  g_autoptr (GPtrArray) figures = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_figure_unref);
  SfPane panes[SF_MOST_PANES] = { 0 };

  if (!document)
    return FALSE;
  for (guint k = 0; names[k]; k++) {
    SfFigure *figure =
        make_pane (document, g_strstrip (names[k]), k, cache, context, &panes[k], error);

    if (!figure)
      return FALSE;
    g_ptr_array_add (figures, figure);
    panes[k].figure = figure;
  }
  options.document = text;

  g_autoptr (GBytes) bytes = sf_export_panes (panes, MAX (figures->len, 1), &options, error);

  if (bytes && !context->warning)
    context->warning = sf_panes_get_warning (panes, figures->len, &options);
  return bytes && sf_export_write (file, bytes, error);
}

static gboolean
find_sweep (SfRun *run, GError **error)
{
  SfSweep sweep;

  return sf_run_get_sweep (run, &sweep, error);
}

GFile *
sf_frame_file (GFile *file, SfFormat format, int index)
{
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autofree char *name = g_file_get_basename (file);

  if (strrchr (name, '.'))
    *strrchr (name, '.') = '\0';

  g_autofree char *numbered =
      g_strdup_printf ("%s-%03d.%s", name, index + 1, sf_format_extension (format));

  return g_file_get_child (folder, numbered);
}

static gboolean
write_frames (const char *text, SfExport options, GFile *file, SfCache *cache,
              SfExportContext *context, GError **error)
{
  g_autoptr (SfDocument) document = sf_document_new (text, context->cancellable, error);

  if (!document)
    return FALSE;

  SfStudy study = { .needs = SF_NEEDS_LIFTING, .run = find_sweep };
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .cancellable = context->cancellable };
  g_autoptr (SfResult) times = sf_study_run (&study, &request);
  const char *own_title = options.title && *options.title ? options.title : NULL;
  SfExportContext quiet = { .panes = context->panes, .cancellable = context->cancellable };

  if (times->error)
    return sf_fail_with (error, times->error);
  options.marks_cursor = TRUE;
  for (int k = 0; k < options.frames; k++) {
    double tskip = times->sweep.first +
                   (sf_sweep_last (&times->sweep) - times->sweep.first) * k / (options.frames - 1);
    g_autofree char *frame = sf_edit_set_entry (
        text, SF_SECTION_STUDY, "tskip", sf_number_exact (sf_round_to_digits (tskip, 6)).text);
    g_autofree char *title =
        g_strdup_printf ("%s%s$t_skip$ = %s", own_title ? own_title : "", own_title ? ", " : "",
                         sf_number_exact (sf_round_to_digits (tskip, 3)).text);
    g_autoptr (GFile) target = sf_frame_file (file, options.format, k);

    options.title = title;
    if (!write_figure (frame, options, target, cache, &quiet, error))
      return FALSE;
    if (context->on_frame)
      context->on_frame (k + 1, context->data);
  }
  context->warning = quiet.warning;
  return TRUE;
}

gboolean
sf_export_document (const char *text, const SfExport *options, GFile *file,
                    SfExportContext *context, GError **error)
{
  g_autoptr (SfCache) cache = sf_cache_new ();

  return (options->frames > 1 ? write_frames : write_figure) (text, *options, file, cache, context,
                                                              error);
}
