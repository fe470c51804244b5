/* The model's equations for the sidebar. It shows as many as leave room for what stands below, and
 * a button unfolds the rest.
 *
 *   "edit" (line)   the user has chosen the equation on this line of the document */
#pragma once

#include "app/equations/session-equations.h"

#include <gtk/gtk.h>

#define SF_TYPE_EQUATION_LIST (sf_equation_list_get_type ())
G_DECLARE_FINAL_TYPE (SfEquationList, sf_equation_list, SF, EQUATION_LIST, GtkWidget)

void sf_equation_list_bind (SfEquationList *self, SfSessionEquations *equations);

/* Puts all of them on the clipboard as LaTeX. */
void sf_equation_list_copy (SfEquationList *self);

/* Back to the first few. */
void sf_equation_list_fold (SfEquationList *self);
