/* A figure of some columns of a table against its first. */
#pragma once

#include "studies/study.h"

/* NULL if the run wants no figure. Long tables are thinned, and of many columns a few are drawn. */
SfFigure *sf_plot_columns (const SfRun *run, const char *x_label, const char *y_label, guint first,
                           guint count);
