/* Unsaved changes, kept on disk in case the program does not end properly.
 *
 * A draft is a key file in $XDG_STATE_HOME/slowflow/drafts, with the group [draft] and the keys
 * `format` (1), `name`, `text`, `saved` and, if it has a file, `uri`. */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_DRAFTS (sf_drafts_get_type ())
G_DECLARE_FINAL_TYPE (SfDrafts, sf_drafts, SF, DRAFTS, GObject)

/* Keeps a draft of each modified document in the list. Messages and questions are shown in
 * `window`, which is to own the result. */
SfDrafts *sf_drafts_new (GtkWindow *window, SfDocumentList *documents);

/* Removes the drafts of all its documents, once each change has been saved or discarded. */
void sf_drafts_remove_all (SfDrafts *self);

/* Asks what to do with the drafts that were left behind, if there are any. */
void sf_drafts_offer_to_restore (SfDrafts *self);
