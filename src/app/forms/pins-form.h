/* The list of a panel's pins, each with its entry of the legend and a button that removes it. */
#pragma once

#include "app/forms/form.h"

GtkWidget *sf_pins_form_new (const SfFormTarget *target);
