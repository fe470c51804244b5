/* A figure of some columns of a table against its first. */
#pragma once

#include "studies/study.h"

/* NULL if the run wants no figure. Of many columns a few are drawn, and of many rows those that
 * make the envelope. */
SfFigure *sf_plot_columns (const SfRun *run, const char *x_label, const char *y_label, guint first,
                           guint count);

/* The same for another table than the run's. */
SfFigure *sf_plot_table (const SfTable *table, const char *x_label, const char *y_label,
                         guint first, guint count);

/* The place among `count` columns of the curve with this index; or `count` if there is no such
 * curve. */
guint sf_column_of_curve (guint index, guint count);

/* Tells the user if a smooth quantity zigzags from row to row, since the rows then miss most of it.
 */
void sf_run_note_aliasing (SfRun *run, guint first, guint count);
