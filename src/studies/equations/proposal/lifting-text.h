/* The lifting and the restriction that a site of a gap suggests, as text. */
#pragma once

#include "document/document.h"
#include "steppers/ode/analysis/slow-directions.h"

/* The slow variables are the coordinates and the restrictions. The others stay where the run had
 * them, or, with `is_tangent`, move along the slow eigenspace; but those that a conserved total
 * determines keep it at its initial value. Sliders and axes are offered too. */
char *sf_write_lifting (const SfDocument *document, const SfGapSearch *search,
                        const SfGapSite *site, const SfSlowDirections *directions,
                        gboolean is_tangent);
