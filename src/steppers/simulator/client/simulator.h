/* A simulator that the user has agreed to run: the server of the UM-Bridge protocol that makes a
 * model's runs, and all the runs that it has made. Any thread may use it.
 *
 * Nothing is started or contacted until a run is asked for. Maps find it through their cache, so a
 * cache without one stands for the lack of consent. */
#pragma once

#include "base/cache.h"
#include "lang/lang.h"

typedef struct SfSimulator SfSimulator;

/* A command is run in `folder`. Counted. */
SfSimulator *sf_simulator_new (const SfSimulatorModel *model, const char *folder);
SfSimulator *sf_simulator_ref (SfSimulator *self);
void sf_simulator_unref (SfSimulator *self);

/* A new cache whose maps use this simulator. */
SfCache *sf_simulator_new_cache (SfSimulator *self);

/* That of a cache, which keeps it. Fails with SF_ERROR_CONSENT unless it has one for this model. */
SfSimulator *sf_simulator_find (SfCache *cache, const SfModel *model, GError **error);

/* Whether it has the model's command or address, and its name on the server. */
gboolean sf_simulator_serves (const SfSimulator *self, const SfSimulatorModel *model);

typedef struct {
  const double *state; /* the model's `n_inputs` numbers */
  double duration;
  guint32 seed;
  const double *direction; /* NULL; or a change of the state, for the derivative along it */
  double *result; /* room for `n_outputs`; NULL if it is only made for later, and may fail */
} SfSimulatorRun;

/* Whoever asks for runs. */
typedef struct {
  const SfModel *model; /* with the values of the parameters */
  guint in_flight;      /* the most requests at once, of all callers together; 0 for one a core */

  /* Called on the caller's thread as runs arrive, and now and then with 0. It may be NULL. */
  void (*on_runs) (guint count, gpointer data);
  gpointer data;
  GCancellable *cancellable;
} SfSimulatorCaller;

/* Makes those runs that have not been made before, and fails with the first that fails. If the
 * simulator refuses just that run, or returns no number, the error is SF_ERROR_UNDEFINED. After an
 * SF_ERROR_SIMULATOR, all new runs fail until it is retried. */
gboolean sf_simulator_run (SfSimulator *self, const SfSimulatorCaller *caller,
                           const SfSimulatorRun *runs, guint count, GError **error);

/* Whether a run may have a `direction`. This connects to it. */
gboolean sf_simulator_ask_derivatives (SfSimulator *self, const SfSimulatorCaller *caller,
                                       gboolean *has_derivatives, GError **error);

/* Ends what was started, and all requests. Further runs fail. It does not wait. */
void sf_simulator_stop (SfSimulator *self);

/* A new one for the same server, which knows the runs that this one has made. */
SfSimulator *sf_simulator_new_retry (SfSimulator *self);

/* A copy of the error that ended it or, if every run so far has failed, of the first; or NULL. */
GError *sf_simulator_dup_failure (SfSimulator *self);

typedef struct {
  gboolean is_connected;
  guint64 runs; /* that it has answered */
  guint in_flight;
} SfSimulatorStatus;

SfSimulatorStatus sf_simulator_get_status (SfSimulator *self);

/* The end of what its command has printed, as UTF-8. */
char *sf_simulator_dup_output (SfSimulator *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfSimulator, sf_simulator_unref)
