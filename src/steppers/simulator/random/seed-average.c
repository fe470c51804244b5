/* Seed k belongs to replica k mod SF_REPLICAS, and the scatter of the replicas gives all standard
 * errors. Runs are added up in the order of their seeds, whenever they arrive. */
#include "steppers/simulator/random/seed-average.h"

#include "numerics/linear.h"

/* The runs that are asked for at once: as many as can be in flight. */
#define BATCH_RUNS 1024

/* An estimate of the relative rounding error of a mean, far below any standard error. */
#define MEAN_ROUNDING 1e-13

/* The programs carry derivatives in as many directions as there are coordinates, or in none. */
typedef struct {
  SfProgram *lifting;
  SfProgram *observer; /* state → what is averaged */
} Programs;

struct SfSeedAverage {
  SfSimulator *simulator;
  const SfModel *model;
  guint32 first_seed;     /* before it is scrambled */
  Programs programs[2];   /* by order; each is made when it is first needed */
  SfProgram *restriction; /* of the means, with derivatives; NULL if they are the restrictions */
};

/* One average in the making. Its vectors have a block for the value and one for each direction. */
typedef struct {
  const Programs *programs;
  double t;
  gsize blocks;
  gsize width; /* of all blocks of the observer */
  double *lifted;
  double *sums; /* [replica][width] */
} Sums;

