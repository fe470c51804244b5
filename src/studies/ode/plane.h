/* The plane of a phase portrait, and the layers that do not depend on the healing time. */
#pragma once

#include "figure/contour.h"
#include "steppers/ode/analysis/analysis.h"
#include "steppers/ode/geometry/box.h"
#include "studies/study.h"

/* The straight line from a state to where an event resets it. */
#define SF_RESET_STYLE SF_STYLE (PURPLE, 1.2, DOTTED, NONE)

typedef struct {
  SfRun *run;
  SfOdeAnalysis *analysis; /* NULL for a simulator */
  SfSampledRun first_run;  /* from the start: just its times and states */
  SfBox box;
  double *base;    /* a state in the plane: it gives the variables that are not shown */
  double reach;    /* the time of the run from the start that the view takes in */
  double duration; /* of a run that shows all that there is to see */
} SfPlane;

/* The range that the settings give an axis; not set if a hint of XPPAUT's misses the run. */
SfRange sf_run_get_given_range (const SfRun *run, guint axis, SfRange extent);

/* Takes the axes and ranges from the settings, and chooses those that they leave open. */
gboolean sf_plane_init (SfPlane *self, SfRun *run, GError **error);

/* The same for the first run alone, without waiting for Φ_*. */
gboolean sf_plane_init_for_run (SfPlane *self, SfRun *run, GError **error);
void sf_plane_clear (SfPlane *self);

static inline SfPoint
sf_plane_project (const SfPlane *self, const double *u)
{
  return (SfPoint){ u[self->box.axes[0]], u[self->box.axes[1]] };
}

static inline SfRange
sf_plane_range (const SfPlane *self, guint axis)
{
  return (SfRange){ self->box.low[axis], self->box.high[axis] };
}

/* Adds a point unless it is too close to the last one to be seen. */
void sf_plane_add_state (const SfPlane *self, SfSeries *series, const double *u);

typedef struct {
  double t;
  SfPoint place;
} SfTimedPoint;

/* Where a run is drawn to. Each of the first three may be NULL. */
typedef struct {
  SfSeries *series;
  SfSeries *jumps; /* for the resets on the way; only beside `series` */
  GArray *track;   /* SfTimedPoint: all points, with their times counted from `start_time` */
  double start_time;
  gboolean
      may_close; /* the run ends where it begins to repeat itself, or a simulator's grows dear */
} SfRunDrawing;

/* In plane-first-run.c. Sets `analysis` and `first_run`. */
gboolean sf_plane_make_first_run (SfPlane *self, GError **error);

/* Likewise. Draws the run from u, and leaves its end there. */
gboolean sf_plane_draw_run (const SfPlane *self, const SfRunDrawing *drawing, double *u,
                            double duration, GError **error);

/* One series for all the resets of a figure, or NULL if the model has none. */
SfSeries *sf_plane_get_jumps (const SfPlane *self, SfFigure *figure);

/* Draws where one output of `formulas` equals `level`, in the parallel plane through `base`. */
void sf_plane_add_level (const SfPlane *self, SfSeries *series, const SfFormulas *formulas,
                         guint output, const double *base, double level, guint cells);

/* In plane-layers.c. */
void sf_plane_add_field (const SfPlane *self, SfFigure *figure);
void sf_plane_add_slow_geometry (const SfPlane *self, SfFigure *figure);
gboolean sf_plane_add_healed_curve (const SfPlane *self, SfFigure *figure, GError **error);
void sf_plane_add_lifting (const SfPlane *self, SfFigure *figure);

/* In trajectories.c. `annotations` gets the marks at equal times and what concerns periodic orbits.
 */
gboolean sf_plane_add_trajectories (const SfPlane *plane, SfFigure *figure, SfFigure *annotations,
                                    GError **error);

/* In equilibrium-marks.c. */
void sf_plane_add_equilibria (const SfPlane *self, SfFigure *figure);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfPlane, sf_plane_clear)
