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
