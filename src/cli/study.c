#include "cli/study.h"

#include "cli/model.h"
#include "document/edit.h"
#include "document/panel-settings.h"
#include "export/document-export.h"
#include "studies/equations/proposal/proposal.h"
#include "studies/panels.h"
#include "studies/registry.h"

#include <stdio.h>
#include <unistd.h>

typedef struct {
  gboolean streams; /* rows go to standard output as they come */
  guint lines_written;
  gboolean shows_progress;
  const char *hidden; /* layers that the one figure should have, or NULL */
} Output;

static void
show_progress (const Output *self, double share)
{
  if (self->shows_progress)
    fprintf (stderr, share < 1 ? "\r\033[K%3.0f%%" : "\r\033[K", floor (100 * share));
}

static void
note_unknown_layers (const char *hidden, const SfFigure *figure)
{
  g_auto (GStrv) words = g_strsplit_set (hidden, ", ", -1);
  g_autoptr (GString) layers = g_string_new (NULL);

  for (guint k = 0; k < figure->layers->len; k++)
    g_string_append_printf (layers, k ? ", %s" : "%s",
                            g_array_index (figure->layers, SfLayer, k).name);
  for (guint i = 0; words[i]; i++)
    if (*words[i] && !sf_list_contains (layers->str, words[i])) {
      g_autofree char *note =
          g_strdup_printf (_ ("This figure has no layer “%s”. Its layers are: %s."), words[i],
                           layers->len ? layers->str : _ ("none"));

      sf_print_note (note);
    }
}

static void
on_result (SfResult *result, gpointer data)
{
  Output *self = data;

  show_progress (self, 1);
  if (self->streams) {
    g_autoptr (GString) text = g_string_new (NULL);

    self->lines_written = sf_table_write_csv (result->table, self->lines_written, text);
    fputs (text->str, stdout);
    fflush (stdout);
  }
  if (!result->complete) {
    show_progress (self, fmin (result->progress, 0.99));
    return;
  }
  for (guint i = 0; i < result->notes->len; i++)
    sf_print_note (result->notes->pdata[i]);
  if (self->hidden && result->figure)
    note_unknown_layers (self->hidden, result->figure);
}

static void
on_progress (double share, gpointer data)
{
  show_progress (data, share);
}

static gboolean
tabulate (const SfStudy *study, const SfDocument *document, const SfArguments *arguments,
          GError **error)
{
  g_autoptr (SfCache) cache = sf_open_cache (arguments, document, error);

  if (!cache)
    return FALSE;

  Output output = { .streams = !arguments->output, .shows_progress = isatty (STDERR_FILENO) };
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .on_progress = on_result,
                        .data = &output };

  request.settings.over_sweep = sf_arguments_get_setting (arguments, "sweep") &&
                                !sf_arguments_get_setting (arguments, "tskip");

  g_autoptr (SfResult) result = sf_study_run (study, &request);

  on_result (result, &output);
  if (result->error)
    return sf_fail_with (error, result->error);
  if (!arguments->output)
    return TRUE;

  g_autoptr (GFile) file = g_file_new_for_path (arguments->output);
  g_autoptr (GBytes) bytes = sf_export (result, &(SfExport){ .format = SF_FORMAT_CSV }, error);

  return bytes && sf_export_write (file, bytes, error);
}

static gboolean
shows (const SfSettings *settings, const char *studies)
{
  g_autoptr (GString) shown = g_string_new (settings->show);

  g_string_replace (shown, " ", "", 0);
  return g_str_equal (shown->str, studies);
}

/* Ranges that are given for a single figure hold whatever its kind. A zoom that a document has for
 * other studies does not. */
static char *
choose_zoom (const char *studies, const SfSettings *settings, const SfArguments *arguments)
{
  SfZoom zoom = {
    .x = sf_arguments_get_setting (arguments, "xrange") ? settings->xrange : (SfRange){ 0 },
    .y = sf_arguments_get_setting (arguments, "yrange") ? settings->yrange : (SfRange){ 0 }
  };

  if (sf_arguments_get_setting (arguments, "zoom"))
    return g_strdup (settings->zoom);
  if (!strchr (studies, ',') && (sf_range_is_set (zoom.x) || sf_range_is_set (zoom.y)))
    return sf_zoom_format (&zoom, 1);
  return g_strdup (shows (settings, studies) ? settings->zoom : "");
}

/* A bar between spaces parts the texts of several panels, unless it stands in brackets. */
static void
write_texts (char **text, const char *const *studies, const char *key, const char *value)
{
  g_auto (GStrv) parts =
      studies[1] ? g_regex_split_simple ("[([{][^])}]*[])}](*SKIP)(*FAIL)| \\| ", value, 0, 0)
                 : g_strdupv ((char *[]){ (char *) value, NULL });

  for (guint k = 0; studies[k] && parts[k]; k++)
    sf_panel_settings_write (text, sf_panels_get_name (studies, k), key,
                             *g_strstrip (parts[k]) ? parts[k] : NULL);
}

