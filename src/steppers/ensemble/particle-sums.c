/* Lane i belongs to replica i mod SF_REPLICAS. The replicas are independent ensembles, and their
 * scatter gives all standard errors. */
#include "steppers/ensemble/particle-sums.h"

#include "base/cpu.h"
#include "numerics/linear.h"

/* 256 MB, which each thread needs again. */
#define MAX_SUMS (32 << 20)

/* An estimate of the relative rounding error of a mean. It must cover that of a long sum, and lies
 * far below any standard error. */
#define MEAN_ROUNDING 1e-13

struct SfParticleSums {
  SfEnsemble *ensemble;
  const SfModel *model;
  SfPass pass;
  double x[SF_MAX_COORDS];
  double *times;
  SfFormulas *observer;
  SfProgram *restriction; /* with derivatives in d directions */
  gsize outputs;          /* of the observer, in all blocks */
  guint64 filled;         /* particles of each stratum */
  double *sums;           /* [stratum][time][output, and then the count][replica] */
};

/* `alive` is NULL if all are. */
SF_ALWAYS_INLINE void
add_lanes (double *restrict replicas, const double *values, const double *alive)
{
  for (gsize i = 0; i < SF_REPLICAS; i++) {
    double sum = replicas[i];

    for (gsize start = 0; start < SF_LANES; start += SF_REPLICAS) {
      double value = values[start + i];

      sum += !alive || alive[start + i] != 0 ? value : 0;
    }
    replicas[i] = sum;
  }
}

SF_ALWAYS_INLINE void
add_block_body (const SfBlock *block, guint outputs, double *sums)
{
  for (guint k = 0; k < outputs; k++, sums += SF_REPLICAS)
    if (block->are_all_alive)
      add_lanes (sums, sf_lanes_output (block->observed, k), NULL);
    else
      add_lanes (sums, sf_lanes_output (block->observed, k), block->alive);
  if (block->are_all_alive)
    for (gsize i = 0; i < SF_REPLICAS; i++)
      sums[i] += (double) SF_LANES / SF_REPLICAS;
  else
    add_lanes (sums, block->alive, NULL);
}

SF_DEFINE_VECTORISED (add_block, (const SfBlock *block, guint outputs, double *sums),
                      (block, outputs, sums))

static gsize
locate (const SfParticleSums *self, gsize stratum, gsize time)
{
  return (stratum * self->pass.n_times + time) * (self->outputs + 1) * SF_REPLICAS;
}

static void
visit (const SfBlock *block, double *sums, gconstpointer data)
{
  const SfParticleSums *self = data;

  add_block (block, (guint) self->outputs, sums + locate (self, block->stratum, block->time));
}

SfParticleSums *
sf_particle_sums_new (SfEnsemble *ensemble, const SfModel *model, const double *x,
                      const double *times, guint n_times, guint order, guint32 stream)
{
  g_return_val_if_fail (n_times > 0 && order <= 1, NULL);

  SfParticleSums *self = g_new (SfParticleSums, 1);
  guint d = model->coords.n;

  *self = (SfParticleSums){ .ensemble = ensemble,
                            .model = model,
                            .times = g_memdup2 (times, n_times * sizeof (double)),
                            .observer = sf_particle_weigh (model->observables),
                            .restriction = sf_program_new_derivative (model->restriction, d, 1),
                            .outputs =
                                (gsize) model->observables->n_outputs * sf_block_count (d, order) };
  sf_copy (self->x, x, d);
  self->pass = (SfPass){ .x = self->x,
                         .times = self->times,
                         .n_times = n_times,
                         .order = order,
                         .stream = stream,
                         .observer = self->observer,
                         .visit = visit,
                         .data = self };
  self->pass.width = locate (self, sf_ensemble_count_strata (ensemble), 0);
  return self;
}

void
sf_particle_sums_free (SfParticleSums *self)
{
  sf_formulas_free (self->observer);
  sf_program_free (self->restriction);
  g_free (self->times);
  g_free (self->sums);
  g_free (self);
}

