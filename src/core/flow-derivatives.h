/* The derivatives of Φ in x, from those of P, and how uncertain they are. */
#pragma once

#include "core/flow.h"
#include "core/newton.h"

/* Fills in the derivatives of `phi` up to `order`, from P(tskip; ·) linearised at y and the jet of
 * P(tskip + δ; ·) at x. */
void sf_flow_differentiate (const SfNewton *at_y, const SfJet *at_x, guint order, SfJet *phi);

/* Sets the uncertainties of the derivatives up to `order`, given that of the value, and the same
 * derivatives by the twin. */
void sf_flow_bound_derivatives (SfFlowPoint *point, const SfNewton *at_y, const SfJet *at_x,
                                const SfJet *by_twin, guint order);
