/* slowflow-cli: the studies without a display. */
#include "base/names.h"
#include "base/number.h"
#include "cli/arguments.h"
#include "cli/lessons.h"
#include "lang/catalog.h"
#include "lang/edit.h"
#include "lang/import.h"
#include "lang/text.h"
#include "render/frames.h"
#include "studies/proposal.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

enum {
  EXIT_DONE,
  EXIT_NO_RESULT,
  EXIT_BAD_INPUT,
};

typedef struct {
  gboolean streams; /* rows go to standard output as they come */
  guint lines_written;
  gboolean shows_progress;
} Output;

static void
print_message (const char *model, const GError *error, const char *kind)
{
  SfSpan span = sf_error_get_span (error);

  if (span.line > 0)
    fprintf (stderr, "%s:%d:%d: %s%s\n", model, span.line, span.column, kind, error->message);
  else
    fprintf (stderr, "slowflow-cli: %s%s\n", kind, error->message);
}

static int
report (const char *model, const GError *error, int status)
{
  print_message (model, error, "");
  return g_error_matches (error, SF_ERROR, SF_ERROR_INPUT) ? EXIT_BAD_INPUT : status;
}

static char *
read_model (const char *name, GError **error)
{
  char *built_in = g_file_test (name, G_FILE_TEST_IS_REGULAR) ? NULL : sf_catalog_get (name);

  if (built_in)
    return built_in;
  if (g_file_test (name, G_FILE_TEST_EXISTS)) {
    g_autoptr (GFile) file = g_file_new_for_path (name);

    return sf_import (file, NULL, error);
  }

  g_auto (GStrv) names = sf_catalog_list ();
  g_autofree char *shown = g_filename_display_name (name);
  SfSuggestion suggestion = { .word = shown };

  for (guint i = 0; names[i]; i++)
    sf_suggestion_offer (&suggestion, names[i]);
  sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is neither a file nor a built-in model."), shown);
  sf_suggestion_append (&suggestion, error);
  return NULL;
}

static char *
apply_assignment (const SfDocument *document, const char *text, const char *assignment,
                  GError **error)
{
  g_auto (GStrv) parts = g_strsplit (assignment, "=", 2);
  double value;

  if (sf_model_get_value (document->model, g_strstrip (parts[0]), &value, error) &&
      sf_number_parse (parts[1], &value, error))
    return sf_edit_set_value (text, parts[0], value);
  g_prefix_error (error, "--set: ");
  return NULL;
}

/* The options are written into the text, so that the document alone determines the result. */
static SfDocument *
load_document (const SfArguments *arguments, GError **error)
{
  g_autofree char *text = read_model (arguments->model, error);
  g_autoptr (SfDocument) original = text ? sf_document_new (text, NULL, error) : NULL;

  if (!original || arguments->assignments->len + arguments->settings->len == 0)
    return g_steal_pointer (&original);
  for (guint i = 0; i < arguments->assignments->len; i++) {
    g_autofree char *before = g_steal_pointer (&text);

    if (!(text = apply_assignment (original, before, arguments->assignments->pdata[i], error)))
      return NULL;
  }
  for (guint i = 0; i < arguments->settings->len; i += 2)
    sf_edit_change_setting (&text, arguments->settings->pdata[i],
                            arguments->settings->pdata[i + 1]);
  return sf_document_new (text, NULL, error);
}

static gboolean
was_given (const SfArguments *arguments, const char *key)
{
  for (guint i = 0; i < arguments->settings->len; i += 2)
    if (sf_name_equal (arguments->settings->pdata[i], key))
      return TRUE;
  return FALSE;
}

static void
on_progress (SfResult *result, gpointer data)
{
  Output *output = data;

  if (output->shows_progress)
    fputs ("\r\033[K", stderr);
  if (output->streams) {
    g_autoptr (GString) text = g_string_new (NULL);

    output->lines_written = sf_table_write_csv (result->table, output->lines_written, text);
    fputs (text->str, stdout);
    fflush (stdout);
  }
  if (output->shows_progress && !result->complete)
    fprintf (stderr, "%3.0f%%", floor (100 * result->progress));
  for (guint i = 0; result->complete && i < result->notes->len; i++)
    fprintf (stderr, "slowflow-cli: %s\n", (char *) result->notes->pdata[i]);
}

static int
run_study (const SfStudy *study, const SfDocument *document, const SfArguments *arguments)
{
  g_autoptr (SfCache) cache = sf_cache_new ();
  Output output = { .streams = !arguments->output, .shows_progress = isatty (STDERR_FILENO) };
  SfRequest request = { document, document->settings,  cache, FALSE, on_progress,
                        &output,  .wants_draft = FALSE };

  request.settings.over_sweep = was_given (arguments, "sweep") && !was_given (arguments, "tskip");

  g_autoptr (SfResult) result = sf_study_run (study, &request);

  on_progress (result, &output);

  if (result->error)
    return report (arguments->model, result->error, EXIT_NO_RESULT);
  if (!arguments->output)
    return EXIT_DONE;

  g_autoptr (GError) error = NULL;
  g_autoptr (GFile) file = g_file_new_for_path (arguments->output);
  g_autoptr (GBytes) bytes = sf_export (result, &arguments->export, &error);

  if (bytes &&
      sf_file_replace (file, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), &error))
    return EXIT_DONE;
  if (bytes)
    g_prefix_error (&error, _ ("“%s” could not be written. "), arguments->output);
  return report (arguments->model, error, EXIT_NO_RESULT);
}

