/* A study takes a document and streams out rows and a figure. Both programs run the same ones. */
#pragma once

#include "base/cache.h"
#include "core/exact.h"
#include "document/document.h"
#include "figure/result.h"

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
  GCancellable *cancellable;
  SfResult *result;
  SfTable *table;
  SfMap *map;
  SfExact *exact;
  gint64 next_update;
  double work_done; /* by particles, in steps */
  double work_expected;
} SfRun;

/* What a study asks of a document. */
typedef enum {
  SF_NEEDS_LIFTING = 1 << 0,
  SF_NEEDS_ODE = 1 << 1,
  SF_NEEDS_DENSITY = 1 << 2, /* the Fokker-Planck stepper */
  SF_NEEDS_TWO_STATES = 1 << 3,
  SF_NEEDS_ONE_COORD = 1 << 4,
  SF_NEEDS_TWO_COORDS = 1 << 5,
  SF_NEEDS_ENSEMBLE = 1 << 6,
  SF_NEEDS_NO_ENSEMBLE = 1 << 7,
  SF_NEEDS_FEW_COORDS = 1 << 8, /* no more than state variables */
  SF_NEEDS_PARAMETER = 1 << 9,
  SF_NEEDS_PLANE = 1 << 10, /* exactly two coordinates */
  SF_NEEDS_THREE_STATES = 1 << 11,
  SF_NEEDS_MANY_STATES = 1 << 12,
  SF_NEEDS_FLOW = 1 << 13, /* and not a discrete map */
} SfNeeds;

/* From this size on, a state is better seen as a profile than as a point. */
#define SF_MANY_STATES 12

typedef struct {
  const char *name; /* the command */
  const char *title;
  const char *summary;
  const char *view;       /* the page of the window that offers it; NULL for none */
  gboolean ignores_tskip; /* so the window need not run it again when that moves */
  SfNeeds needs;
  gboolean (*run) (SfRun *run, GError **error);
  gboolean (*run_sampled) (SfRun *run, GError **error);   /* for ensembles instead, if it is set */
  gboolean (*run_by_method) (SfRun *run, GError **error); /* likewise, for the other methods */
  gboolean opens_in_right_panel; /* a page opens with it in its second panel */
} SfStudy;

/* Every study, in the order in which to offer them. Ends with NULL. */
extern const SfStudy *const sf_studies[];

/* The numbers of the window's status line. */
extern const SfStudy sf_readout_study;

const SfStudy *sf_study_find (const char *name, GError **error);

/* Whether the document has what the study needs. If not, `error` says what is missing. */
gboolean sf_study_suits (const SfStudy *study, const SfDocument *document, GError **error);

/* Never NULL: a failure is in the result's `error`, beside whatever was computed before it. */
SfResult *sf_study_run (const SfStudy *study, const SfRequest *request);

/* For studies. */

/* Whether it is time to call sf_run_publish(). */
gboolean sf_run_is_due (const SfRun *run);

/* Shows the result so far. `figure` is taken over, and may be NULL to keep the last. */
void sf_run_publish (SfRun *run, SfFigure *figure, double progress);

/* Sets the figure, which is taken over, without showing it yet. */
void sf_run_set_figure (SfRun *run, SfFigure *figure);

void sf_run_note (SfRun *run, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* These belong to the run. Φ_* is shared with other studies through the cache. */
SfMap *sf_run_get_map (SfRun *run, GError **error);
const SfExact *sf_run_get_exact (SfRun *run, GError **error);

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

static inline const char *
sf_tskip_label (void)
{
  return _ ("healing time <i>t</i><sub>skip</sub>");
}
