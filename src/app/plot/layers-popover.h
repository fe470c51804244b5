/* The popover in which a figure's layers are switched, and a portrait's axes chosen. */
#pragma once

#include "app/forms/form.h"

/* Made anew each time that it opens. Choices are written into the document. Without a figure, it
 * offers the parameter to vary. */
GtkWidget *sf_layers_popover_new (const SfFormTarget *target);
