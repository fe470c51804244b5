/* A simulator's run in the course of time. Each of its points is a run from the start, so they can
 * be made at once, and do not depend on each other's errors. */
#pragma once

#include "studies/simulator/curve.h"

/* Adds the nodes that a drawing of a course needs, as far as it is worth their runs. */
gboolean sf_course_refine (SfCurve *course, GError **error);

/* Fills a course that has no nodes. It succeeds also if the simulator refuses some. */
gboolean sf_course_sample (SfCurve *course, double duration, GError **error);

typedef void (*SfVisitFunc) (guint index, double t, const SfSimulatedState *state, gpointer data);

/* Adds a node at each of these rising times, with progress, and calls `func` for each. Fails at
 * the first that the simulator refuses. The course must have no nodes. */
gboolean sf_course_visit (SfCurve *course, const double *times, guint count, SfVisitFunc func,
                          gpointer data, GError **error);

/* Whether a visit is the last before more runs are awaited, so that a figure would be seen. */
gboolean sf_course_ends_batch (const SfRun *run, guint index);

/* The study `trajectory`, from L(x). In trajectory.c. */
gboolean sf_run_simulated_trajectory (SfRun *run, GError **error);
