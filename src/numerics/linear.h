/* Dense linear algebra on plain row-major arrays, by GSL. */
#pragma once

#include "base/base.h"

double sf_dot (const double *a, const double *b, gsize n);
double sf_norm (const double *values, gsize n);
double sf_distance (const double *a, const double *b, gsize n);

/* y += factor·x */
void sf_add_scaled (double *y, double factor, const double *x, gsize n);

/* out = matrix·vector, and out = |matrix|·vector, for a d × d matrix. */
void sf_apply (const double *matrix, const double *vector, guint d, double *out);
void sf_apply_absolute (const double *matrix, const double *vector, guint d, double *out);

/* Returns the sign of the determinant, or 0 if the matrix is singular to working precision. */
int sf_invert (const double *matrix, guint d, double *inverse);

/* Σ|A_ik|·|A⁻¹_ki|: a condition number that no scaling of rows or columns changes. */
double sf_condition (const double *matrix, guint d);

double sf_determinant (const double *matrix, guint d);

/* The largest and the smallest singular value of a d × d matrix. */
double sf_spectral_norm (const double *matrix, guint d);
double sf_least_singular_value (const double *matrix, guint d);

/* Eigenvalues by falling real part. The matrix, whose rows are `stride` apart, is left alone. */
gboolean sf_eigenvalues (const double *matrix, guint n, guint stride, double *real,
                         double *imaginary);

/* Removes from `vector` its parts along `count` orthonormal rows of length n. Returns what is left
 * of its length, and scales it to 1 if that is not 0. */
double sf_orthonormalise (double *vector, const double *rows, guint count, gsize n);