/* The output function of SplitMix64 (Steele, Lea and Flood 2014). */
static guint64
scramble_64 (guint64 z)
{
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* The finaliser of MurmurHash3. It is a permutation, so no seed comes twice in an average. Seeds
 * that follow each other would give related numbers in a simple generator. */
static guint32
scramble_32 (guint32 z)
{
  z = (z ^ (z >> 16)) * 0x85ebca6bU;
  z = (z ^ (z >> 13)) * 0xc2b2ae35U;
  return z ^ (z >> 16);
}

SfSeedAverage *
sf_seed_average_new (SfSimulator *simulator, const SfModel *model, guint64 setting)
{
  SfSeedAverage *self = g_new (SfSeedAverage, 1);

  *self = (SfSeedAverage){ .simulator = simulator,
                           .model = model,
                           .first_seed = (guint32) (scramble_64 (setting + 1) >> 32) };
  if (model->is_random)
    self->restriction = sf_program_new_derivative (model->restriction, model->coords.n, 1);
  return self;
}

void
sf_seed_average_free (SfSeedAverage *self)
{
  for (gsize order = 0; order < G_N_ELEMENTS (self->programs); order++) {
    g_clear_pointer (&self->programs[order].lifting, sf_program_free);
    g_clear_pointer (&self->programs[order].observer, sf_program_free);
  }
  g_clear_pointer (&self->restriction, sf_program_free);
  g_free (self);
}

static const Programs *
get_programs (SfSeedAverage *self, guint order)
{
  const SfModel *model = self->model;
  const SfFormulas *observer = model->is_random ? model->observables : model->restriction;
  Programs *programs = &self->programs[order];

  if (!programs->lifting) {
    programs->lifting = sf_program_new_derivative (model->lifting, model->coords.n, order);
    programs->observer = sf_program_new_derivative (observer, model->coords.n, order);
  }
  return programs;
}

/* Adds the seeds from `first` on. */
static gboolean
add_batch (const SfSeedAverage *self, const SfSimulatorCaller *caller, const Sums *sums,
           guint64 first, gsize count, GError **error)
{
  const SfSimulatorModel *simulator = self->model->simulator;
  gsize n = self->model->states.n, m = simulator->n_outputs, blocks = sums->blocks;
  g_autofree SfSimulatorRun *runs = g_new0 (SfSimulatorRun, count * blocks);
  g_autofree double *results = g_new0 (double, count *blocks *m);
  g_autofree double *state = g_memdup2 (sums->lifted, blocks * n * sizeof (double));
  g_autofree double *observed = g_new0 (double, sums->width);

  for (gsize k = 0; k < count * blocks; k++)
    runs[k] =
        (SfSimulatorRun){ .state = sums->lifted,
                          .duration = sums->t,
                          .seed = scramble_32 ((guint32) (self->first_seed + first + k / blocks)),
                          .direction = k % blocks > 0 ? sums->lifted + k % blocks * n : NULL,
                          .result = results + k * m };
  if (!sf_simulator_run (self->simulator, caller, runs, (guint) (count * blocks), error))
    return FALSE;
  for (gsize k = 0; k < count; k++) {
    for (gsize j = 0; j < blocks * m; j++)
      state[j / m * n + simulator->places[j % m]] = results[k * blocks * m + j];
    sf_program_run (sums->programs->observer, sums->t, state, observed);
    sf_add_scaled (sums->sums + (first + k) % SF_REPLICAS * sums->width, 1, observed, sums->width);
  }
  return TRUE;
}

/* The scatter of a few replicas is itself uncertain. This factor makes two standard errors cover
 * 95.45% all the same: it is half of that quantile of Student's t. Beyond the table it is the
 * series of Abramowitz and Stegun, 26.7.5, which is then within 0.2%. */
static double
get_student_factor (guint64 replicas)
{
  static const double quantiles[] = { 13.968, 4.527, 3.307, 2.869 };
  double freedom = (double) replicas - 1;

  if (replicas - 2 < G_N_ELEMENTS (quantiles))
    return quantiles[replicas - 2] / 2;
  return (2 + (2.5 + (3.0625 + 2.859375 / freedom) / freedom) / freedom) / 2;
}

/* Finds the means, and replaces each replica's sums by how much it moves them. */
static void
take_means (const Sums *sums, guint64 count, double *means)
{
  guint64 replicas = MIN (count, SF_REPLICAS);
  double factor = replicas > 1 ? get_student_factor (replicas) *
                                     sqrt ((double) replicas / ((double) replicas - 1))
                               : 0;

  for (gsize k = 0; k < sums->width; k++) {
    means[k] = 0;
    for (gsize r = 0; r < replicas; r++)
      means[k] += sums->sums[r * sums->width + k];
    means[k] /= (double) count;
    for (gsize r = 0; r < replicas; r++) {
      guint64 members = count / SF_REPLICAS + (r < count % SF_REPLICAS);
      double *sum = &sums->sums[r * sums->width + k];

      *sum = factor * (*sum - (double) members * means[k]) / (double) count;
    }
  }
}

static void
restrict_means (const SfSeedAverage *self, const double *in, double *out)
{
  gsize d = self->model->coords.n;

  if (self->restriction)
    sf_program_run (self->restriction, 0, in, out);
  else
    sf_copy (out, in, (1 + d) * d);
}

static void
fill_jet (const SfSeedAverage *self, const Sums *sums, guint64 count, SfJet *jet)
{
  gsize d = jet->d, m = sums->width / sums->blocks;
  g_autofree double *in = g_new0 (double, (1 + d) * m);
  g_autofree double *out = g_new0 (double, (1 + d) * d);

  take_means (sums, count, in);
  restrict_means (self, in, out);
  sf_jet_unpack (jet, out, sums->blocks > 1);
  sf_fill (jet->rate, NAN, d);
  sf_fill (jet->first_errors, 0, d * d);
  for (gsize i = 0; i < d; i++)
    jet->noise[i] = MEAN_ROUNDING * fabs (jet->value[i]);

  /* The restriction is taken to be linear over the scatter. */
  for (gsize r = 0; r < SF_REPLICAS; r++) {
    const double *deviation = sums->sums + r * sums->width;

    sf_copy (in + m, deviation, m);
    restrict_means (self, in, out);
    sf_copy (jet->deviations + r * d, out + d, d);
    if (sums->blocks == 1)
      continue;
    sf_copy (in + m, deviation + m, d * m);
    restrict_means (self, in, out);
    for (gsize i = 0; i < d * d; i++)
      jet->first_errors[i] = hypot (jet->first_errors[i], out[(1 + i % d) * d + i / d]);
  }
}

gboolean
sf_seed_average_compute (SfSeedAverage *self, const SfSimulatorCaller *caller, double t,
                         const double *x, guint order, guint64 count, SfJet *jet, GError **error)
{
  g_return_val_if_fail (order <= 1 && count > 0 && jet->d == self->model->coords.n, FALSE);

  const Programs *programs = get_programs (self, order);
  gsize blocks = sf_block_count (jet->d, order), width = programs->observer->n_outputs;
  gsize batch = MAX (BATCH_RUNS / blocks, 1);
  g_autofree double *point = g_new0 (double, programs->lifting->n_inputs);
  g_autofree double *lifted = g_new0 (double, programs->lifting->n_outputs);
  g_autofree double *replicas = g_new0 (double, SF_REPLICAS *width);
  Sums sums = { .programs = programs,
                .t = t,
                .blocks = blocks,
                .width = width,
                .lifted = lifted,
                .sums = replicas };

  sf_jet_seed (x, jet->d, order, point);
  sf_program_run (programs->lifting, 0, point, lifted);
  for (guint64 first = 0; first < count; first += batch)
    if (!add_batch (self, caller, &sums, first, MIN (batch, count - first), error))
      return FALSE;
  fill_jet (self, &sums, count, jet);
  return TRUE;
}
