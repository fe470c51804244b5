/* A stepper is one way to run a microscopic model, and so to make the map P of a document.
 *
 * Its folder defines one constant SfStepper, and steppers/table.c lists that. Whatever serves all
 * steppers asks for a capability or an optional method, and never for a name. */
#pragma once

#include "base/cache.h"
#include "core/map.h"
#include "document/settings.h"
#include "lang/lang.h"
#include "steppers/exact-diagram.h"

/* Each but the first and the last promises a part of its maps, which sf_stepper_new_map() checks.
 */
typedef enum {
  /* It runs the document's own equations, so a study may also run or differentiate those itself. */
  SF_STEPPER_EQUATIONS = 1 << 0,
  /* P is the restriction of one vector of the model's state variables: `get_state`. */
  SF_STEPPER_STATES = 1 << 1,
  /* P is an average with standard errors: `samples`, and no `twin`. */
  SF_STEPPER_SAMPLES = 1 << 2,
  /* One evaluation can take long, and tells how far it is: `watch`. */
  SF_STEPPER_PROGRESS = 1 << 3,
  /* It can project on the slow manifold without healing: `project`. */
  SF_STEPPER_PROJECTION = 1 << 4,
  /* It is for the models that have a simulator, as no other is. */
  SF_STEPPER_SIMULATOR = 1 << 5,
} SfCapabilities;

typedef struct {
  const SfModel *model; /* it has a lifting, and outlives the map */
  const SfSettings *settings;
  SfCache *cache; /* it outlives the map too */
  double
      tolerance; /* a relative error that will do, if that saves work; 0 for the least there is */
  GCancellable *cancellable;

  gboolean has_few_times; /* P is wanted at a few times only, and without a twin or rates */

  /* NULL; or the model of which `model` varies a value. What is dear to measure and changes little
   * may be measured on this once for all. It outlives the map. */
  const SfModel *original;
} SfMapRequest;

/* Constrained runs factor a dense Jacobian, which takes about a second at this size. */
#define SF_MAX_CONSTRAINED_STATES 400

typedef struct SfStepper SfStepper;

struct SfStepper {
  const char *name;  /* its word for the setting `stepper` */
  const char *title; /* in the window; marked for translation */

  /* Whether it is meant for this model. `auto` takes the first that is. */
  gboolean (*suits) (const SfModel *model);
  SfMap *(*new_map) (const SfMapRequest *request, GError **error);

  SfCapabilities capabilities;

  /* All that follows is optional. */

  /* Whether making a map costs far more than evaluating it, and is cached for each parameter. */
  gboolean has_dear_maps;

  const char *controls;       /* the settings of its own that the window shows, between commas */
  const char *requirement;    /* why a study of this stepper alone refuses other documents */
  const SfStepper *reference; /* gives Φ_* in its place, if its maps have no `rates` */

  /* For the derivative of P in a parameter: the step, as a share of the parameter's range. */
  double difference_step;
  /* By what factor the errors of P exceed its rounding, at the tolerance of a branch. */
  double roughness;

  /* The settings that Φ_* depends on, as text for the key of a cache. */
  char *(*describe) (const SfSettings *settings);
  /* A new error that has kept its maps from working, whatever a study made of that; or NULL. */
  GError *(*find_failure) (const SfMapRequest *request);
  /* Whether making the map would take long enough that a draft should be shown first. */
  gboolean (*needs_draft) (const SfMapRequest *request);
  /* Changes the settings to ones whose results are rough and far quicker, for the draft of
   * a study that turns out to be slow. Returns FALSE if there are none. */
  gboolean (*roughen) (SfSettings *settings);
  /* If it takes steps of the fixed length `step`: the fastest rate that those must resolve. */
  double (*get_fastest_rate) (const SfModel *model);
  /* If its maps have `count_lost`: why samples are lost, and what keeps them. */
  char *(*explain_losses) (const SfModel *model, const SfSettings *settings);
  /* With that: the setting `bounds` that keeps them. Returns FALSE if there is none. */
  gboolean (*find_bounds) (const SfModel *model, const SfSettings *settings, SfRange *bounds);
  /* R(M(δ; u)) for the state u that constrained runs of this order give to the restrictions r. The
   * noise of `result` is its uncertainty, and `work` grows as that of a map. */
  gboolean (*step_constrained) (const SfModel *model, guint order, const double *r, double delta,
                                SfJet *result, guint64 *work, GCancellable *cancellable,
                                GError **error);

  /* The model's own equilibria as a parameter crosses a range. The model need have no lifting. It
   * fails only if it is cancelled. */
  SfExactDiagram *(*trace_equilibria) (const SfMapRequest *request, guint parameter, SfRange range,
                                       const SfExactWatcher *watcher, GError **error);
  /* With that: the equilibrium that Newton's method finds from a state, holding the state's
   * conserved totals; or NULL. */
  SfExactPoint *(*find_equilibrium) (const SfModel *model, const SfExactDiagram *diagram,
                                     const SfEquilibriumQuery *query);
};

static inline gboolean
sf_stepper_has (const SfStepper *self, SfCapabilities wanted)
{
  return (self->capabilities & wanted) == wanted;
}

SfMap *sf_stepper_new_map (const SfStepper *self, const SfMapRequest *request, GError **error);

/* A `roughen` for steppers whose maps heed the setting `is_draft`. */
gboolean sf_roughen_by_draft (SfSettings *settings);

/* The refusal of constrained runs, for a stepper that has none or a model that they do not suit. */
gboolean sf_refuse_constrained_runs (GError **error);
