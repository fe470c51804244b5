/* Labelled numbers, in as many lines as they need. Each keeps its room as it changes, so the window
 * stays still. */
#pragma once

#include "figure/result.h"

#include <gtk/gtk.h>

#define SF_TYPE_READOUTS (sf_readouts_get_type ())
G_DECLARE_FINAL_TYPE (SfReadouts, sf_readouts, SF, READOUTS, GtkWidget)

/* `readouts` holds SfReadout, and may be NULL. */
void sf_readouts_show (SfReadouts *self, const GArray *readouts);
