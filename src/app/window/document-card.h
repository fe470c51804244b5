/* One document in the chooser: its picture and title, a mark if it is unsaved, and for one of the
 * user's own a button that closes it. The widget's name is the document's.
 *
 *   "chosen" ()            it was clicked
 *   "close-requested" ()   by that button, or by Delete */
#pragma once

#include "app/document/open-document.h"

#include <gtk/gtk.h>

#define SF_TYPE_DOCUMENT_CARD (sf_document_card_get_type ())
G_DECLARE_FINAL_TYPE (SfDocumentCard, sf_document_card, SF, DOCUMENT_CARD, GtkWidget)

SfDocumentCard *sf_document_card_new (SfOpenDocument *document, gboolean is_own);

SfOpenDocument *sf_document_card_get_document (SfDocumentCard *self);

/* The document's description, after its file if it is the user's own. */
const char *sf_document_card_get_description (SfDocumentCard *self);

/* NULL shows an icon instead. */
void sf_document_card_set_picture (SfDocumentCard *self, GdkTexture *texture);
