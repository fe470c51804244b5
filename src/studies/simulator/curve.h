/* A curve of states that depend on one parameter, known at as few nodes as a drawing needs, since
 * each costs a run of the simulator.
 *
 * New nodes lie on one lattice, so that curves over similar ranges ask for the same runs. */
#pragma once

#include "steppers/ode/geometry/box.h"
#include "studies/simulator/states.h"

typedef struct {
  double at; /* the parameter */
  SfSimulatedState state;
} SfCurveNode;

/* Either the run from `start` in the course of time; or, if that is NULL, where L(z) is after
 * `duration`, as z varies. */
typedef struct {
  SfRun *run;
  const double *start;
  double duration;
  const SfBox *box; /* where it is shown; NULL if all its values share one axis that fits them */
  GArray *nodes;    /* SfCurveNode, by rising parameter */
  GError *refusal;  /* of the first node that is NaN */
} SfCurve;

/* What is known of the curve between two points. */
typedef enum {
  SF_JOIN_SMOOTH,
  SF_JOIN_JUMP,    /* it changes faster than further nodes are worth */
  SF_JOIN_UNKNOWN, /* it would need more nodes than it was allowed */
  SF_JOIN_NONE,    /* one of them is missing, or this is the first */
} SfJoin;

/* `join` tells how the point follows the one before. Returns FALSE to stop. */
typedef gboolean (*SfCurveFunc) (double at, const double *values, SfJoin join, gpointer data);

/* These keep the pointers. */
SfCurve sf_curve_in_time (SfRun *run, const double *start, const SfBox *box);
SfCurve sf_curve_in_coordinate (SfRun *run, double duration, const SfBox *box);
void sf_curve_clear (SfCurve *self);

static inline const SfCurveNode *
sf_curve_get_node (const SfCurve *self, guint index)
{
  return &g_array_index (self->nodes, SfCurveNode, index);
}

static inline gboolean
sf_curve_has_node (const SfCurve *self, guint index)
{
  return index < self->nodes->len &&
         sf_all_finite (sf_curve_get_node (self, index)->state.values, self->run->model->states.n);
}

/* The point between `low` and `high` that belongs to the coarsest lattice. */
double sf_lattice_find (double low, double high);

/* Adds nodes by one batch of runs. */
gboolean sf_curve_add (SfCurve *self, const double *parameters, guint count, GError **error);

/* Adds up to `most` nodes, the earliest first, until the curve is right to about a pixel. */
gboolean sf_curve_refine (SfCurve *self, guint most, GError **error);

/* Visits the nodes that are not NaN, and enough points between them for a smooth line. */
void sf_curve_trace (const SfCurve *self, SfCurveFunc func, gpointer data);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfCurve, sf_curve_clear)
