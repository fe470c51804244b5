/* The equations in large type, in columns across the top of a presentation. */
#pragma once

#include "app/equations/session-equations.h"

#include <gtk/gtk.h>

#define SF_TYPE_EQUATION_BAND (sf_equation_band_get_type ())
G_DECLARE_FINAL_TYPE (SfEquationBand, sf_equation_band, SF, EQUATION_BAND, GtkWidget)

GtkWidget *sf_equation_band_new (SfSessionEquations *equations);
