/* Gauss quadrature against the functions of a basis, in panels that stay within its elements. */
#pragma once

#include "steppers/density/backward/basis.h"

/* A multiple of the vector length. The rule is exact to degree 47, which leaves 30 degrees for the
 * density beside a series of SF_MAX_TERMS terms. */
#define SF_PANEL_POINTS 24

/* A bound on the work for one integral, far above the few panels for each element that are usual.
 */
#define SF_MAX_PANELS 4000

/* The integral and its derivatives in a component's two parameters: I, Ia, Ib, Iaa, Iab, Ibb. */
#define SF_PARTIALS 6

typedef struct {
  double nodes[SF_PANEL_POINTS], weights[SF_PANEL_POINTS];
  double ratios[SF_MAX_TERMS]; /* (k − 1)/k, for Legendre's recurrence */
} SfPanelRule;

void sf_panel_rule_init (SfPanelRule *self);

typedef struct {
  const SfPanelRule *rule;
  const char *variable; /* its name, for messages */
  const SfBasis *basis;
  const double *functions;
  gsize count;
  guint order;
  double *values;      /* of each function, and then of 1, at the points of a panel */
  gboolean by_element; /* each element has sums of its own */
} SfQuadrature;

/* Writes to `values` the functions at the points of a panel, which lies in one element. */
void sf_quadrature_sample_panel (const SfQuadrature *self, guint element, double start, double end);

/* Fails if either place lies beyond where the mesh can be trusted. */
gboolean sf_quadrature_check_domain (const SfQuadrature *self, double from, double to,
                                     GError **error);

/* Adds to `sums` the moments of a Gaussian's Hermite functions within `radius` of the centre, or
 * with `deviation` 0 the plain integrals. The interval is reflected at walls, and wraps around a
 * circle. */
gboolean sf_quadrature_add_interval (const SfQuadrature *self, double centre, double radius,
                                     double deviation, double *sums, GError **error);
