/* A text view for formulas: highlighted, following the dark style, and using the document's undo.
 * It must be the child of a GtkScrolledWindow. */
#pragma once

#include <gtksourceview/gtksource.h>

#define SF_TYPE_SOURCE_VIEW (sf_source_view_get_type ())
G_DECLARE_FINAL_TYPE (SfSourceView, sf_source_view, SF, SOURCE_VIEW, GtkSourceView)

/* If it has the focus, scrolls the pane around it to the cursor. */
void sf_source_view_follow_cursor (SfSourceView *self);

/* A widget below the view, which is scrolled into sight with the cursor if there is room for both.
 */
void sf_source_view_set_footer (SfSourceView *self, GtkWidget *footer);
