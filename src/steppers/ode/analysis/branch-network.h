/* Branches of equilibria, with all those that cross them at branch points. */
#pragma once

#include "steppers/ode/analysis/equilibrium-problem.h"

typedef struct {
  GPtrArray *points;   /* SfBranchPoint, in their order, with tangents that point onward */
  SfBranchEnd ends[2]; /* before the first, and after the last */
  GError *failures[2];
} SfTracedBranch;

typedef struct {
  SfEquilibriumProblem *problem;
  SfRange range;
  double marked_value;     /* of the parameter, at which each branch gets a point */
  GPtrArray *branches;     /* SfTracedBranch */
  gboolean is_cut_short;   /* there are more than are worth following */
  double degenerate_value; /* of the parameter, where equilibria are not isolated; or NAN */

  GPtrArray *ways[2];               /* the points of the branch that is being followed; or NULL */
  void (*on_point) (gpointer data); /* optional */
  gpointer data;
} SfBranchNetwork;

void sf_branch_network_init (SfBranchNetwork *self, SfEquilibriumProblem *problem, SfRange range,
                             double marked_value);
void sf_branch_network_clear (SfBranchNetwork *self);

/* Adds what is connected to an equilibrium, unless that lies on a known branch. Fails if no branch
 * passes through it. */
gboolean sf_branch_network_add (SfBranchNetwork *self, const double *u, double p, GError **error);

/* Whether a branch point of the branch with this index lies on an earlier one too. */
gboolean sf_branch_network_is_repeat (const SfBranchNetwork *self, guint index,
                                      const SfBranchPoint *point);

/* The last points of the branches that could not be followed on. They stay the network's. */
GPtrArray *sf_branch_network_list_failures (const SfBranchNetwork *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfBranchNetwork, sf_branch_network_clear)
