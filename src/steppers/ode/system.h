/* A model and its variational equations, as the steppers evaluate them. */
#pragma once

#include "lang/lang.h"

typedef struct {
  gsize dimension;
  GCancellable *cancellable; /* ends a long implicit step early */
  guint64 calls;             /* of the formulas */
  const SfModel *model;
  SfFormulas *formulas;
  SfProgram *program;

  SfProgram *field;           /* the model alone */
  SfProgram *switches;        /* NULL if the derivatives do not care */
  SfBreakpoints *breakpoints; /* NULL if there are none */
  gboolean is_rough;          /* the model may jump, in the state or in time */
  double *sides;              /* of the switches: the last and the present */
  double *work;
} SfOdeSystem;

/* ±1 in no order, by the congruential generator of Numerical Recipes. */
static inline double
sf_next_sign (guint32 *state)
{
  *state = *state * 1664525 + 1013904223;
  return *state >> 31 ? 1 : -1;
}

SfOdeSystem *sf_ode_system_new (const SfModel *model, guint directions, guint order);
void sf_ode_system_free (SfOdeSystem *self);

/* Returns FALSE if the work has been cancelled. */
gboolean sf_ode_system_evaluate (SfOdeSystem *self, double t, const double *y, double *velocity);

/* An estimate of the largest eigenvalue of the model's Jacobian in modulus, by power iteration. */
double sf_ode_system_spectral_radius (SfOdeSystem *self, double t, const double *u, int iterations);

/* How far a unit in the last place of y moves each entry of its velocity, for signs that the seed
 * chooses. */
void sf_ode_system_measure_rounding (SfOdeSystem *self, double t, const double *y,
                                     const double *velocity, guint32 seed, double *rounding);

/* Whether a switch is on another side than at the previous call. */
gboolean sf_ode_system_has_switched (SfOdeSystem *self, double t, const double *u);
