/* A function of the state and of one parameter of a model, with its exact derivatives in both. */
#pragma once

#include "lang/lang.h"

#define SF_NO_PARAMETER (-1)

/* For one thread at a time. */
typedef struct SfLinearisation SfLinearisation;

/* `formulas` take the model's state, and are evaluated at the time 0. */
SfLinearisation *sf_linearisation_new (const SfModel *model, const SfFormulas *formulas,
                                       int parameter);

/* The rate of change of the state: f(u) for an ODE, and F(u) − u for a map. */
SfLinearisation *sf_linearisation_new_change (const SfModel *model, int parameter);
void sf_linearisation_free (SfLinearisation *self);

/* With the parameter as a last input, and as a last output. */
const SfFormulas *sf_linearisation_get_formulas (const SfLinearisation *self);

/* The outputs at u and p. They hold until the next call. */
const double *sf_linearisation_evaluate (SfLinearisation *self, const double *u, double p);

/* Their derivative along du and dp, at the point of the last evaluation. It holds likewise. */
const double *sf_linearisation_apply (SfLinearisation *self, const double *du, double dp);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLinearisation, sf_linearisation_free)
