/* The rows in which an export is set up. They start from the document's [figure] or, where that has
 * none, from the last export. Emits "changed". */
#pragma once

#include "app/plot/panel.h"

#define SF_TYPE_EXPORT_FORM (sf_export_form_get_type ())
G_DECLARE_FINAL_TYPE (SfExportForm, sf_export_form, SF, EXPORT_FORM, GtkWidget)

/* `panels` holds SfPanel, whose session must have a document. */
void sf_export_form_start (SfExportForm *self, GPtrArray *panels);

/* Keeps the choices for the first export of other documents. */
void sf_export_form_remember (SfExportForm *self);

/* Whether the user has changed any. */
gboolean sf_export_form_is_touched (SfExportForm *self);

/* The index of the first panel that is chosen, and how many are. */
guint sf_export_form_get_panels (SfExportForm *self, guint *count);

SfExport sf_export_form_get_options (SfExportForm *self);

/* Fails if something typed cannot be read. */
gboolean sf_export_form_check (SfExportForm *self, GError **error);

/* Shows the range that an animation has chosen for itself. */
void sf_export_form_show_span (SfExportForm *self, SfRange span);

/* The place for the panels' texts. */
GtkBox *sf_export_form_get_texts_box (SfExportForm *self);