gboolean
sf_particle_sums_fill (SfParticleSums *self, guint64 particles, GCancellable *cancellable,
                       GError **error)
{
  guint strata = sf_ensemble_count_strata (self->ensemble);
  guint64 end = (particles + strata - 1) / strata;

  if (self->pass.width > MAX_SUMS)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("An ensemble cannot keep sums for this many times. Ask for fewer rows."));
  if (end == self->filled)
    return TRUE;

  /* A block that was cut short cannot be taken up again. */
  if (!self->sums || end < self->filled || self->filled % SF_LANES != 0) {
    g_free (self->sums);
    self->sums = g_new0 (double, self->pass.width);
    self->filled = 0;
  }
  if (!sf_ensemble_run (self->ensemble, &self->pass, self->filled, end, self->sums, cancellable,
                        error)) {
    g_clear_pointer (&self->sums, g_free);
    self->filled = 0;
    return FALSE;
  }
  self->filled = end;
  return TRUE;
}

int
sf_particle_sums_find (const SfParticleSums *self, double t)
{
  const double *found = bsearch (&t, self->times, self->pass.n_times, sizeof t, sf_compare_doubles);

  return found ? (int) (found - self->times) : -1;
}

/* The means of all outputs, and then for each replica how much it moves them. */
static void
take_means (const SfParticleSums *self, guint time, double *means)
{
  gsize outputs = self->outputs;
  double groups = (double) MIN (self->filled, SF_REPLICAS),
         unbias = groups > 1 ? sqrt (groups / (groups - 1)) : 0;

  for (gsize stratum = 0; stratum < sf_ensemble_count_strata (self->ensemble); stratum++) {
    const double *sums = self->sums + locate (self, stratum, time),
                 *counts = sums + outputs * SF_REPLICAS;
    double count = 0;

    for (gsize r = 0; r < SF_REPLICAS; r++)
      count += counts[r];
    for (gsize k = 0; k < outputs; k++, sums += SF_REPLICAS) {
      double mean = 0;

      for (gsize r = 0; r < SF_REPLICAS; r++)
        mean += sums[r];
      mean /= count;
      means[k] += mean;
      for (gsize r = 0; r < SF_REPLICAS; r++)
        means[(1 + r) * outputs + k] += unbias * (sums[r] - counts[r] * mean) / count;
    }
  }
}

void
sf_particle_sums_get (SfParticleSums *self, guint time, SfJet *jet)
{
  g_return_if_fail (self->sums && time < self->pass.n_times && jet->d == self->model->coords.n);

  gsize d = jet->d, m = self->model->observables->n_outputs, outputs = self->outputs;
  g_autofree double *means = g_new0 (double, (1 + SF_REPLICAS) * outputs + (1 + d) * (m + d));
  double *in = means + (1 + SF_REPLICAS) * outputs, *out = in + (1 + d) * m;

  take_means (self, time, means);
  sf_copy (in, means, outputs);
  sf_program_run (self->restriction, 0, in, out);
  sf_jet_unpack (jet, out, self->pass.order);
  sf_fill (jet->rate, NAN, d);
  sf_fill (jet->first_errors, 0, d * d);
  for (gsize i = 0; i < d; i++)
    jet->noise[i] = MEAN_ROUNDING * fabs (jet->value[i]);

  /* The restriction is taken to be linear over the scatter. */
  for (gsize r = 0; r < SF_REPLICAS; r++) {
    const double *deviation = means + (1 + r) * outputs;

    sf_copy (in + m, deviation, m);
    sf_program_run (self->restriction, 0, in, out);
    sf_copy (jet->deviations + r * d, out + d, d);
    if (self->pass.order == 0)
      continue;
    sf_copy (in + m, deviation + m, d * m);
    sf_program_run (self->restriction, 0, in, out);
    for (gsize i = 0; i < d * d; i++)
      jet->first_errors[i] = hypot (jet->first_errors[i], out[(1 + i % d) * d + i / d]);
  }
}
