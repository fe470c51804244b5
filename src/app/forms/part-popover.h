/* The popovers in which the axes, the title and the legend of a panel are set. */
#pragma once

#include "app/forms/form.h"

/* For one part, or with SF_CANVAS_NO_PART for all. `heading` may be NULL. Returns NULL if the panel
 * has no picture. */
GtkWidget *sf_part_popover_new (const SfFormTarget *target, SfCanvasPart part, const char *heading);

/* Opens it at that part of the canvas. */
void sf_part_popover_show (const SfFormTarget *target, SfCanvasPart part);
