/* Branches of equilibria as rows, which the studies of this folder fill in, tabulate and draw. */
#pragma once

#include "core/branch/equilibrium.h"
#include "studies/run.h"

/* As many curves as the styles can tell apart. */
#define SF_MOST_HEALING_TIMES 6

typedef enum {
  SF_ROW_CONFIRMED,
  SF_ROW_UNCONFIRMED,
  SF_ROW_EXACT,  /* an equilibrium of the model's own, for which there is no coarse one */
  SF_ROW_UNSURE, /* sampling noise hides its stability */
} SfRowStatus;

/* The vectors hold the outputs and then the parameter. The outputs are the healed restrictions, or
 * the state variables if the model has no lifting. What is not known is NaN. */
typedef struct {
  double *place;
  double *uncertainties;
  double *exact; /* the model's own equilibrium that goes with it */
  double *x;     /* the coordinates alone */
  SfRowStatus status;
  SfPointKind kind;
  gboolean is_stable;
  double shift;     /* its distance from the truth, in the units of the verdict */
  SfFigure *detail; /* or NULL */
} SfBranchRow;

typedef struct {
  guint healing;   /* the index of its healing time */
  guint number;    /* among the branches of that, from 1 */
  GPtrArray *rows; /* SfBranchRow, in their order along it */
  guint written;   /* of those, to the table */
} SfBranch;

typedef struct {
  SfRun *run;
  const SfQuantities *outputs;
  guint parameter;
  const char *name; /* of that */
  SfRange range;
  gboolean overlays; /* several healing times */
  guint n_tskips;
  double tskips[SF_MOST_HEALING_TIMES];
  SfExactDiagram *exact; /* or NULL */
  gboolean is_judged;    /* by that, and not by healing for longer */
  gboolean is_hidden;    /* it is a part of another, and writes and shows nothing */
  GPtrArray *branches;   /* SfBranch */
  SfControls *controls;  /* which the healing times of a sampled figure share; or NULL */
  double fastest_rate;   /* that a stepper with fixed steps has met */
} SfDiagram;

void sf_diagram_clear (SfDiagram *self);

/* What is uncertain of the parameter at a special point of the exact branch. */
double sf_diagram_get_special_error (const SfDiagram *self);

SfBranch *sf_diagram_add_branch (SfDiagram *self, guint healing);

/* Moves the branches of a hidden diagram here, and writes their rows. */
void sf_diagram_take_branches (SfDiagram *self, const SfDiagram *other);

/* The caller adds them to a branch. The first is confirmed until it is told otherwise. */
SfBranchRow *sf_diagram_new_coarse_row (const SfDiagram *self, const SfEquilibrium *point);
SfBranchRow *sf_diagram_new_exact_row (const SfDiagram *self, const SfExactPoint *point);
void sf_branch_row_free (SfBranchRow *self);

static inline SfBranchRow *
sf_branch_get_row (const SfBranch *self, guint index)
{
  return self->rows->pdata[index];
}

/* As in the column `point`. */
const char *sf_point_kind_name (SfPointKind kind);

void sf_diagram_add_columns (const SfDiagram *self);

/* Adds the rows up to `end` that are not in the table yet. */
void sf_diagram_write_rows (const SfDiagram *self, SfBranch *branch, guint end);

/* Tells why a branch ends at this parameter, unless a figure shows that by itself. */
void sf_diagram_note_end (const SfDiagram *self, double parameter, SfBranchEnd end,
                          const GError *failure);

/* The parameters of the rows of the first healing time that have this status. */
SfRange sf_diagram_find_range (const SfDiagram *self, SfRowStatus status);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfDiagram, sf_diagram_clear)
