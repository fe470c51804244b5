/* The Jacobian J of a reduced system at one state, and all that the search for equilibria does with
 * it. It is a dense matrix up to SF_MAX_DENSE_ORDER variables, and a sparse one beyond. For one
 * thread at a time. */
#pragma once

#include "numerics/lu.h"
#include "steppers/ode/analysis/reduced-system.h"

/* The eigenvalues of a dense matrix take half a second at this order. */
#define SF_MAX_DENSE_ORDER 400

typedef struct SfReducedJacobian SfReducedJacobian;

/* The system must outlive it. */
SfReducedJacobian *sf_reduced_jacobian_new (SfReducedSystem *system);
void sf_reduced_jacobian_free (SfReducedJacobian *self);

/* As sf_reduced_system_evaluate(). */
gboolean sf_reduced_jacobian_evaluate (SfReducedJacobian *self, const double *y, double p,
                                       double *change);

/* Whether all of the last evaluation was, with the derivative in p. */
gboolean sf_reduced_jacobian_is_finite (const SfReducedJacobian *self);
void sf_reduced_jacobian_get_parameter_slope (const SfReducedJacobian *self, double *slope);

/* |J|·|y|: the size of the terms of each equation. */
void sf_reduced_jacobian_measure_terms (const SfReducedJacobian *self, const double *y,
                                        double *terms);

/* The factors of J − shift, or NULL. */
SfLu *sf_reduced_jacobian_factor (const SfReducedJacobian *self, double shift);

/* Those of J with the derivative in p as a last column, all columns times their `scales`, and
 * `normal` as a last row; or NULL. */
SfLu *sf_reduced_jacobian_factor_bordered (const SfReducedJacobian *self, const double *scales,
                                           const double *normal);

/* By falling growth: all m eigenvalues, or those of sf_find_leading_eigenvalues(). Returns their
 * number, or 0. */
guint sf_reduced_jacobian_find_eigenvalues (const SfReducedJacobian *self,
                                            SfEigenvalue *eigenvalues);
