/* Branches of equilibria as data, and their figure. */
#pragma once

#include "core/equilibrium.h"
#include "studies/study.h"

#define SF_MOST_BRANCHES 6

typedef struct {
  double w[SF_MAX_COORDS + 1];
  double healed[SF_MAX_COORDS];
  gboolean is_stable;
  gboolean is_doubtful; /* a longer healing time moves it, or changes its stability */
  double shift;         /* how far; NaN if it was not checked */
  SfPointKind kind;
  SfFigure *detail; /* or NULL */
} SfBranchRow;

typedef struct {
  gboolean overlays;
  const char *name; /* of the parameter */
  SfRange range;
  guint count; /* of the branches begun */
  double tskips[SF_MOST_BRANCHES];
  GArray *branches[SF_MOST_BRANCHES]; /* SfBranchRow, in their order along each */
} SfDiagram;

/* As in the column `point`. */
const char *sf_point_kind_name (SfPointKind kind);

/* Whether a row has failed its check, and a neighbour too. One alone is put down to a special
 * point nearby. */
gboolean sf_branch_is_in_doubt (const GArray *rows, guint index);

/* The kind of a point, unless the branch is in doubt around it. That depends on so many later rows.
 */
#define SF_BRANCH_LOOKAHEAD 2
SfPointKind sf_branch_get_kind (const GArray *rows, guint index);

SfFigure *sf_diagram_plot (const SfDiagram *self, const SfRun *run);
