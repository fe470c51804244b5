/* The rates as Lyapunov exponents: the growth of directions that the run carries along, and that
 * are made orthonormal again and again (Benettin, Galgani, Giorgilli and Strelcyn, 1980). The first
 * are those of the lifting, and the last is the one that healing has to remove. */
#pragma once

#include "steppers/ode/rates/rates-problem.h"

gboolean sf_find_growth_rates (const SfRatesProblem *problem, SfRates *rates, GError **error);

/* The same apart from the direction of the flow, if the run keeps its speed. */
gboolean sf_find_growth_rates_across_flow (const SfRatesProblem *problem, SfRates *rates,
                                           GError **error);
