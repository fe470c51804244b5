/* A basis Q of the directions that a run carries along, and the Jacobian J along and across it.
 *
 * The space across is a Krylov space (Arnoldi, 1951), so that only the directions which the run
 * excites count. It is one of the resolvent of J too, which finds the slow ones
 * among them however stiff the others are (A. Ruhe, 1984). */
#pragma once

#include "steppers/ode/implicit/sparse-jacobian.h"
#include "steppers/ode/integrator.h"
#include "steppers/ode/rates/rates-problem.h"

/* Real parts of the eigenvalues of J. */
typedef struct {
  double slowest, fastest; /* the largest and the smallest along Q */
  double across;           /* the largest across */
} SfRealParts;

typedef struct {
  SfRealParts blocks; /* of QᵀJQ and of J on the normal space; `across` is −∞ if there is none */
  SfRealParts whole; /* the eigenvalues of J as a whole, in the same places of their order */
  double radius;     /* the largest modulus of any */
  double turning;    /* the speed at which Q turns */
} SfLocalRates;

typedef struct {
  const SfModel *model;
  const SfQuotient *quotient;
  gsize n;
  guint d;
  guint capacity; /* of `basis` */
  SfProgram *tangent;
  double *in, *out;
  double *seeds;    /* the velocity and J·Q at the start: what the lifting excites */
  double *basis;    /* Q, then a Krylov basis of the normal space */
  double *images;   /* J times each of those */
  double *scales;   /* the units in which the basis measures the state variables */
  double *sizes;    /* the largest that they have been */
  double *jacobian; /* in the quotient, for a small model; or NULL */
  SfJacobian *sparse;
  double *vector;
  double *matrix;
} SfTangentSpace;

void sf_tangent_space_init (SfTangentSpace *self, const SfModel *model, const SfQuotient *quotient);
void sf_tangent_space_clear (SfTangentSpace *self);

/* Takes Q from the directions of `state`, and makes those orthonormal. The first state is that at
 * time 0. Fails if they are not independent. */
gboolean sf_tangent_space_measure (SfTangentSpace *self, SfOdeState *state, SfLocalRates *rates);

/* Whether the model and its derivative were finite where they were last evaluated. */
static inline gboolean
sf_tangent_space_is_defined (const SfTangentSpace *self)
{
  return sf_all_finite (self->out, 2 * self->n);
}

/* Whether the restriction responds by less than `threshold` to some direction of the last Q. This
 * spoils the basis. */
gboolean sf_tangent_space_is_unobserved (SfTangentSpace *self, double threshold);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfTangentSpace, sf_tangent_space_clear)
