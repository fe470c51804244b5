/* What a proposal writes into a document's text besides formulas. It leaves alone what the user
 * set. */
#pragma once

#include "base/number.h"
#include "document/document.h"
#include "document/edit.h"

gboolean sf_text_has_entry (const char *text, SfSectionId id, const char *key);

/* These change the text in place. */
void sf_text_offer_entry (char **text, SfSectionId id, const char *key, const char *value);
void sf_text_replace_section (char **text, SfSectionId id, const char *body);

/* A slider with round ends that takes in the extent, and has room on both sides of the value. It
 * stays on one side of zero if the extent does. */
void sf_text_offer_slider (char **text, const char *name, SfRange extent, double value);

/* A name that stands nowhere in the text. */
char *sf_text_invent_name (const char *text, const char *stem, const char *ending);

static inline SfNumberText
sf_number_rounded (double value, int digits)
{
  return sf_number_exact (sf_round_to_digits (value, digits));
}
