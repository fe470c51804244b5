/* A random model as formulas for one particle: how it is lifted, how it steps, and when it is lost.
 */
#pragma once

#include "document/settings.h"
#include "lang/lang.h"

/* The counter of the random numbers has six bits for the stratum. */
#define SF_MAX_STRATA 64

/* One term of the lifting's distribution, when its sums are multiplied out. Each gets an equal
 * share of the particles, which carry its weight: so weights may be negative, and P is smooth in
 * them. */
typedef struct {
  SfFormulas *lifting; /* coordinates and one random number for each draw → the state, the weight */
  GArray *uniform;     /* gboolean: whether that number is uniform, and not normal */
} SfStratum;

/* An array of SfStratum. */
GArray *sf_particle_strata (const SfModel *model, const SfSettings *settings, GError **error);

/* The state, a normal number for each wiener, h and √h → the state after a step of h, by the
 * Euler-Maruyama method. */
SfFormulas *sf_particle_step (const SfModel *model, const SfSettings *settings);

/* The state u → what tells whether a particle is lost: |u|², |f(u)|², and f(u)·f(u + h·f(u)). Tamed
 * steps cannot overshoot, so for them the last two are 0. */
SfFormulas *sf_particle_survival (const SfModel *model, const SfSettings *settings);

/* The state and the weight → the weight times each output of `formulas`, which take the state. */
SfFormulas *sf_particle_weigh (const SfFormulas *formulas);

/* An observer of one particle with two outputs: `node`, from the model's graph, and the weight. */
SfFormulas *sf_observe_with_weight (const SfModel *model, SfNode node);
