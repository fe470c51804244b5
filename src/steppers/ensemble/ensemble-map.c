#include "steppers/ensemble/ensemble-map.h"

#include "numerics/linear.h"

/* Of a coordinate's size. It must be long enough for many particles to cross a jump. */
#define DIFFERENCE 0.03

typedef struct {
  SfMap parent;
  const SfModel *model;
  SfEnsemble *ensemble;
  gboolean follows_paper;
  gboolean takes_differences;
  guint32 stream; /* the last that was fresh */
  double anchor[SF_MAX_COORDS];
  guint anchor_order;
  SfParticleSums *expected;
} EnsembleMap;

static SfParticleSums *
new_tally (EnsembleMap *self, const double *x, const double *times, guint n_times, guint order)
{
  return sf_particle_sums_new (self->ensemble, self->model, x, times, n_times, order,
                               self->follows_paper ? ++self->stream : 0);
}

static gboolean
average (EnsembleMap *self, double t, const double *x, guint order, SfJet *jet,
         GCancellable *cancellable, GError **error)
{
  int index =
      self->expected && order <= self->anchor_order && sf_distance (x, self->anchor, jet->d) == 0
          ? sf_particle_sums_find (self->expected, t)
          : -1;
  g_autoptr (SfParticleSums) own = index < 0 ? new_tally (self, x, &t, 1, order) : NULL;
  g_autoptr (GError) failure = NULL;

  /* Particles that are lost late must not spoil the earlier times. */
  if (!own &&
      !sf_particle_sums_fill (self->expected, self->parent.samples, cancellable, &failure)) {
    g_clear_pointer (&self->expected, sf_particle_sums_free);
    own = new_tally (self, x, &t, 1, order);
  }
  if (own && !sf_particle_sums_fill (own, self->parent.samples, cancellable, error))
    return FALSE;
  sf_particle_sums_get (own ? own : self->expected, own ? 0 : (guint) index, jet);
  return TRUE;
}

static gboolean
take_differences (EnsembleMap *self, double t, const double *x, SfJet *jet,
                  GCancellable *cancellable, GError **error)
{
  gsize d = jet->d;
  g_autoptr (SfJet) above = sf_jet_new (jet->d);
  g_autoptr (SfJet) below = sf_jet_new (jet->d);
  double point[SF_MAX_COORDS], typical = sf_norm (x, d) > 0 ? sf_norm (x, d) : 1;

  for (gsize a = 0; a < d; a++) {
    double h =
        self->follows_paper ? SF_PAPER_DIFFERENCE : DIFFERENCE * fmax (fabs (x[a]), 0.3 * typical);

    for (int side = 0; side < 2; side++) {
      sf_copy (point, x, d);
      point[a] += side ? h : -h;
      if (!average (self, t, point, 0, side ? above : below, cancellable, error))
        return FALSE;
    }
    sf_add_scaled (above->deviations, -1, below->deviations, SF_REPLICAS * d);
    for (guint i = 0; i < d; i++) {
      jet->first[i * d + a] = (above->value[i] - below->value[i]) / (2 * h);
      jet->first_errors[i * d + a] = sf_jet_standard_error (above, i) / (2 * h);
    }
  }
  return TRUE;
}

static gboolean
evaluate (SfMap *map, double t, const double *x, guint order, SfJet *jet, GCancellable *cancellable,
          GError **error)
{
  EnsembleMap *self = (EnsembleMap *) map;

  g_return_val_if_fail (order <= 1, FALSE);
  return average (self, t, x, self->takes_differences ? 0 : order, jet, cancellable, error) &&
         (order == 0 || !self->takes_differences ||
          take_differences (self, t, x, jet, cancellable, error));
}

static void
set_anchor (SfMap *map, const double *x, guint order)
{
  EnsembleMap *self = (EnsembleMap *) map;

  g_clear_pointer (&self->expected, sf_particle_sums_free);
  sf_copy (self->anchor, x, map->d);
  self->anchor_order = self->takes_differences ? 0 : order;
}

