/* The lift-evolve-restrict map P(t; x) = R(M(t; L(x))): all that the methods know of a model.
 *
 * A map is for one thread at a time. */
#pragma once

#include "core/jet.h"

typedef struct SfMap SfMap;

typedef enum {
  SF_GEOMETRY_GENERIC,
  SF_GEOMETRY_NO_GAP,
  SF_GEOMETRY_LIFTING_ALONG_FIBRES,
  SF_GEOMETRY_RESTRICTION_DEGENERATE, /* it is constant along a slow direction */
  SF_GEOMETRY_DRIVEN,                 /* the model depends on time */
} SfGeometryKind;

typedef struct {
  double forward;           /* d_tan⁺: the fastest expansion along the slow manifold, or 0 */
  double backward;          /* d_tan⁻: the fastest contraction along it, or 0 */
  double transversal;       /* d_tr: infinite if no direction is fast */
  double tangential_spread; /* how much d_tan and d_tr vary along the trajectory */
  double transversal_spread;
  double fastest; /* of any kind: it sets the time scale where there is no gap */
  double
      gap_end; /* the time at which the run leaves the gap, as at a fold; 0 if it was not seen to */
  double forcing_end; /* of a driven model: when it stops depending on time; it may be infinite */
  gboolean ends_at_reset; /* the gap does */
  SfGeometryKind geometry;
} SfRates;

/* A rate below this share of the fastest counts as zero. */
#define SF_NEGLIGIBLE_RATE 1e-3

static inline double
sf_rates_tangential (const SfRates *self)
{
  return fmax (self->forward, self->backward);
}

static inline gboolean
sf_rates_have_gap (const SfRates *self)
{
  return self->geometry == SF_GEOMETRY_GENERIC && isfinite (self->transversal);
}

/* The theorem's bound on the slope of ln E^order against the healing time. */
static inline double
sf_rates_predicted_slope (const SfRates *self, guint order)
{
  return (2 * order + 1) * sf_rates_tangential (self) - self->transversal;
}

/* With evaluation errors of size Δ: the healing time that theory calls best, and the error Δ^p
 * there. */
static inline double
sf_rates_predicted_tskip (const SfRates *self, double size)
{
  return -log (size) / (self->forward + self->transversal);
}

static inline double
sf_rates_predicted_error (const SfRates *self, double size)
{
  return pow (size, (self->transversal - self->backward) / (self->transversal + self->forward));
}

/* Called on the evaluating thread with the microscopic steps done since the last call. */
typedef void (*SfWorkFunc) (double steps, gpointer data);

typedef struct {
  /* Fills in `jet` up to `order`. Its noise is rounding; the twin reveals other errors. */
  gboolean (*evaluate) (SfMap *self, double t, const double *x, guint order, SfJet *jet,
                        GCancellable *cancellable, GError **error);

  void (*free) (SfMap *self);

  /* All that follows is optional, but a map without samples has the first. */

  /* The same P by another discretisation, no better than this one. The two differ by their error.
   */
  SfMap *(*twin) (SfMap *self);

  /* The rates that the trajectory from L(x) meets. */
  gboolean (*rates) (SfMap *self, const double *x, SfRates *rates, GCancellable *cancellable,
                     GError **error);

  /* A map that needs no healing, since it projects on the slow manifold first. Its
   * implicit flow is Φ_*. It is asked for after `rates`. */
  SfMap *(*project) (SfMap *self);

  /* A hint that x will be evaluated at many times, up to this order. */
  void (*set_base_point) (SfMap *self, const double *x, guint order);

  /* A hint at those times, which rise, so that one run can serve them all. */
  void (*announce_times) (SfMap *self, const double *times, guint n_times);

  /* Makes that run at once, or adds to it if `samples` has grown. */
  gboolean (*run_announced) (SfMap *self, GCancellable *cancellable, GError **error);

  /* As `evaluate` at several rising times, by one run. The announced run is left alone. */
  gboolean (*evaluate_along) (SfMap *self, const double *times, guint n_times, const double *x,
                              guint order, SfJet *const *jets, GCancellable *cancellable,
                              GError **error);

  /* The microscopic state M(t; L(x)) of the last evaluation. */
  const double *(*get_state) (const SfMap *self);

  /* If L(x) is a measure, whose mass the model conserves: that mass, and then its d derivatives. */
  gboolean (*get_mass) (SfMap *self, const double *x, double *mass, GCancellable *cancellable,
                        GError **error);

  /* Has the work within evaluations reported. */
  void (*watch) (SfMap *self, SfWorkFunc on_work, gpointer data);

  /* The most samples that any one run has had to leave out, and how many that run had. */
  guint64 (*count_lost) (const SfMap *self, guint64 *out_of);
} SfMapClass;

struct SfMap {
  const SfMapClass *klass;
  guint d;
  guint64 samples; /* of which it is an average; 0 if it is deterministic, and then it has a twin */
  guint64 sample_block; /* after a multiple of so many samples, more can be added to a run; or 0 */
  gboolean may_share_runs; /* between two times, though that changes how its samples are rounded */
  gboolean has_resets;     /* events may make P jump */

  /* Every run is dear, and is a unit of `work`. Jets have no `rate`, and their noise is all of
   * their error, with that of the derivatives. */
  gboolean is_black_box;

  guint64 work; /* evaluations of an ODE so far, where a direction of derivatives counts as one */
  double work_limit;  /* for `work` times `size`, beyond which evaluations fail; 0 for none */
  guint size;         /* of that ODE */
  char *const *names; /* of the coordinates, for messages */
  gpointer kept;      /* what has to outlive it, such as its document; or NULL */
  GDestroyNotify release;
};

/* Whether P is an average over random samples, with standard errors. Otherwise it is deterministic,
 * and its twin shows its error. */
static inline gboolean
sf_map_is_sampled (const SfMap *self)
{
  return self->samples > 0;
}

/* In the units of `work_limit`. */
static inline double
sf_map_get_work (const SfMap *self)
{
  return (double) self->work * self->size;
}

static inline double
sf_map_get_work_left (const SfMap *self)
{
  return self->work_limit > 0 ? self->work_limit - sf_map_get_work (self) : INFINITY;
}

static inline gboolean
sf_map_is_exhausted (const SfMap *self)
{
  return sf_map_get_work_left (self) <= 0;
}

/* Fails where P or a derivative is not finite. */
gboolean sf_map_evaluate (SfMap *self, double t, const double *x, guint order, SfJet *jet,
                          GCancellable *cancellable, GError **error);
void sf_map_set_base_point (SfMap *self, const double *x, guint order);
void sf_map_announce_times (SfMap *self, const double *times, guint n_times);

/* A hint that x will be evaluated at the time `early` to this order, and at `late` to the second
 * order given. A sampled map that may do so then serves both by one run, if that is less work. */
void sf_map_share_run (SfMap *self, const double *x, double early, guint order, double late,
                       guint late_order);

void sf_map_free (SfMap *self);

/* For a map that has no exact derivatives: fills in those of `jet`, whose value is set, by central
 * differences of fourth order with a relative `step`. */
gboolean sf_map_take_differences (SfMap *self, double t, const double *x, guint order, double step,
                                  SfJet *jet, GCancellable *cancellable, GError **error);

/* “z = 0.3”, for messages. */
char *sf_map_describe_point (const SfMap *self, const double *x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfMap, sf_map_free)