static void
write_panel_options (char **text, const char *names, const GPtrArray *options)
{
  g_auto (GStrv) studies = g_strsplit (names, ",", -1);

  for (guint i = 0; i < options->len; i += 2) {
    if (!g_str_equal (options->pdata[i], "panel")) {
      write_texts (text, (const char *const *) studies, options->pdata[i], options->pdata[i + 1]);
      continue;
    }

    g_auto (GStrv) entry = g_strsplit (options->pdata[i + 1], "=", 2);
    g_auto (GStrv) key = g_strsplit (g_strstrip (entry[0]), ".", 2);

    sf_panel_settings_write (text, key[0], key[1], g_strstrip (entry[1]));
  }
}

static gboolean
draw (const char *studies, const SfDocument *document, const SfArguments *arguments, GError **error)
{
  g_autoptr (GFile) file = g_file_new_for_path (arguments->output);
  g_autofree char *text = g_strdup (document->text);
  g_autofree char *zoom = choose_zoom (studies, &document->settings, arguments);
  Output output = { .shows_progress = isatty (STDERR_FILENO),
                    .hidden = strchr (studies, ',')
                                  ? NULL
                                  : sf_arguments_get_setting (arguments, "hide") };
  g_auto (SfExportContext) context = { .cache = sf_open_cache (arguments, document, error),
                                       .on_result = on_result,
                                       .on_progress = on_progress,
                                       .data = &output };
  SfExport options = sf_arguments_get_export (arguments, &document->figure);

  if (!context.cache)
    return FALSE;
  options.only = "";
  if (!shows (&document->settings, studies))
    sf_edit_change_setting (&text, "show", studies);
  write_panel_options (&text, studies, arguments->panel_options);
  if (!g_str_equal (zoom, document->settings.zoom))
    sf_edit_change_setting (&text, "zoom", zoom);
  if (!sf_export_document (text, &options, file, &context, error))
    return FALSE;
  if (context.warning)
    sf_print_note (context.warning);
  return TRUE;
}

/* Checks each of the studies between commas, and gives the first. */
static const SfStudy *
find_studies (const char *names, gboolean is_drawn, GError **error)
{
  g_auto (GStrv) list = g_strsplit (names, ",", -1);

  for (guint i = 1; i < g_strv_length (list); i++) {
    if (!sf_study_find (list[i], error))
      return NULL;
    if (!is_drawn) {
      sf_fail (error, SF_ERROR_INPUT,
               _ ("Several studies make the panels of a figure. Name one with --output."));
      return NULL;
    }
  }
  return sf_study_find (list[0] ? list[0] : "", error);
}

/* A study that can do without a lifting gets the document as it is if none can be proposed. */
static SfDocument *
add_lifting (SfDocument *document, const SfStudy *study, GError **error)
{
  g_autoptr (GError) failure = NULL;
  g_autofree char *text = sf_propose (document, NULL, &failure);

  if (!text && sf_study_suits (study, document, NULL))
    return sf_document_ref (document);
  if (!text) {
    sf_fail (error, SF_ERROR_INPUT, "%s %s",
             _ ("This needs a lifting and a restriction, and the document has none."),
             failure->message);
    return NULL;
  }
  sf_print_note (
      _ ("The document has no lifting, so one was proposed. “slowflow-cli propose” shows it."));
  return sf_document_new (text, NULL, error);
}

gboolean
sf_run_studies (const SfArguments *arguments, GError **error)
{
  g_autofree char *names = g_utf8_make_valid (arguments->command, -1);
  gboolean is_drawn = arguments->format != SF_FORMAT_CSV;
  const SfStudy *study = find_studies (names, is_drawn, error);
  g_autoptr (SfDocument) given = study ? sf_load_model (arguments, error) : NULL;

  if (!given)
    return FALSE;

  gboolean lacks_lifting = study->needs & (SF_NEEDS_LIFTING | SF_NEEDS_ONE_COORD | SF_NEEDS_PLANE |
                                           SF_NEEDS_EQUILIBRIA) &&
                           !given->model->lifting && arguments->proposes;
  g_autoptr (SfDocument) document =
      lacks_lifting ? add_lifting (given, study, error) : sf_document_ref (given);

  if (!document)
    return FALSE;
  if (is_drawn)
    return draw (names, document, arguments, error);
  return tabulate (study, document, arguments, error);
}

gboolean
sf_draw_document (const SfArguments *arguments, GError **error)
{
  if (arguments->format == SF_FORMAT_CSV)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Name the file for the figure, as in --output figure.svg."));

  g_autoptr (SfDocument) given = sf_load_model (arguments, error);

  if (!given)
    return FALSE;

  const char *only = sf_arguments_get_export (arguments, &given->figure).only;
  g_autofree char *text = g_strdup (given->text);

  if (*only)
    sf_panels_show_only (&text, given, only);

  g_autoptr (SfDocument) document =
      *only ? sf_document_new (text, NULL, error) : sf_document_ref (given);

  if (!document)
    return FALSE;

  g_auto (GStrv) studies = sf_panels_list (document);
  g_autofree char *names = g_strjoinv (",", studies);

  return find_studies (names, TRUE, error) && draw (names, document, arguments, error);
}
