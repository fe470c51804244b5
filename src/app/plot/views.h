/* The pages of panels, made from the registry of studies. Only those that suit the document show.
 */
#pragma once

#include "app/document/document-list.h"
#include "app/plot/panel.h"

/* Fills `stack` and keeps it up with the document that is shown. The list must last as long. */
void sf_views_bind (GtkStack *stack, SfDocumentList *documents);

/* The panels of the page that is shown. */
GPtrArray *sf_views_get_panels (GtkStack *stack);

/* Turns to the page of a study and shows it in the panel at `position`. Fails if it does not suit
 * the document. */
gboolean sf_views_show (GtkStack *stack, const SfStudy *study, guint position);

/* Writes the studies that are shown into the document, unless it would open with those anyway. */
void sf_views_write_shown (GtkStack *stack, SfSession *session);
