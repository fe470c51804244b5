/* The rows in which an export is set up. It remembers them from one export to the next. Emits
 * "changed". */
#pragma once

#include "app/document/open-document.h"
#include "export/export-options.h"

#include <adwaita.h>

#define SF_TYPE_EXPORT_FORM (sf_export_form_get_type ())
G_DECLARE_FINAL_TYPE (SfExportForm, sf_export_form, SF, EXPORT_FORM, GtkWidget)

/* `titles` are those of the panels, and `focused` is the one to offer unless both are wanted, or
 * −1. */
void sf_export_form_start (SfExportForm *self, SfOpenDocument *open_document, char **titles,
                           int focused);
void sf_export_form_remember (SfExportForm *self);

/* The index of the first panel that is chosen, and how many are. */
guint sf_export_form_get_panels (SfExportForm *self, guint *count);

/* Its texts hold until the next change. */
SfExport sf_export_form_get_options (SfExportForm *self);
