/* A figure with the curves of an earlier one behind its own. */
#pragma once

#include "document/document.h"
#include "figure/figure.h"

/* Both are NULL if nothing is pinned. */
typedef struct {
  SfFigure *figure;
  SfDocument *document;
} SfPin;

/* Takes references of its own. */
SfPin sf_pin_copy (SfPin pin);
void sf_pin_clear (SfPin *self);

/* A new figure, whose legend says how the pinned document differs. If nothing is pinned, or that
 * has other axes, it is a reference to `figure`. */
SfFigure *sf_pin_compare (const SfPin *self, SfFigure *figure, const SfDocument *document);
