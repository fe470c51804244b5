/* The documents that are open in a window: the user's own, the newest first, and then the built-in
 * models. Each keeps its edits while the session shows another.
 *
 *   "removed" (document)   it has been taken out of the list */
#pragma once

#include "app/document/session.h"

#define SF_TYPE_DOCUMENT_LIST (sf_document_list_get_type ())
G_DECLARE_FINAL_TYPE (SfDocumentList, sf_document_list, SF, DOCUMENT_LIST, GObject)

/* It starts with the built-in models. */
SfDocumentList *sf_document_list_new (SfSession *session);

/* Its items are SfOpenDocument. */
GListModel *sf_document_list_get_model (SfDocumentList *self);
SfSession *sf_document_list_get_session (SfDocumentList *self);

guint sf_document_list_count (SfDocumentList *self);
SfOpenDocument *sf_document_list_get (SfDocumentList *self, guint position);

/* GTK_INVALID_LIST_POSITION, which is G_MAXUINT, if it is not in the list. */
guint sf_document_list_get_position (SfDocumentList *self, SfOpenDocument *document);

/* The document that has this file, or NULL. */
SfOpenDocument *sf_document_list_find_file (SfDocumentList *self, GFile *file);

/* The built-in model of this name, or NULL. */
SfOpenDocument *sf_document_list_find_built_in (SfDocumentList *self, const char *name);

/* The title of a built-in model's group; NULL for a document of the user's own. */
const char *sf_document_list_get_group (SfDocumentList *self, SfOpenDocument *document);

/* A built-in model becomes one of the user's own, and a fresh copy takes its place. */
void sf_document_list_make_own (SfDocumentList *self, SfOpenDocument *document);

SfOpenDocument *sf_document_list_get_shown (SfDocumentList *self);

/* Adds the document if it is new, and has the session show it. */
void sf_document_list_show (SfDocumentList *self, SfOpenDocument *document);

/* Takes one of the user's own out of the list. If it was shown, the first of the others is. */
void sf_document_list_remove (SfDocumentList *self, SfOpenDocument *document);