static void
announce_times (SfMap *map, const double *times, guint n_times)
{
  EnsembleMap *self = (EnsembleMap *) map;

  g_clear_pointer (&self->expected, sf_particle_sums_free);
  self->expected = new_tally (self, self->anchor, times, n_times, self->anchor_order);
}

static gboolean
run_announced (SfMap *map, GCancellable *cancellable, GError **error)
{
  EnsembleMap *self = (EnsembleMap *) map;

  g_return_val_if_fail (self->expected, FALSE);

  return sf_particle_sums_fill (self->expected, map->samples, cancellable, error);
}

static void
watch (SfMap *map, SfWorkFunc on_work, gpointer data)
{
  sf_ensemble_watch (((EnsembleMap *) map)->ensemble, on_work, data);
}

static guint64
count_lost (const SfMap *map, guint64 *out_of)
{
  return sf_ensemble_count_lost (((const EnsembleMap *) map)->ensemble, out_of);
}

static void
free_map (SfMap *map)
{
  EnsembleMap *self = (EnsembleMap *) map;

  g_clear_pointer (&self->expected, sf_particle_sums_free);
  sf_ensemble_free (self->ensemble);
  g_free (self);
}

/* Along a path, a kink is harmless; a jump moves with x in a way that no single path shows. */
static gboolean
jumps (const SfFormulas *formulas, SfInputKind kind)
{
  g_autofree guint8 *needed =
      sf_graph_mark (formulas->graph, formulas->outputs, formulas->n_outputs);

  for (SfNode node = 0; node < sf_graph_size (formulas->graph); node++) {
    const SfNodeInfo *info = sf_graph_node (formulas->graph, node);

    if (needed[node] && info->uses & SF_USES (kind) &&
        (info->op == SF_OP_LESS || info->op == SF_OP_AT_MOST || info->op == SF_OP_FLOOR))
      return TRUE;
  }
  return FALSE;
}

static gboolean
lifting_jumps (const SfModel *model)
{
  for (guint k = 0; k < model->components->len; k++) {
    SfComponent component = g_array_index (model->components, SfComponent, k);

    if (jumps (&(SfFormulas){ .graph = model->lifting->graph,
                              .n_outputs = 1,
                              .outputs = &component.a },
               SF_INPUT_SAMPLE))
      return TRUE;
  }
  return jumps (model->lifting, SF_INPUT_SAMPLE);
}

SfMap *
sf_ensemble_map_new (const SfModel *model, const SfSettings *settings, GError **error)
{
  static const SfMapClass klass = {
    .evaluate = evaluate,
    .set_base_point = set_anchor,
    .announce_times = announce_times,
    .run_announced = run_announced,
    .watch = watch,
    .count_lost = count_lost,
    .free = free_map,
  };
  SfEnsemble *ensemble = sf_ensemble_new (model, settings, error);

  if (!ensemble)
    return NULL;

  EnsembleMap *self = g_new (EnsembleMap, 1);

  *self = (EnsembleMap){
    .parent = { .klass = &klass,
                .d = model->coords.n,
                .samples = (guint64) settings->particles,
                .sample_block = (guint64) SF_LANES * sf_ensemble_count_strata (ensemble),
                .names = model->coords.names },
    .model = model,
    .ensemble = ensemble,
    .follows_paper = settings->follows_paper,
    .takes_differences = settings->follows_paper || settings->periodic ||
                         jumps (model->forced, SF_INPUT_STATE) ||
                         jumps (model->observables, SF_INPUT_STATE) || lifting_jumps (model)
  };
  return &self->parent;
}

SfEnsemble *
sf_ensemble_map_get_ensemble (SfMap *map)
{
  g_return_val_if_fail (map->klass->evaluate == evaluate, NULL);

  return ((EnsembleMap *) map)->ensemble;
}
