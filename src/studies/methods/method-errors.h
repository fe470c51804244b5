/* The table and the figure that show the errors of all methods side by side. */
#pragma once

#include "studies/methods/method-comparison.h"

/* The abscissa, and then the columns of a comparison's row. */
void sf_method_errors_add_columns (SfTable *table, const char *abscissa);

/* The cells after the abscissa. */
void sf_method_errors_add_cells (SfTable *table, const double *row);

/* Of such a table, against a parameter, or against the healing time if that is NULL. */
SfFigure *sf_method_errors_plot (const SfTable *table, const char *x_label, SfSliderRange range,
                                 const char *parameter);

/* For a figure of another kind: its axes, and the series of the method with this index. */
SfFigure *sf_method_errors_new_figure (const char *x_label);
SfSeries *sf_method_errors_add_series (SfFigure *figure, guint index, gboolean has_markers);
