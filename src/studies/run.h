/* A study at work: what it was asked, what it has found so far, and what all studies need. */
#pragma once

#include "core/exact.h"
#include "document/document.h"
#include "figure/result.h"
#include "steppers/stepper.h"

/* Called on the study's thread, at most once a frame, with a result that it may keep. */
typedef void (*SfResultFunc) (SfResult *result, gpointer data);

typedef struct {
  const SfDocument *document;
  SfSettings settings;
  SfCache *cache;
  gboolean wants_figure;
  SfResultFunc on_progress; /* may be NULL */
  gpointer data;
  GCancellable *cancellable; /* may be NULL */
  gboolean wants_draft;
} SfRequest;

/* A request being worked on. */
typedef struct {
  const SfRequest *request;
  const SfModel *model;
  const SfSettings *settings;
  const SfStepper *stepper;
  GCancellable *cancellable;
  SfResult *result;
  SfTable *table;
  SfMap *map;
  SfDiagnosis *diagnosis;
  SfExact *exact;
  gboolean needs_exact_derivatives; /* a study sets this before it asks for Φ_* */
  double exact_work_limit;          /* for the map that seeks it; 0 for the usual one */
  GError *flow_failure;             /* the first that was noted of Φ or Φ_* at the point x */
  GError *partial_failure;          /* and of any other part */
  gint64 next_update;
  double work_done; /* within evaluations of the map, in microscopic steps */
  double work_expected;
} SfRun;

/* The run has a result, which its owner takes out before clearing it. */
void sf_run_init (SfRun *run, const SfRequest *request);
void sf_run_clear (SfRun *run);

static inline gboolean
sf_run_is_sampled (const SfRun *run)
{
  return sf_stepper_has (run->stepper, SF_STEPPER_SAMPLES);
}

/* What the run's stepper needs for a map of this model, which may be a variant of the run's. */
SfMapRequest sf_run_request_map (const SfRun *run, const SfModel *model,
                                 const SfSettings *settings);

/* An SfWorkFunc for work that was not foreseen. It lets the run in `data` be paused meanwhile. */
void sf_run_repeat_progress (double steps, gpointer data);

/* The share of `work_expected` that is done. */
double sf_run_get_progress (const SfRun *run);

/* Whether it is time to call sf_run_publish(). */
gboolean sf_run_is_due (const SfRun *run);

/* Shows the result so far. `figure` is taken over, and may be NULL to keep the last. */
void sf_run_publish (SfRun *run, SfFigure *figure, double progress);

/* Sets the figure, which is taken over, without showing it yet. */
void sf_run_set_figure (SfRun *run, SfFigure *figure);

/* These belong to the run. Φ_* is shared with other studies through the cache. */
SfMap *sf_run_get_map (SfRun *run, GError **error);
const SfDiagnosis *sf_run_get_diagnosis (SfRun *run, GError **error);
const SfExact *sf_run_get_exact (SfRun *run, GError **error);

/* Makes the run's map, and fails with the cause unless there is a gap. It is far quicker than Φ_*.
 */
const SfRates *sf_run_require_rates (SfRun *run, GError **error);

/* Both make the run's map and Φ_*, and fail with the cause unless there is a limit, or a gap. After
 * either, the map knows its rates. */
gboolean sf_run_require_exact (SfRun *run, GError **error);
gboolean sf_run_require_gap (SfRun *run, GError **error);

/* The implicit flow of the settings from the point x, with their perturbation. */
SfFlow *sf_run_new_flow (SfRun *run, const double *x, guint order, GError **error);

/* The range of a coordinate in a figure: `given` if that is set, else that of its slider. */
SfRange sf_run_get_extent (const SfRun *run, guint coordinate, SfRange given);

/* The parameter that the settings name, or else the first; and the range to vary it in. */
gboolean sf_run_get_parameter (const SfRun *run, guint *index, SfSliderRange *range,
                               GError **error);

/* The healing times of the settings, or else ones that suit the model. */
gboolean sf_run_get_sweep (SfRun *run, SfSweep *sweep, GError **error);

/* The healing time of the settings, where `exact` stands for the best one. */
gboolean sf_run_get_tskip (SfRun *run, double *tskip, GError **error);

/* Doubles: the equal steps of the settings' rows, from 0 to their time. */
GArray *sf_run_list_times (const SfRun *run);

/* The columns that `flow` and `convergence` start with, up to `status`. */
void sf_run_add_flow_columns (const SfRun *run, gboolean with_errors);

/* A cell for each value of Φ, with its noise as the uncertainty. They are empty for NULL. */
void sf_run_add_values (const SfRun *run, const SfJet *phi);

static inline const char *
sf_tskip_label (void)
{
  return _ ("healing time <i>t</i><sub>skip</sub>");
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfRun, sf_run_clear)
