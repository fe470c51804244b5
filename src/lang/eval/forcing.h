/* How formulas depend on the time t: when they jump or peak, and when that dependence ends. */
#pragma once

#include "base/range.h"
#include "lang/compile/formulas.h"

/* The moments at which a term in t alone jumps, has a kink, or passes the middle of a smooth pulse
 * or step. An integrator that stops at each cannot leap over a stimulus. */
typedef struct SfBreakpoints SfBreakpoints;

/* NULL if there can be none. For one thread at a time. */
SfBreakpoints *sf_breakpoints_new (const SfFormulas *formulas);
void sf_breakpoints_free (SfBreakpoints *self);

/* The first within `span`, as two neighbouring numbers that lie on either side of it. If there is
 * none up to some time in the span, and at best its end, both are that time. */
SfRange sf_breakpoints_find (SfBreakpoints *self, SfRange span);

/* The time from which the outputs do not change with t, to the last digit: 0 if they never do, and
 * infinite if they go on doing so. */
double sf_formulas_find_end_of_forcing (const SfFormulas *self);

/* Takes t out of the outputs if their dependence on it has ended by the time 0, at which t is
 * `start_time`. It adds nodes to the graph. */
void sf_formulas_drop_ended_forcing (SfFormulas *self, double start_time);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfBreakpoints, sf_breakpoints_free)
