/* A figure with the curves of an earlier one behind its own. */
#pragma once

#include "figure/figure.h"
#include "lang/document.h"

/* The legend says how the pinned document differs. NULL if the two figures have other axes. */
SfFigure *sf_compare_figures (const SfFigure *figure, const SfDocument *document,
                              const SfFigure *pinned, const SfDocument *pinned_document);
