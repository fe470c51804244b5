/* The bar above the plots of a document with a simulator. It asks for consent, and then counts the
 * runs and shows what the simulator prints. */
#pragma once

#include "app/document/document-list.h"

#include <gtk/gtk.h>

#define SF_TYPE_SIMULATOR_BAR (sf_simulator_bar_get_type ())
G_DECLARE_FINAL_TYPE (SfSimulatorBar, sf_simulator_bar, SF, SIMULATOR_BAR, GtkBox)

/* Call it before anything that runs studies is bound, so that those find the consent settled. */
void sf_simulator_bar_bind (SfSimulatorBar *self, SfDocumentList *documents);
