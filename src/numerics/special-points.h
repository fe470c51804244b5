/* Finds the folds and bifurcations within one step of a continuation. Only continuation.c needs it.
 */
#pragma once

#include "numerics/continuation.h"

typedef struct {
  double point;             /* the error left in a point */
  double special_point;     /* the distance left to a fold or a bifurcation */
  double least_step;        /* below which the branch is given up */
  double slack;             /* a correction that is allowed however short the step */
  double unquestioned_step; /* one this short is taken whatever it passes */
  double crossing_step;     /* across a branch point, which is then found on its chord */
  int most_trials;          /* to find a special point */
  double unbounded;         /* the distance at which the branch has left for infinity */
} SfBranchTolerances;

/* The step leads from `last` to `next`. */
typedef struct {
  SfBranchProblem *problem;
  const SfBranchTolerances *tolerances;
  double longest_step;
  const SfBranchPoint *start;
  SfBranchPoint *last, *next;
  double *curvature; /* the derivative of the tangent along the last step */
  double *scratch;
  SfRange range;
  SfBranchFunc on_point;
  gpointer data;
} SfContinuation;

/* In units of the scales. It leaves the difference in `scratch`. */
double sf_continuation_distance (const SfContinuation *self, const double *a, const double *b);

gboolean sf_step_turns_back (const SfContinuation *self);
gboolean sf_step_crosses_branch (const SfContinuation *self);
gboolean sf_step_meets_singularity (const SfContinuation *self);

/* Passes the step's special point to `on_point`, if it has one. */
gboolean sf_report_special_point (const SfContinuation *self, GError **error);
