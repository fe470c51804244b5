/* Coarse time stepping, drawn over the full simulation: by iterating Φ, and by projective
 * integration.
 *
 * A coarse point x at the time t stands for P(tskip; x), and is compared with P(tskip + t; x₀).
 * Under a forcing its run starts at that t, so the time is one more coordinate of the steps. */
#pragma once

#include "core/sampling/drawn-velocity.h"
#include "studies/run.h"

#define SF_SAMPLED_STEPS 20

/* Relative differences below this are errors of evaluation, or the rounding of a quotient. */
#define SF_STEPPING_NEGLIGIBLE 1e-9

typedef struct {
  SfRun *run;
  SfModel *autonomous;       /* if the model is forced, */
  SfMap *own_map;            /* and the map of that */
  SfMap *map;                /* on which steps are taken */
  SfDrawnVelocity *velocity; /* for the leaps of a sampled map in a figure */
  double tskip;
  guint drawn; /* the restriction that is drawn */
  SfFigure *figure;
  SfRange extent;      /* of the full simulation */
  double scatter;      /* its largest standard error, if it is an average over seeds; or 0 */
  guint order;         /* of the present steps; 0 for those by Φ */
  gboolean has_failed; /* the last series of steps */
  SfJet *healed, *full;
  double *expected; /* P(tskip + k·step; x₀) for each step k; NULL with fresh noise */
} SfStepping;

/* Draws the full simulation, for `count` steps of this length. */
gboolean sf_stepping_init (SfStepping *self, SfRun *run, double step, guint count, GError **error);
void sf_stepping_clear (SfStepping *self);

/* How far chance alone may take so many steps from the full simulation. */
double sf_stepping_get_leeway (const SfStepping *self, guint steps);

/* `order` is 0 for Φ. Fails only if it is cancelled. */
gboolean sf_stepping_take_steps (SfStepping *self, SfSeries *series, guint order, double step,
                                 guint count, SfRange progress, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfStepping, sf_stepping_clear)
