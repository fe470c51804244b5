/* A density map on its slow modes, once `slow` says which they are. Private to this folder. */
#pragma once

#include "steppers/density/expectations.h"

/* Multiplies modal coordinates by exp(Λt). */
void sf_modal_map_propagate (const SfDensityMap *self, double t, double *modal);

/* exp(Λt)·T(x). Its blocks stay in `outputs`. */
gboolean sf_modal_map_evaluate (SfDensityMap *self, double t, const double *x, guint order,
                                SfJet *jet, GCancellable *cancellable, GError **error);

/* As sf_density_map_evaluate_projected(). */
gboolean sf_modal_map_evaluate_projected (SfDensityMap *self, double t, const double *x, SfJet *jet,
                                          double *response, GCancellable *cancellable,
                                          GError **error);
