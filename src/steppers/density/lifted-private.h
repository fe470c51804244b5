/* Shared by lifted.c and the files lifted-*.c. */
#pragma once

#include "core/jet.h"
#include "lang/lang.h"
#include "steppers/density/lifted.h"

#define SF_PANEL_POINTS 24
#define SF_MAX_PANELS 4000

/* The integral and its derivatives in a component's two parameters: I, Ia, Ib, Iaa, Iab, Ibb. */
#define SF_PARTIALS 6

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

typedef struct {
  SfLifted *lifted;
  const SfBasis *basis;
  const double *functions;
  gsize count;
  guint order;
  double *values;      /* of each function, and then of 1, at the points of a panel */
  gboolean by_element; /* each element has sums of its own */
} SfLiftedJob;

/* Writes to `values` the functions at the points of a panel, which lies in one element. */
void sf_lifted_sample_panel (const SfLiftedJob *job, guint element, double start, double end);

/* Fails if either place lies beyond where the mesh can be trusted. */
gboolean sf_lifted_check_reach (const SfLiftedJob *job, double from, double to, GError **error);

/* Adds to `sums` the moments of a Gaussian's Hermite functions from centre − reach to centre +
 * reach, or with `deviation` 0 the plain integrals. */
gboolean sf_lifted_walk (const SfLiftedJob *job, double centre, double reach, double deviation,
                         double *sums, GError **error);

gboolean sf_lifted_integrate_formula (const SfLiftedJob *job, gsize component, double *blocks,
                                      GError **error);
