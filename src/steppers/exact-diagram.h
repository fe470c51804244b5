/* The bifurcation diagram of a model's own equilibria, which a stepper with equations can give. */
#pragma once

#include "numerics/continuation.h"

/* The outputs of a state are its restrictions; or, if the model has no lifting, the state itself.
 */
typedef struct {
  double parameter;
  double *state;
  double *outputs;
  gboolean is_stable;
  guint unstable; /* the number of such directions */
  SfPointKind kind;
  gboolean is_repeat; /* a branch point that an earlier branch has too */
  double *place;      /* the stepper's own: where the point lies, and which way its branch goes */
} SfExactPoint;

void sf_exact_point_free (SfExactPoint *self);

typedef struct {
  GPtrArray *points;   /* SfExactPoint, in their order */
  SfBranchEnd ends[2]; /* before the first, and after the last */
  GError *failures[2];
} SfExactBranch;

SfExactBranch *sf_exact_branch_new (void);

/* Counted and immutable. */
typedef struct {
  guint n_outputs;
  double *sizes;       /* of each output, never 0 */
  GPtrArray *branches; /* SfExactBranch; the first is the nearest to the document's point */
  GPtrArray *notes;    /* plain text */
  GError *problem;     /* why there are no branches */
  gpointer data;       /* the stepper's own */
  GDestroyNotify free_data;
} SfExactDiagram;

SfExactDiagram *sf_exact_diagram_new (guint n_outputs);
void sf_exact_diagram_unref (SfExactDiagram *self);

/* Follows a diagram in the making, on the thread that makes it. */
typedef struct {
  gboolean (*is_due) (gpointer data);
  /* The curves so far, with their stability. Their special points are not settled, and left out. */
  void (*show) (SfExactDiagram *part, gpointer data);
  gpointer data;
} SfExactWatcher;

/* Asks for the equilibrium to which a microscopic state belongs. */
typedef struct {
  const double *state;
  double parameter;
  /* If this is given, the equilibrium must lie on its branch, close to it, and the state within the
   * range in which the model is nearly linear around it. */
  const SfExactPoint *near;
  gboolean holds_parameter; /* or else, as at a fold, the parameter gives way */
} SfEquilibriumQuery;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfExactPoint, sf_exact_point_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfExactDiagram, sf_exact_diagram_unref)
