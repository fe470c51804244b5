/* The popover in which a document is chosen: the user's own first, and then the built-in models in
 * their groups, with pictures and a search.
 *
 *   "close-document" (document)   the user wants to close one of their own */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_CHOOSER (sf_chooser_get_type ())
G_DECLARE_FINAL_TYPE (SfChooser, sf_chooser, SF, CHOOSER, GtkPopover)

/* It takes pictures from the panels of `views`, and must be bound before those are. */
void sf_chooser_bind (SfChooser *self, SfDocumentList *documents, GtkStack *views);
