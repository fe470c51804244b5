/* Rows for one axis of a panel: its limits, its scale and its label. */
#pragma once

#include "app/forms/form.h"

/* The canvas must have a picture. */
void sf_axis_form_add (GtkGrid *grid, const SfFormTarget *target, guint axis);
