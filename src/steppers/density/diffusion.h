/* A scalar SDE dq = a(q) dt + √(2D(q)) dW with its observables, and the interval on which it lives.
 */
#pragma once

#include "document/settings.h"
#include "lang/lang.h"

typedef enum {
  SF_END_OPEN,    /* the line goes on */
  SF_END_WALL,    /* a bound that the user set */
  SF_END_NATURAL, /* the noise vanishes there, or the model ceases to be defined */
  SF_END_PERIODIC,
} SfEnd;

/* For one thread at a time. */
typedef struct {
  const SfModel *model;
  guint n_observables;
  double bounds[2];
  SfEnd ends[2];
  gboolean is_periodic;
  SfProgram *program;
  SfProgram *switches; /* NULL if all is smooth */
  guint64 hash;

  /* Set by sf_diffusion_at(). */
  double drift;
  double diffusivity;
  double *observed;
  double noise; /* the factor of the first wiener, with its sign */
} SfDiffusion;

/* Fails for a model that densities cannot describe. The model must outlive it. */
SfDiffusion *sf_diffusion_new (const SfModel *model, const SfSettings *settings, GError **error);
SfDiffusion *sf_diffusion_copy (const SfDiffusion *self);
void sf_diffusion_free (SfDiffusion *self);

void sf_diffusion_at (SfDiffusion *self, double q);

/* Points of the interval in rising order: a few percent apart, and ever closer toward its finite
 * ends and 0. */
GArray *sf_diffusion_scan (const SfDiffusion *self);

/* The places between `low` and `high` where the model or an observable jumps or has a kink. */
void sf_diffusion_find_breaks (SfDiffusion *self, double low, double high, GArray *breaks);

/* The potential −∫a at the `cells` + 1 edges of equal cells, from 0 at the first, by the midpoint
 * rule. */
void sf_diffusion_get_potential (SfDiffusion *self, SfRange range, guint cells, double *levels);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfDiffusion, sf_diffusion_free)
