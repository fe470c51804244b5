/* One open document: its text, where it is saved, and its history of changes. */
#pragma once

#include "base/base.h"

#define SF_TYPE_SHEET (sf_sheet_get_type ())
G_DECLARE_FINAL_TYPE (SfSheet, sf_sheet, SF, SHEET, GObject)

/* `name` is that of a built-in model, or else NULL. `file` may be NULL. Emits "changed" when the
 * text changes, and has the property "title". */
SfSheet *sf_sheet_new (const char *text, const char *name, GFile *file);

const char *sf_sheet_get_text (SfSheet *self);

/* The text as it was opened or last saved. */
const char *sf_sheet_get_saved_text (SfSheet *self);
const char *sf_sheet_get_title (SfSheet *self);

/* The built-in name, or the file's without its ending. */
const char *sf_sheet_get_name (SfSheet *self);
GFile *sf_sheet_get_file (SfSheet *self);
gboolean sf_sheet_is_modified (SfSheet *self);

/* Changes from one `source` in quick succession, such as those of a drag, are undone together. */
void sf_sheet_set_text (SfSheet *self, const char *text, gconstpointer source);
void sf_sheet_undo (SfSheet *self);
void sf_sheet_redo (SfSheet *self);
gboolean sf_sheet_can_undo (SfSheet *self);
gboolean sf_sheet_can_redo (SfSheet *self);

/* Makes `text` what the sheet counts as saved, since its file now holds that. */
void sf_sheet_set_saved_text (SfSheet *self, const char *text);

gboolean sf_sheet_save (SfSheet *self, GFile *file, GError **error);
