#include "render/frames.h"

#include "base/number.h"
#include "lang/edit.h"
#include "lang/text.h"

typedef struct {
  SfCache *cache;
  const SfPane *views;
  SfResultFunc on_result;
  gpointer data;
  GCancellable *cancellable;
} Job;

static gboolean
write_figure (const Job *job, const char *text, SfExport options, GFile *file, GError **error)
{
  g_autoptr (SfDocument) document = sf_document_new (text, job->cancellable, error);
  g_auto (GStrv) names = g_strsplit (document ? document->settings.show : "", ",", SF_MOST_PANES);
  g_autoptr (GPtrArray) results = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_result_unref);
  SfPane panes[SF_MOST_PANES] = { 0 };

  if (!document)
    return FALSE;
  for (guint k = 0; names[k]; k++) {
    const SfStudy *study = sf_study_find (g_strstrip (names[k]), error);
    SfResult *result =
        study ? sf_study_run (study, &(SfRequest){ document, document->settings, job->cache, TRUE,
                                                   job->on_result, job->data,
                                                   .cancellable = job->cancellable })
              : NULL;

    if (!result)
      return FALSE;
    g_ptr_array_add (results, result);
    if (job->on_result)
      job->on_result (result, job->data);
    if (result->error)
      return sf_fail_with (error, result->error);
    if (job->views)
      panes[k] = job->views[k];
    panes[k].figure = result->figure;
    panes[k].cursor =
        isinf (document->settings.tskip) ? result->best_tskip : document->settings.tskip;
  }
  options.document = text;

  g_autoptr (GBytes) bytes = sf_export_panes (panes, MAX (results->len, 1), &options, error);
  g_autofree char *name = g_file_get_parse_name (file);

  if (!bytes ||
      sf_file_replace (file, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), error))
    return bytes != NULL;
  g_prefix_error (error, _ ("“%s” could not be written. "), name);
  return FALSE;
}

static gboolean
find_sweep (SfRun *run, GError **error)
{
  SfSweep sweep;

  return sf_run_get_sweep (run, &sweep, error);
}

gboolean
sf_export_frames (const char *text, const SfPane *views, const SfExport *options, GFile *file,
                  GCancellable *cancellable, GError **error)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (SfDocument) document = sf_document_new (text, cancellable, error);
  g_autoptr (SfResult) times =
      document ? sf_study_run (&(SfStudy){ .needs = SF_NEEDS_LIFTING, .run = find_sweep },
                               &(SfRequest){ document, document->settings, cache,
                                             .cancellable = cancellable })
               : NULL;
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autofree char *name = g_file_get_basename (file);
  SfExport marked = *options;

  if (!times || times->error)
    return times && sf_fail_with (error, times->error);
  marked.marks_cursor = TRUE;
  for (int k = 0; k < options->frames; k++) {
    double tskip = times->sweep.first +
                   (sf_sweep_last (&times->sweep) - times->sweep.first) * k / (options->frames - 1);
    g_autofree char *frame = sf_edit_set_entry (
        text, SF_SECTION_STUDY, "tskip", sf_number_exact (sf_round_to_digits (tskip, 6)).text);
    g_autofree char *numbered = g_strdup_printf (
        "%.*s-%03d.%s",
        (int) (strrchr (name, '.') ? (gsize) (strrchr (name, '.') - name) : strlen (name)), name,
        k + 1, sf_format_extension (options->format));
    g_autoptr (GFile) target = g_file_get_child (folder, numbered);

    if (!write_figure (&(Job){ cache, views, .cancellable = cancellable }, frame, marked, target,
                       error))
      return FALSE;
  }
  return TRUE;
}

gboolean
sf_export_document (const char *text, const SfExport *options, GFile *file, SfResultFunc on_result,
                    gpointer data, GError **error)
{
  g_autoptr (SfCache) cache = sf_cache_new ();

  return options->frames > 1 ? sf_export_frames (text, NULL, options, file, NULL, error)
                             : write_figure (&(Job){ cache, NULL, on_result, data, NULL }, text,
                                             *options, file, error);
}
