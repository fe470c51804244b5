/* A figure in words, for those who cannot see it. */
#pragma once

#include "figure/figure.h"

/* Plain text: the axes, the legend, and the marks with their places. */
char *sf_figure_describe (const SfFigure *figure);
