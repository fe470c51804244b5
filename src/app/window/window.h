/* The main window. It makes its parts and connects them; none of them knows it. */
#pragma once

#include "app/document/drafts.h"
#include "app/document/opener.h"
#include "app/document/saver.h"

#include <adwaita.h>

#define SF_TYPE_WINDOW (sf_window_get_type ())
G_DECLARE_FINAL_TYPE (SfWindow, sf_window, SF, WINDOW, AdwApplicationWindow)

SfWindow *sf_window_new (GtkApplication *application);

SfSession *sf_window_get_session (SfWindow *self);
SfDocumentList *sf_window_get_documents (SfWindow *self);
SfOpener *sf_window_get_opener (SfWindow *self);
SfSaver *sf_window_get_saver (SfWindow *self);
SfDrafts *sf_window_get_drafts (SfWindow *self);

/* Shows the bar that invites a new user to the first lesson. */
void sf_window_offer_lesson (SfWindow *self);
