/* The section [pins]: earlier states of the document, whose curves a panel draws beside its own.
 *
 * A pin is a line `PANEL.pinN:`, and then the lines of that earlier document, each after a bar. */
#pragma once

#include "document/sections.h"

/* More could not be told apart. */
#define SF_MOST_PINS 6

typedef struct {
  char *panel;
  guint number; /* from 1 to SF_MOST_PINS; it chooses the style */
  char *text;   /* a document */
} SfPinnedText;

/* An array of SfPinnedText. */
GArray *sf_pins_read (const SfSections *sections, GError **error);

/* The same for a text that need not be valid. NULL if its pins cannot be read. */
GArray *sf_pins_list (const char *text);

/* Pins the present state of the text in place, with the panel's `zoom`, which may be empty. Returns
 * the pin's number, or 0 if there is no room for another. */
guint sf_pins_add (char **text, const char *panel, const char *zoom);

/* Takes it away in place, with its entry of the legend. */
void sf_pins_remove (char **text, const char *panel, guint number);
