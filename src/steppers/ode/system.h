/* A model and its variational equations in the form that GSL's steppers call. */
#pragma once

#include "lang/lang.h"

#include <gsl/gsl_odeiv2.h>

typedef struct {
  gsl_odeiv2_system gsl;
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

SfOdeSystem *sf_ode_system_new (const SfModel *model, guint directions, guint order);
void sf_ode_system_free (SfOdeSystem *self);

/* Returns FALSE if the work has been cancelled. */
gboolean sf_ode_system_evaluate (SfOdeSystem *self, double t, const double *y, double *velocity);

/* An estimate of the largest eigenvalue of the model's Jacobian in modulus, by power iteration. */
double sf_ode_system_spectral_radius (SfOdeSystem *self, double t, const double *u, int iterations);

/* Whether a switch is on another side than at the previous call. */
gboolean sf_ode_system_has_switched (SfOdeSystem *self, double t, const double *u);