static int
draw (const char *studies, const char *document, const SfArguments *arguments)
{
  g_autoptr (GFile) file = g_file_new_for_path (arguments->output);
  g_autoptr (GError) error = NULL;
  g_autofree char *text = g_strdup (document);

  sf_edit_change_setting (&text, "show", studies);
  return sf_export_document (text, &arguments->export, file, on_progress,
                             &(Output){ .shows_progress = isatty (STDERR_FILENO) }, &error)
             ? EXIT_DONE
             : report (arguments->model, error, EXIT_NO_RESULT);
}

/* Checks each of the studies between commas, and gives the first. */
static const SfStudy *
find_studies (const char *names, gboolean is_drawn, GError **error)
{
  g_auto (GStrv) list = g_strsplit (names, ",", -1);

  for (guint i = 1; list[0] && list[i]; i++)
    if (!sf_study_find (list[i], error) ||
        (!is_drawn &&
         !sf_fail (error, SF_ERROR_INPUT,
                   _ ("Several studies make the panels of a figure. Name one with --output."))))
      return NULL;
  return sf_study_find (list[0] ? list[0] : "", error);
}

static int
run_command (const SfArguments *arguments)
{
  g_autoptr (GError) error = NULL;
  gboolean proposes = g_str_equal (arguments->command, "propose"),
           shows = proposes || g_str_equal (arguments->command, "show"),
           checks = g_str_equal (arguments->command, "check");

  if (g_str_equal (arguments->command, "list")) {
    g_auto (GStrv) names = sf_catalog_list ();

    for (guint i = 0; names[i]; i++)
      puts (names[i]);
    return EXIT_DONE;
  }

  if (g_str_equal (arguments->command, "lesson") || g_str_equal (arguments->command, "gallery"))
    return (*arguments->command == 'l' ? sf_print_lesson : sf_write_gallery) (arguments, &error)
               ? EXIT_DONE
               : report (arguments->model, error, EXIT_NO_RESULT);

  g_autofree char *name = g_utf8_make_valid (arguments->command, -1);
  gboolean is_drawn = arguments->export.format != SF_FORMAT_CSV;
  const SfStudy *study = shows || checks ? NULL : find_studies (name, is_drawn, &error);

  if (!error && !arguments->model)
    sf_fail (&error, SF_ERROR_INPUT,
             _ ("Name a model: a file, or one that “slowflow-cli list” shows."));

  g_autoptr (SfDocument) document = error ? NULL : load_document (arguments, &error);

  if (!document)
    return report (arguments->model, error, EXIT_BAD_INPUT);
  for (guint i = 0; i < document->warnings->len; i++)
    print_message (arguments->model, document->warnings->pdata[i], _ ("warning: "));
  if (proposes ||
      (study && study->needs & (SF_NEEDS_LIFTING | SF_NEEDS_ONE_COORD | SF_NEEDS_PLANE) &&
       !document->model->lifting)) {
    g_autofree char *text = sf_propose (document, NULL, &error);

    g_clear_pointer (&document, sf_document_unref);
    if (!text && !proposes)
      g_prefix_error (&error, "%s ",
                      _ ("This needs a lifting and a restriction, and the document has none."));
    if (!text || !(document = sf_document_new (text, NULL, &error)))
      return report (arguments->model, error, proposes ? EXIT_NO_RESULT : EXIT_BAD_INPUT);
    if (!proposes)
      fprintf (
          stderr, "slowflow-cli: %s\n",
          _ ("The document has no lifting, so one was proposed. “slowflow-cli propose” shows it."));
  }
  if (shows)
    fputs (document->text, stdout);
  return study && is_drawn ? draw (name, document->text, arguments)
         : study           ? run_study (study, document, arguments)
                           : EXIT_DONE;
}

int
main (int argc, char **argv)
{
  g_auto (SfArguments) arguments = { 0 };
  g_autoptr (GError) error = NULL;
  int status = EXIT_DONE;

  sf_init ();
  if (!sf_arguments_parse (&arguments, argc, argv, &error))
    return report (NULL, error, EXIT_BAD_INPUT);
  if (arguments.wants_version)
    puts ("slowflow-cli " SF_VERSION);
  else if (arguments.wants_help)
    sf_print_help ();
  else if (arguments.command)
    status = run_command (&arguments);
  else {
    fprintf (stderr, "slowflow-cli: %s\n",
             _ ("Name a study and a model. “slowflow-cli --help” lists the studies."));
    return EXIT_BAD_INPUT;
  }

  if (fflush (stdout) == 0 && !ferror (stdout))
    return status;
  fprintf (stderr, "slowflow-cli: %s %s\n", _ ("The output could not be written."),
           g_strerror (errno));
  return EXIT_NO_RESULT;
}
