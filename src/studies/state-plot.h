/* Figures of a whole microscopic state. */
#pragma once

#include "studies/study.h"

/* Variables whose names differ only in a number at the end, such as u1, u2, … */
typedef struct {
  char *stem;
  GArray *members; /* guint: their places among all the names */
  GArray *numbers; /* double */
} SfArray;

/* The arrays of three members or more. If there are none, all names make one, without a stem. */
GPtrArray *sf_find_arrays (const SfQuantities *quantities);

/* `values` against the numbers of the array's members. */
SfSeries *sf_figure_add_profile (SfFigure *figure, const SfArray *array, const double *values,
                                 SfStyle style, const char *name, const char *label);

/* Many values as profiles, and a few as labelled points. */
SfFigure *sf_plot_values (const SfQuantities *quantities, const double *values);
