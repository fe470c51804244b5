/* The slow eigenspace at a site, and the variables that take the largest part in it. */
#pragma once

#include "steppers/ode/analysis/gap-search.h"

/* Variables are counted as in the reduced system. */
typedef struct {
  guint slow[SF_MOST_SLOW]; /* in rising order */
  guint fast;               /* the variable that takes the least part */
  double participation; /* the least of the slow ones: 1 if no other has a part in its direction */
  double *tangents; /* d vectors of the eigenspace, each of which moves one slow variable by 1 */
} SfSlowDirections;

gboolean sf_slow_directions_init (SfSlowDirections *self, const SfGapSearch *search,
                                  const SfGapSite *site);
void sf_slow_directions_clear (SfSlowDirections *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfSlowDirections, sf_slow_directions_clear)
