#include "steppers/ode/discrete-rates.h"

#include "lang/lang.h"
#include "numerics/linear.h"

/* The steps in which the directions converge, by six digits if the factors differ by 2; and those
 * that are averaged, in two halves whose difference is the spread. */
#define TRANSIENT 20
#define COUNTED 40

/* The halves can agree by chance, so this share of a rate, about that of one step, is added. */
#define LEAST_SPREAD 0.02

/* d_tr must exceed d_tan by this factor and this amount, since so short a run is no more precise.
 */
#define LEAST_GAP 1.1
#define LEAST_RATE 1e-3

/* A direction that one step wipes out counts as shrinking by this factor. */
#define LEAST_FACTOR 1e-8

static void
seed_direction (double *vectors, guint index, gsize n)
{
  for (gsize i = 0; i < n; i++)
    vectors[index * n + i] = sin (1.0 + (double) (i * (index + 1) + 2 * (gsize) index));
  sf_orthonormalise (vectors + index * n, vectors, index, n);
}

gboolean
sf_discrete_find_rates (const SfModel *model, const double *lifted, SfRates *rates,
                        GCancellable *cancellable, GError **error)
{
  guint d = model->coords.n, m = MIN (d + 1, model->states.n);
  gsize n = model->states.n;
  g_autoptr (SfProgram) program = sf_program_new_derivative (model->field, m, 1);
  g_autofree double *u = g_new0 (double, (1 + m) * n);
  double exponents[2][SF_MAX_COORDS + 1] = { 0 }; /* over the two halves of the run */

  sf_copy (u, lifted, (1 + d) * n);
  if (m > d)
    seed_direction (u + n, d, n);
  for (int step = 0; step < TRANSIENT + COUNTED; step++) {
    sf_program_run (program, step, u, u);
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    if (!sf_all_finite (u, (1 + m) * n))
      return sf_fail (error, SF_ERROR_BLOW_UP,
                      _ ("The map leaves its domain after %d steps. Move the point."), step + 1);
    for (guint k = 0; k < m; k++) {
      double factor = sf_orthonormalise (u + (1 + k) * n, u + n, k, n);

      if (factor < LEAST_FACTOR)
        seed_direction (u + n, k, n);
      if (step >= TRANSIENT)
        exponents[2 * (step - TRANSIENT) / COUNTED][k] +=
            log (fmax (factor, LEAST_FACTOR)) / COUNTED;
    }
  }

  *rates = (SfRates){ .transversal = INFINITY };
  for (guint k = 0; k < m; k++) {
    double rate = exponents[0][k] + exponents[1][k],
           spread = fabs (exponents[0][k] - exponents[1][k]) + LEAST_SPREAD * fabs (rate);

    rates->fastest = fmax (rates->fastest, fabs (rate));
    if (k < d) {
      rates->forward = fmax (rates->forward, rate);
      rates->backward = fmax (rates->backward, -rate);
      rates->tangential_spread = fmax (rates->tangential_spread, spread);
    } else {
      rates->transversal = -rate;
      rates->transversal_spread = spread;
    }
  }
  if (program->uses_time)
    rates->geometry = SF_GEOMETRY_DRIVEN;
  else if (rates->transversal > LEAST_GAP * sf_rates_tangential (rates) + LEAST_RATE)
    rates->geometry = SF_GEOMETRY_GENERIC;
  else
    rates->geometry = SF_GEOMETRY_NO_GAP;
  return TRUE;
}
