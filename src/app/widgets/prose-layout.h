/* A layout for two children: text that wraps, and controls at its end. GtkBoxLayout would ask how
 * wide the text is for a given height, to which wrapped labels can answer with more than there is.
 */
#pragma once

#include <gtk/gtk.h>

GtkLayoutManager *sf_prose_layout_new (void);
