/* The part of the export dialog in which the texts of the panels are edited. */
#pragma once

#include "app/plot/panel.h"

/* Fills the box for these panels, unless it has rows for all their texts already. */
void sf_export_texts_update (GtkBox *box, SfPanel *const *panels, guint count);
