/* Edits one section of the document, and underlines its mistakes. */
#pragma once

#include "app/document/session.h"
#include "document/sections.h"

#include <gtk/gtk.h>

/* In place of a section: all of the text. */
#define SF_WHOLE_DOCUMENT SF_N_SECTIONS

#define SF_TYPE_EDITOR (sf_editor_get_type ())
G_DECLARE_FINAL_TYPE (SfEditor, sf_editor, SF, EDITOR, GtkWidget)

void sf_editor_bind (SfEditor *self, SfSession *session, SfSectionId section,
                     const char *accessible_name);

/* Whether the document's error lies in this editor's part of it. */
gboolean sf_editor_has_error (SfEditor *self);

/* Puts the cursor after the formula on one of its lines, from 0, and before the comment. */
void sf_editor_go_to_line (SfEditor *self, int line);
