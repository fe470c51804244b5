/* A button that shows one equation. Its parent lays the equation out, and gives it its size. */
#pragma once

#include "app/equations/math-box.h"

#define SF_TYPE_EQUATION_ROW (sf_equation_row_get_type ())
G_DECLARE_FINAL_TYPE (SfEquationRow, sf_equation_row, SF, EQUATION_ROW, GtkButton)

/* Shows one of an array of SfMathBox, on which it keeps a reference. One that is too wide is
 * shrunk. */
void sf_equation_row_set_box (SfEquationRow *self, GPtrArray *boxes, guint index);

/* The width that a row of this width leaves to its box, and the height that it then needs. */
double sf_equation_row_get_room (int width);
int sf_equation_row_get_height (const SfMathBox *box, int width);
