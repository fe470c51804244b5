/* The density L(x) as a weighted sum of components, whose parameters are formulas of x. */
#pragma once

#include "core/jet.h"
#include "lang/lang.h"

/* Of a component: its weight, a and b. For a density given by a formula, a is its value. */
#define SF_COMPONENT_PARAMETERS 3

/* For one thread at a time. */
typedef struct {
  const SfModel *model;
  GArray *components;     /* SfComponent; a lifting without a distribution is one point mass */
  SfFormulas *parameters; /* coordinates and sample → the parameters of each component */
  SfProgram *programs[SF_MAX_ORDER + 1];
  double *in;
  double *out; /* in the blocks of sf_formulas_differentiate() */
} SfMixture;

/* The model has one state variable and a lifting, and must outlive this. */
SfMixture *sf_mixture_new (const SfModel *model);
void sf_mixture_free (SfMixture *self);

/* Writes the parameters of all components to `out`. With NULL, x stays as it was. */
void sf_mixture_evaluate (SfMixture *self, const double *x, double sample, guint order);

static inline const SfComponent *
sf_mixture_get_component (const SfMixture *self, gsize c)
{
  return &g_array_index (self->components, SfComponent, c);
}

/* As of the last evaluation. */
static inline const double *
sf_mixture_get_parameters (const SfMixture *self, gsize c)
{
  return self->out + SF_COMPONENT_PARAMETERS * c;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfMixture, sf_mixture_free)
