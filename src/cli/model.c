#include "cli/model.h"

#include "base/names.h"
#include "base/number.h"
#include "document/catalogue.h"
#include "document/edit.h"
#include "document/import.h"
#include "steppers/simulator/client/simulator.h"

#include <stdio.h>

void
sf_print_message (const char *model, const GError *message, const char *kind)
{
  SfSpan span = sf_error_get_span (message);

  if (span.line > 0)
    fprintf (stderr, "%s:%d:%d: %s%s\n", model, span.line, span.column, kind, message->message);
  else
    fprintf (stderr, "slowflow-cli: %s%s\n", kind, message->message);
}

void
sf_print_note (const char *note)
{
  fprintf (stderr, "slowflow-cli: %s\n", note);
}

static char *
read_model (const char *name, GError **error)
{
  char *built_in = g_file_test (name, G_FILE_TEST_IS_REGULAR) ? NULL : sf_catalogue_get (name);

  if (built_in)
    return built_in;
  if (g_file_test (name, G_FILE_TEST_EXISTS)) {
    g_autoptr (GFile) file = g_file_new_for_path (name);
    g_autoptr (GError) failure = NULL;
    char *text = sf_import (file, NULL, &failure);

    if (!text)
      sf_fail_at (error, sf_error_get_span (failure), "%s", failure->message);
    return text;
  }

  g_auto (GStrv) names = sf_catalogue_list ();
  g_autofree char *shown = g_filename_display_name (name);

  sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is neither a file nor a built-in model."), shown);
  sf_suggest_among (shown, names, error);
  return NULL;
}

static char *
apply_assignment (const SfDocument *document, const char *text, const char *assignment,
                  GError **error)
{
  g_auto (GStrv) parts = g_strsplit (assignment, "=", 2);
  const char *name = g_strstrip (parts[0]);
  double value;

  if (sf_setting_find (name) && !sf_model_get_value (document->model, name, &value, NULL))
    sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is a setting. Write --%s %s."), name, name, parts[1]);
  else if (sf_model_get_value (document->model, name, &value, error) &&
           sf_number_parse (parts[1], &value, error))
    return sf_edit_set_value (text, name, value);
  g_prefix_error (error, "--set: ");
  return NULL;
}

/* The options are written into the text, so that the document alone determines the result. */
static SfDocument *
load (const SfArguments *arguments, GError **error)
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

SfDocument *
sf_load_model (const SfArguments *arguments, GError **error)
{
  if (!arguments->model) {
    sf_fail (error, SF_ERROR_INPUT,
             _ ("Name a model: a file, or one that “slowflow-cli list” shows."));
    return NULL;
  }

  SfDocument *document = load (arguments, error);

  for (guint i = 0; document && i < document->warnings->len; i++)
    sf_print_message (arguments->model, document->warnings->pdata[i], _ ("warning: "));
  return document;
}

SfCache *
sf_open_cache (const SfArguments *arguments, const SfDocument *document, GError **error)
{
  const SfSimulatorModel *model = document->model->simulator;

  if (!model)
    return sf_cache_new ();
  if (!arguments->allows_simulator) {
    sf_fail (error, SF_ERROR_INPUT,
             model->command ? _ ("This document would run the command “%s”. If you trust it, add "
                                 "--allow-simulator.")
                            : _ ("This document would send its runs to %s. If you trust it, add "
                                 "--allow-simulator."),
             model->command ? model->command : model->url);
    return NULL;
  }

  g_autofree char *folder = g_path_get_dirname (arguments->model);
  g_autoptr (SfSimulator) simulator = sf_simulator_new (model, folder);

  return sf_simulator_new_cache (simulator);
}
