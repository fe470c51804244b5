#include "studies/registry.h"
#include "base/names.h"

#define X(name) &sf_##name##_study,
const SfStudy *const sf_studies[] = { SF_STUDIES (X) NULL };
#undef X

const SfStudy *
sf_study_find (const char *name, GError **error)
{
  SfSuggestion suggestion = { .word = name };

  for (const SfStudy *const *study = sf_studies; *study; study++) {
    if (g_str_equal ((*study)->name, name))
      return *study;
    sf_suggestion_offer (&suggestion, (*study)->name);
  }
  sf_fail (error, SF_ERROR_INPUT, _ ("There is no study “%s”."), name);
  sf_suggestion_append (&suggestion, error);
  return NULL;
}

GPtrArray *
sf_page_list_studies (const char *view, const SfDocument *document)
{
  GPtrArray *studies = g_ptr_array_new ();

  for (const SfStudy *const *study = sf_studies; *study; study++)
    if (g_strcmp0 ((*study)->view, view) == 0 && sf_study_is_offered (*study, document))
      g_ptr_array_add (studies, (gpointer) *study);
  return studies;
}

guint
sf_page_choose_study (const GPtrArray *studies, guint position)
{
  for (guint i = 1; position > 0 && i < studies->len; i++)
    if (((const SfStudy *) studies->pdata[i])->opens_in_right_panel)
      return i;
  return position;
}
