/* Roots of small systems of equations. */
#pragma once

#include "base/range.h"

/* A root between the ends of `bracket`, to a `share` of its width, by Brent's method (R. P. Brent,
 * Algorithms for Minimization without Derivatives, 1973). NaN if the function has one sign at both
 * ends, or is not finite on the way. */
double sf_find_root_in_bracket (double (*function) (double x, gpointer data), gpointer data,
                                SfRange bracket, double share);

/* Sets the value and the derivative at x, or returns FALSE. */
typedef gboolean (*SfScalarFunc) (double x, gpointer data, double *value, double *derivative);

/* Newton's method from the value in x, until the function is smaller than `tolerance`. */
gboolean sf_find_root_near (SfScalarFunc function, gpointer data, double tolerance, double *x);

/* Sets the n values at x. They are NaN where the function is not defined. */
typedef void (*SfVectorFunc) (const double *x, gpointer data, double *values);

/* Newton's method for n equations, with forward differences, from the value in x. It fails if x
 * leaves by twice the `scales`, and finds it to a ten-millionth of those. Leaves the n × n Jacobian
 * at the root in `jacobian`. */
gboolean sf_find_local_root (SfVectorFunc function, gpointer data, guint n, const double *scales,
                             double *x, double *jacobian);
