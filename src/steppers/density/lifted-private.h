/* Shared by lifted.c and lifted-deposit.c. */
#pragma once

#include "core/jet.h"
#include "lang/program.h"
#include "steppers/density/lifted.h"

#define SF_PANEL_POINTS 24

struct SfLifted {
  const SfModel *model;
  GArray *components;
  SfFormulas *parameters; /* coordinates and sample → weight, a and b of each component */
  SfProgram *programs[SF_MAX_ORDER + 1];
  gboolean is_rough;
  GHashTable *moments; /* of fixed components */
  double *in, *out;
  double nodes[SF_PANEL_POINTS], weights[SF_PANEL_POINTS];
  double ratios[SF_MAX_TERMS]; /* (k − 1)/k, for Legendre's recurrence */
};

/* Writes the parameters of all components to `out`. With NULL, x stays as it was. */
void sf_lifted_evaluate (SfLifted *self, const double *x, double sample, guint order);

/* Where q lies after reflection or wrapping, and whether the line runs forward there. */
double sf_lifted_fold (const SfMesh *mesh, double q, double *direction);
