/* A map of R^d at one point: its value and its derivatives. */
#pragma once

#include "base/base.h"

#define SF_MAX_ORDER 2

/* A second derivative has d³ entries, and takes d²/2 runs. Beyond this d there is none. */
#define SF_MAX_SECOND_ORDER_COORDS 64

static inline guint
sf_highest_order (guint d)
{
  return d <= SF_MAX_SECOND_ORDER_COORDS ? SF_MAX_ORDER : 1;
}

/* The groups of samples whose scatter gives a standard error, to about 1/√(2·64) = 9% of itself. */
#define SF_REPLICAS 64

typedef struct {
  guint d;
  guint resets; /* how often events have reset the run */
  double *value;
  double *rate;   /* the derivative in time */
  double *noise;  /* how far each entry of `value` may be off; see also sf_jet_noise() */
  double *first;  /* [i·d + a] */
  double *second; /* [(i·d + a)·d + b]; it has no entries above sf_highest_order() */

  /* Of a sampled map. Summed over the replicas, the products of deviations are the covariance of
   * `value`; with common random numbers, also that between two jets. */
  double *deviations;   /* [replica·d + i] */
  double *first_errors; /* the standard errors of `first` */
} SfJet;

/* All zero, in one block of memory. */
SfJet *sf_jet_new (guint d);
void sf_jet_free (SfJet *self);
void sf_jet_assign (SfJet *self, const SfJet *from);

/* The derivative of one order, and the number of its entries. */
double *sf_jet_part (const SfJet *self, guint order, gsize *length);

/* For each i, how far its derivatives of one order may be off, in their norm. Above the order 0
 * only a black box tells that, and it is 0 for other maps. */
static inline double *
sf_jet_noise (const SfJet *self, guint order)
{
  return self->noise + (gsize) order * self->d;
}

/* Norms are Euclidean for the value, spectral for the first derivative and Frobenius for the
 * second. */
double sf_jet_norm (const SfJet *self, guint order);
double sf_jet_distance (const SfJet *a, const SfJet *b, guint order);

double sf_jet_standard_error (const SfJet *self, guint i);

/* Reads the outputs of a program made by sf_program_new_derivative() in d directions. */
void sf_jet_unpack (SfJet *self, const double *blocks, guint order);

/* The inputs of such a program that stand for the coordinates x themselves. */
void sf_jet_seed (const double *x, guint d, guint order, double *blocks);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfJet, sf_jet_free)
