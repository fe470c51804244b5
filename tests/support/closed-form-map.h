/* An SfMap that is given by a formula in C, so that what a method makes of it is known exactly. */
#pragma once

#include "core/map.h"

#define CLOSED_FORM_PARAMETERS 3

typedef struct {
  /* Sets the value, the rate and the derivatives up to `order` in a jet that is all zero. */
  gboolean (*evaluate) (const double *parameters, double t, const double *x, guint order,
                        SfJet *jet, GError **error);
  guint d;

  /* All that follows is optional. */

  SfRates (*get_rates) (const double *parameters, const double *x, guint d);
  double parameters[CLOSED_FORM_PARAMETERS];
  char *const *names; /* of the coordinates; needed for more than two */
  double twin_error;  /* what the twin adds to each value */

  /* With samples, each value has the standard error deviation·(1 − exp(−t))/√samples, and is too
   * large by exactly that. */
  guint64 samples;
  double deviation;
} ClosedForm;

SfMap *closed_form_map_new (const ClosedForm *form);

/* How often this map has been evaluated, not counting its twins. */
guint closed_form_map_count_evaluations (const SfMap *map);
