#include "steppers/ensemble/ensemble.h"

#include "base/cpu.h"
#include "steppers/ensemble/block-runner.h"
#include "steppers/ensemble/losses.h"

/* A chunk is what one thread does between looks at the others: about a millisecond. */
#define CHUNK_WORK 4e6
#define MOST_CHUNK_BLOCKS 256

/* Guesses at what is not in the program of a step: its random numbers, in instructions, and an
 * observation, in steps. */
#define STEP_OVERHEAD 5
#define OBSERVATION_STEPS 2

/* A block would take tens of seconds. It is also well within the 32 bits that count the steps. */
#define MAX_STEPS 1e8

/* The share of the particles that may be left out of a mean, which they bias by about as much. */
#define TOLERATED_LOSS 1e-3

struct SfEnsemble {
  const SfModel *model;
  SfSettings settings;
  GArray *strata;
  SfFormulas *step;
  SfProgram *survival;
  SfWorkFunc on_work;
  gpointer data;
  guint64 lost;
  guint64 lost_of;
};

/* One run, shared by its threads. */
typedef struct {
  SfEnsemble *ensemble;
  SfPlan plan;
  guint64 blocks_per_chunk;
  guint64 chunks_per_stratum;
  double steps_per_block;
  double *sums;

  GMutex mutex;
  GCond turn;
  guint64 taken; /* chunks */
  guint64 added;
  guint64 reported;
  guint64 lost;
  gboolean undefined;
} Job;

static const char *
find_refusal (const SfModel *model, const SfSettings *settings)
{
  if (!model->is_random)
    return _ ("An ensemble needs noise or a random lifting, and this model has neither. Use the "
              "stepper ode.");
  if (model->states.n > 1 && (isfinite (settings->bounds.low) || isfinite (settings->bounds.high)))
    return _ ("Bounds apply to a model with one state variable only.");
  return sf_settings_find_conflict (settings);
}

SfEnsemble *
sf_ensemble_new (const SfModel *model, const SfSettings *settings, GError **error)
{
  const char *refusal = find_refusal (model, settings);

  if (refusal) {
    sf_fail (error, SF_ERROR_INPUT, "%s", refusal);
    return NULL;
  }

  g_autoptr (SfFormulas) survival = sf_particle_survival (model, settings);
  g_autoptr (SfEnsemble) self = g_new (SfEnsemble, 1);

  *self = (SfEnsemble){ .model = model,
                        .settings = *settings,
                        .step = sf_particle_step (model, settings),
                        .survival = sf_program_new (survival) };
  if (model->lifting) {
    self->strata = sf_particle_strata (model, settings, error);
    if (!self->strata)
      return NULL;
  }
  return g_steal_pointer (&self);
}

void
sf_ensemble_free (SfEnsemble *self)
{
  g_clear_pointer (&self->strata, g_array_unref);
  sf_formulas_free (self->step);
  sf_program_free (self->survival);
  g_free (self);
}

void
sf_ensemble_watch (SfEnsemble *self, SfWorkFunc on_work, gpointer data)
{
  self->on_work = on_work;
  self->data = data;
}

guint
sf_ensemble_count_strata (const SfEnsemble *self)
{
  return self->strata ? self->strata->len : 1;
}

guint64
sf_ensemble_count_lost (const SfEnsemble *self, guint64 *out_of)
{
  *out_of = self->lost_of;
  return self->lost;
}

SF_ALWAYS_INLINE void
move_sums_body (double *restrict total, double *restrict sums, gsize width)
{
  for (gsize i = 0; i < width; i++) {
    total[i] += sums[i];
    sums[i] = 0;
  }
}

SF_DEFINE_VECTORISED (move_sums, (double *restrict total, double *restrict sums, gsize width),
                      (total, sums, width))

/* While the calling thread reports, it holds a chunk back, so a pause there stops the others too.
 */
