/* Chooses how a panel's figure or table is written, with a preview of the very file. */
#pragma once

#include "app/plot/panel.h"

#include <adwaita.h>

#define SF_TYPE_EXPORT_DIALOG (sf_export_dialog_get_type ())
G_DECLARE_FINAL_TYPE (SfExportDialog, sf_export_dialog, SF, EXPORT_DIALOG, AdwWindow)

/* `panels` holds SfPanel. */
GtkWindow *sf_export_dialog_new (GtkWindow *parent, GPtrArray *panels);

/* Writes the file in the background, as choosing it in the file dialog does. Success closes the
 * dialog. */
void sf_export_dialog_write (SfExportDialog *self, GFile *file);
