/* Users' names: comparing them, suggesting them and setting them in type. */
#pragma once

#include "base/base.h"

/* The form in which names are compared, since they ignore case. */
char *sf_name_fold (const char *name, gssize length);
gboolean sf_name_equal (const char *a, const char *b);

/* Finds the likeliest meaning of a misspelt word among the candidates offered to it. */
typedef struct {
  const char *word;
  const char *best;
  guint distance;
} SfSuggestion;

void sf_suggestion_offer (SfSuggestion *self, const char *candidate);

/* Appends “Did you mean …?” to `*error` if a candidate came close. Returns FALSE. */
gboolean sf_suggestion_append (const SfSuggestion *self, GError **error);

/* Both of those, for candidates that end with NULL. */
gboolean sf_suggest_among (const char *word, char *const *candidates, GError **error);

/* Pango markup for a name: `eps` becomes ε, and `v0` gets a subscript. */
char *sf_name_markup (const char *name);

/* The small letter that is spelt so, or NULL. */
const char *sf_greek_letter (const char *name, gsize length);

/* The length in bytes of the white space character at `p`, or 0. A line end is not white space. */
gsize sf_space_length (const char *p);
