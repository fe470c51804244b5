/* Unsaved changes, kept on disk in case the program does not end properly.
 *
 * A draft is a key file in $XDG_STATE_HOME/slowflow/drafts, with the group [draft] and the keys
 * `format` (1), `name`, `text`, `saved` and, if it has a file, `uri`. */
#pragma once

#include "app/window/window.h"

void sf_drafts_keep (SfWindow *window);

/* Removes the window's drafts, once each change has been saved or discarded. */
void sf_drafts_drop (SfWindow *window);

/* Asks what to do with the drafts that were left behind, if there are any. */
void sf_drafts_offer (SfWindow *window);

/* Removes the draft of an open document that leaves the window. */
void sf_drafts_forget (SfWindow *window, SfOpenDocument *open_document);
