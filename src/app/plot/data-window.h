/* The numbers behind some panels, as tables that a screen reader can read. */
#pragma once

#include "app/plot/panel.h"

GtkWindow *sf_data_window_new (GtkWindow *parent, GPtrArray *panels);
