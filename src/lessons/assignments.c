#include "lessons/assignments.h"

#include "base/number.h"
#include "document/document.h"
#include "document/edit.h"

static char *
assign (const SfDocument *document, const char *text, const char *assignment, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (assignment, "=", 2);
  SfSettings trial = document->settings;
  double value;

  if (!parts[1]) {
    sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), assignment, "NAME=VALUE");
    return NULL;
  }
  if (sf_model_get_value (document->model, parts[0], &value, NULL)) {
    if (!sf_number_parse (parts[1], &value, error))
      return NULL;
    return sf_edit_set_value (text, parts[0], value);
  }
  if (!sf_settings_set (&trial, parts[0], parts[1], error))
    return NULL;
  return sf_edit_set_entry (text, SF_SECTION_STUDY, parts[0], parts[1]);
}

char *
sf_apply_assignments (const char *text, const char *assignments, GError **error)
{
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, error);

  if (!document)
    return NULL;

  g_auto (GStrv) words = g_strsplit (assignments, " ", -1);
  char *result = g_strdup (text);

  for (guint i = 0; words[i]; i++) {
    if (!*words[i])
      continue;

    g_autofree char *before = result;

    result = assign (document, before, words[i], error);
    if (!result)
      return NULL;
  }
  return result;
}
