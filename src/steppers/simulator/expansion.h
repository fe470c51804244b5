/* A simulator's result M(t; L(x)) with its derivatives in x, and the errors of them all. */
#pragma once

#include "core/jet.h"
#include "steppers/simulator/accuracy.h"

typedef struct {
  SfRunner *runner;
  const SfAccuracy *accuracy;
  double t;
  const double *x;
  guint order;

  /* NULL; or the origin of a lattice of points from which runs may start in the place of x.
   * Newton's iterates then share their runs, whichever came first. */
  const double *origin;

  double *blocks; /* room for the derivatives, as in base/derivative-blocks.h */
  double *errors; /* and for a block for each order: the norm of each output's errors */
} SfExpansion;

gboolean sf_expand_by_differences (const SfExpansion *self, GError **error);

/* For a simulator that offers /ApplyJacobian. Second derivatives are differences of that. */
gboolean sf_expand_by_jacobian (const SfExpansion *self, GError **error);