static void
run_chunks (Job *job, gboolean reports)
{
  const SfPlan *plan = &job->plan;
  g_autoptr (SfBlockRunner) runner = sf_block_runner_new (plan);
  double *sums = g_aligned_alloc0 (plan->pass->width + 1, sizeof (double), 64);
  guint64 chunks = job->chunks_per_stratum * plan->n_strata;

  g_mutex_lock (&job->mutex);
  while (job->taken < chunks && !job->undefined &&
         !g_cancellable_is_cancelled (plan->cancellable)) {
    guint64 chunk = job->taken++, unreported = reports ? job->added - job->reported : 0, lost = 0;
    guint64 first = plan->first + chunk / plan->n_strata * job->blocks_per_chunk * SF_LANES;

    job->reported += unreported;
    g_mutex_unlock (&job->mutex);
    if (reports && job->ensemble->on_work)
      job->ensemble->on_work ((double) (unreported * job->blocks_per_chunk) * job->steps_per_block,
                              job->ensemble->data);

    gboolean defined = sf_block_runner_run (runner, (guint) (chunk % plan->n_strata), first,
                                            job->blocks_per_chunk, sums, &lost);

    g_mutex_lock (&job->mutex);
    while (job->added != chunk)
      g_cond_wait (&job->turn, &job->mutex);
    move_sums (job->sums, sums, plan->pass->width);
    job->lost += lost;
    job->undefined |= !defined;
    job->added++;
    g_cond_broadcast (&job->turn);
  }
  g_mutex_unlock (&job->mutex);
  g_aligned_free (sums);
}

static gpointer
run_in_thread (gpointer job)
{
  run_chunks (job, FALSE);
  return NULL;
}

static gboolean
check_outcome (SfEnsemble *self, const Job *job, GError **error)
{
  const SfPlan *plan = &job->plan;
  guint64 count = (plan->end - plan->first) * plan->n_strata;

  if (g_cancellable_set_error_if_cancelled (plan->cancellable, error))
    return FALSE;
  if (job->undefined)
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The lifting is not defined here: a variance may be negative, or a root or "
                       "logarithm fails. Move the point, or shorten δ."));
  if ((double) job->lost > TOLERATED_LOSS * (double) count) {
    g_autofree char *cause = sf_explain_lost_particles (self->model, &self->settings);

    return sf_fail (error, SF_ERROR_DIVERGED, _ ("%.0f of %.0f particles are lost by t = %.4g. %s"),
                    (double) job->lost, (double) count, plan->pass->times[plan->pass->n_times - 1],
                    cause);
  }
  if (job->lost > self->lost) {
    self->lost = job->lost;
    self->lost_of = count;
  }
  return TRUE;
}

gboolean
sf_ensemble_run (SfEnsemble *self, const SfPass *pass, guint64 first, guint64 end, double *sums,
                 GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (pass->n_times > 0 && pass->order <= 1, FALSE);
  g_return_val_if_fail (first <= end && (first == end || first % SF_LANES == 0), FALSE);
  g_return_val_if_fail (!pass->x || self->strata, FALSE);

  double steps = pass->times[pass->n_times - 1] / self->settings.step;
  Job job = { .ensemble = self, .sums = sums };

  if (steps > MAX_STEPS)
    return sf_fail (
        error, SF_ERROR_TOO_MANY_STEPS,
        _ ("A particle would need more than %.0f steps. Take a longer step, or shorten the times."),
        MAX_STEPS);
  sf_plan_init (&job.plan, self->model, &self->settings, self->strata, self->step, self->survival,
                pass);
  job.plan.first = first;
  job.plan.end = end;
  job.plan.cancellable = cancellable;
  job.steps_per_block = SF_LANES * (steps + OBSERVATION_STEPS * pass->n_times);
  job.blocks_per_chunk = (guint64) CLAMP (
      CHUNK_WORK / (job.steps_per_block * (job.plan.step->n_operations + STEP_OVERHEAD)), 1,
      MOST_CHUNK_BLOCKS);
  job.chunks_per_stratum =
      ((end - first + SF_LANES - 1) / SF_LANES + job.blocks_per_chunk - 1) / job.blocks_per_chunk;

  guint threads = (guint) MIN (self->settings.threads > 0 ? (guint64) self->settings.threads
                                                          : g_get_num_processors (),
                               job.chunks_per_stratum * job.plan.n_strata);
  g_autoptr (GPtrArray) others = g_ptr_array_new ();

  g_mutex_init (&job.mutex);
  g_cond_init (&job.turn);
  for (guint i = 1; i < threads; i++)
    g_ptr_array_add (others, g_thread_new ("sf-particles", run_in_thread, &job));
  run_chunks (&job, TRUE);
  for (guint i = 0; i < others->len; i++)
    g_thread_join (others->pdata[i]);
  g_mutex_clear (&job.mutex);
  g_cond_clear (&job.turn);
  if (self->on_work) {
    double blocks = (double) ((end - first) * job.plan.n_strata) / SF_LANES;
    double unreported = fmax (blocks - (double) (job.reported * job.blocks_per_chunk), 0);

    self->on_work (unreported * job.steps_per_block, self->data);
  }

  gboolean ok = check_outcome (self, &job, error);

  sf_plan_clear (&job.plan);
  return ok;
}
