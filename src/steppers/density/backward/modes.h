/* The slowest eigenvalues of the generator, with its eigenfunctions ψ and those of its adjoint. */
#pragma once

#include "steppers/density/backward/basis.h"

/* It must exceed the number of coordinates, so that the first fast mode is among them. Each costs
 * factorisations, and later ones are ever less well resolved. */
#define SF_MAX_MODES 12

/* In rates of relaxation. A smaller eigenvalue is an exchange between wells, and its error is
 * measured against this and not against itself. */
#define SF_SMALL_EIGENVALUE 1e-3

/* Mode 0 is the constant. A complex pair is its real and its imaginary part, in that order, with
 * the positive imaginary part first. */
typedef struct {
  guint count;
  double real[SF_MAX_MODES];
  double imaginary[SF_MAX_MODES];
  double *functions; /* ψ_k, with ∫ψ²ρ = 1 */
  double *densities; /* the Fokker-Planck eigenfunctions φ_k as weights: φ_j·ψ_k is 1 or 0 */
} SfModes;

/* Rough eigenvalues from the core alone, by falling real part, to start sf_modes_find() from. */
guint sf_modes_guess (const SfMesh *mesh, SfDiffusion *diffusion,
                      const SfStationaryDensity *stationary, guint terms, double *guesses);

/* The list ends where a guess proves to be none of the whole line's, as in a continuous spectrum.
 */
void sf_modes_find (SfModes *self, const SfBasis *basis, const double *generator,
                    SfDiffusion *diffusion, const SfStationaryDensity *stationary,
                    const double *guesses, guint n_guesses, GCancellable *cancellable);
void sf_modes_clear (SfModes *self);

/* φ_k as a series, for drawing. */
void sf_modes_get_density (const SfModes *self, const SfBasis *basis, guint k, double *function);
