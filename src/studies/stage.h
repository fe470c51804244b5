/* What the views in space stand on: their box, and the slow manifold in it. */
#pragma once

#include "figure/scene.h"
#include "steppers/ode/geometry.h"
#include "studies/study.h"

typedef struct {
  SfRun *run;
  SfBox box;
  double *base;  /* L(x), or else the initial state */
  GArray *patch; /* states that have healed onto the manifold from a grid of coordinates; or NULL */
  char *key;     /* all that this depends on, for the cache */
} SfStage;

gboolean sf_stage_init (SfStage *self, SfRun *run, GError **error);
void sf_stage_clear (SfStage *self);

/* A figure with the empty box. */
SfFigure *sf_stage_new_figure (const SfStage *self);

void sf_stage_add_state (const SfStage *self, SfPart *part, const double *u);

/* Draws the run from u, and leaves its end there. */
gboolean sf_stage_add_run (const SfStage *self, SfPart *part, double *u, double duration,
                           GError **error);

/* Adds the manifold, and its fibres if asked. Fails only if it is cancelled. */
gboolean sf_stage_add_manifold (const SfStage *self, SfFigure *figure, gboolean with_fibres,
                                GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfStage, sf_stage_clear)
