/* One open document: its text, where it is saved, and its history of changes. */
#pragma once

#include "base/base.h"

#define SF_TYPE_OPEN_DOCUMENT (sf_open_document_get_type ())
G_DECLARE_FINAL_TYPE (SfOpenDocument, sf_open_document, SF, OPEN_DOCUMENT, GObject)

/* `name` is that of a built-in model, or else NULL. `file` may be NULL. Emits "changed" when the
 * text changes, and has the property "title". */
SfOpenDocument *sf_open_document_new (const char *text, const char *name, GFile *file);

const char *sf_open_document_get_text (SfOpenDocument *self);

/* The text as it was opened or last saved. */
const char *sf_open_document_get_saved_text (SfOpenDocument *self);
const char *sf_open_document_get_title (SfOpenDocument *self);

/* The built-in name, or the file's without its ending. */
const char *sf_open_document_get_name (SfOpenDocument *self);
GFile *sf_open_document_get_file (SfOpenDocument *self);
gboolean sf_open_document_has_file (SfOpenDocument *self, GFile *file);
gboolean sf_open_document_is_modified (SfOpenDocument *self);

/* Changes from one `source` in quick succession, such as those of a drag, are undone together.
 * Line ends of any kind become \n. */
void sf_open_document_set_text (SfOpenDocument *self, const char *text, gconstpointer source);
void sf_open_document_undo (SfOpenDocument *self);
void sf_open_document_redo (SfOpenDocument *self);
gboolean sf_open_document_can_undo (SfOpenDocument *self);
gboolean sf_open_document_can_redo (SfOpenDocument *self);

/* Makes `text` what the open document counts as saved, since its file now holds that. */
void sf_open_document_set_saved_text (SfOpenDocument *self, const char *text);

/* `text` has been written to `file`, which is the document's from now on. */
void sf_open_document_mark_saved (SfOpenDocument *self, GFile *file, const char *text);
