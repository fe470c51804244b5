#include "core/sampling/sampled-roots.h"

#include "core/flow-derivatives.h"
#include "core/homotopy.h"
#include "core/sampled.h"

/* Following δ takes many evaluations, which a sampled map can afford at the first of its sizes. */
#define CHEAP_SAMPLES 20000

void
sf_shared_start_free (SfSharedStart *self)
{
  g_ptr_array_unref (self->jets);
  g_free (self->tskips);
  g_free (self);
}

/* The root at this healing time from fewer samples if there is one, or else the latest. */
static SfFlowRoot *
get_sampled_root (SfFlow *self, double tskip)
{
  for (guint i = 0; i < self->sampled_roots->len; i++)
    if (g_array_index (self->sampled_roots, SfFlowRoot, i).tskip == tskip)
      return &g_array_index (self->sampled_roots, SfFlowRoot, i);
  g_array_append_val (self->sampled_roots, self->root);

  SfFlowRoot *root = &g_array_index (self->sampled_roots, SfFlowRoot, self->sampled_roots->len - 1);

  root->tskip = tskip;
  root->known = FALSE;
  return root;
}

void
sf_flow_share_start (SfFlow *self, const double *tskips, guint count, const double *y,
                     GCancellable *cancellable)
{
  SfMap *map = self->map;

  g_clear_pointer (&self->shared, sf_shared_start_free);
  if (!map->klass->evaluate_along)
    return;
  self->shared = g_new (SfSharedStart, 1);
  *self->shared =
      (SfSharedStart){ .samples = map->samples,
                       .tskips = g_memdup2 (tskips, count * sizeof (double)),
                       .jets = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_jet_free) };
  sf_copy (self->shared->y, y, map->d);
  for (guint k = 0; k < count; k++)
    g_ptr_array_add (self->shared->jets, sf_jet_new (map->d));
  if (!map->klass->evaluate_along (map, tskips, count, y, 1, (SfJet **) self->shared->jets->pdata,
                                   cancellable, NULL))
    g_clear_pointer (&self->shared, sf_shared_start_free);
}

/* A failure may be the fault of that start, and so is not told. */
static gboolean
solve_from_shared_start (SfFlow *self, SfFlowPoint *point, GCancellable *cancellable)
{
  const SfSharedStart *shared = self->shared;

  for (guint k = 0; shared && shared->samples == self->map->samples && k < shared->jets->len; k++)
    if (shared->tskips[k] == point->tskip) {
      sf_copy (point->phi->value, shared->y, self->map->d);
      return sf_sampled_solve (&self->newton, self->target, shared->jets->pdata[k], self->x,
                               &self->iteration, point, cancellable, NULL);
    }
  return FALSE;
}

static gboolean
solve_from_root (SfFlow *self, const SfFlowRoot *start, SfFlowPoint *point,
                 GCancellable *cancellable, GError **error)
{
  guint d = self->map->d;
  double *y = point->phi->value;

  sf_copy (y, start->known ? start->y : self->x, d);

  /* The first root is followed from x while samples are cheap. Should that fail, Newton's method
   * has the last word. */
  if (!start->known && self->map->samples <= CHEAP_SAMPLES && self->iteration.damping == 1 &&
      !sf_map_averages_seeds (self->map)) {
    self->tskip = point->tskip;
    if (!sf_follow_root (&self->newton, point->tskip, sf_flow_along_trajectory, self, self->delta,
                         y, cancellable, NULL))
      sf_copy (y, self->x, d);
  }
  return sf_sampled_solve (&self->newton, self->target, NULL, self->x, &self->iteration, point,
                           cancellable, error);
}

gboolean
sf_flow_solve_sampled (SfFlow *self, double tskip, SfFlowPoint *point, GCancellable *cancellable,
                       GError **error)
{
  SfFlowRoot *earlier = get_sampled_root (self, tskip);

  if (!sf_flow_evaluate_target (self, self->map, tskip, self->target, cancellable, error))
    return FALSE;
  point->tskip = tskip;
  earlier->known =
      solve_from_shared_start (self, point, cancellable) ||
      solve_from_root (self, earlier->known ? earlier : &self->root, point, cancellable, error);
  if (!earlier->known)
    return FALSE;
  sf_flow_differentiate (&self->newton, self->target, self->order, point->phi);
  point->uncertainty[1] *= sf_jet_norm (point->phi, 1);
  sf_copy (earlier->y, point->phi->value, self->map->d);
  self->root = *earlier;
  return TRUE;
}
