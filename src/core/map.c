#include "core/map.h"

#include "numerics/linear.h"

/* More coordinates than these would bury the message that names them. */
#define MOST_DESCRIBED 4

/* A coordinate near zero takes its difference step from this share of the size of all. */
#define LEAST_SIZE 0.1

static gboolean
fail_for_work (double t, GError **error)
{
  return sf_fail (error, SF_ERROR_TOO_MANY_STEPS,
                  _ ("The search among runs of the length %.4g takes far more work than usual, and "
                     "was given up. Shorten the times, or move the point."),
                  t);
}

gboolean
sf_map_evaluate (SfMap *self, double t, const double *x, guint order, SfJet *jet,
                 GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (order <= sf_highest_order (self->d) && jet->d == self->d, FALSE);

  if (sf_map_is_exhausted (self))
    return fail_for_work (t, error);
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return FALSE;
  if (!self->klass->evaluate (self, t, x, order, jet, cancellable, error)) {
    if (!sf_map_is_exhausted (self) || g_cancellable_is_cancelled (cancellable))
      return FALSE;
    g_clear_error (error);
    return fail_for_work (t, error);
  }

  for (guint j = 0; j <= order; j++) {
    gsize length;
    const double *part = sf_jet_part (jet, j, &length);

    if (sf_all_finite (part, length))
      continue;

    g_autofree char *point = sf_map_describe_point (self, x);

    return sf_fail (error, SF_ERROR_UNDEFINED,
                    j == 0 ? _ ("The restriction is not defined at t = %.4g on the run from %s. "
                                "Check its divisions, roots and logarithms.")
                           : _ ("The restriction has no derivative at t = %.4g on the run from %s. "
                                "Move the point, or use a smoother restriction."),
                    t, point);
  }
  return TRUE;
}

void
sf_map_set_base_point (SfMap *self, const double *x, guint order)
{
  g_return_if_fail (order <= SF_MAX_ORDER);

  if (self->klass->set_base_point)
    self->klass->set_base_point (self, x, order);
}

void
sf_map_announce_times (SfMap *self, const double *times, guint n_times)
{
  if (self->klass->announce_times)
    self->klass->announce_times (self, times, n_times);
}

void
sf_map_share_run (SfMap *self, const double *x, double early, guint order, double late,
                  guint late_order)
{
  /* A direction of derivatives is half as much work as the particle itself. */
  double costs[] = { 1, 1 + self->d / 2.0 };

  g_return_if_fail (late_order <= order && order <= 1);

  if (!self->may_share_runs || !(late > early) ||
      costs[order] * late >= costs[order] * early + costs[late_order] * late)
    return;
  sf_map_set_base_point (self, x, order);
  sf_map_announce_times (self, (double[]){ early, late }, 2);
}

void
sf_map_free (SfMap *self)
{
  gpointer kept = self->kept;
  GDestroyNotify release = self->release;

  self->klass->free (self);
  if (kept)
    release (kept);
}

gboolean
sf_map_take_differences (SfMap *self, double t, const double *x, guint order, double step,
                         SfJet *jet, GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (order >= 1 && order <= SF_MAX_ORDER && step > 0, FALSE);

  /* The five-point weights in twelfths. That of the middle goes with subtracting its value. */
  static const struct {
    double offset, slope, curvature;
  } stencil[] = { { -2, 1, -1 }, { -1, -8, 16 }, { 1, 8, 16 }, { 2, -1, -1 } };
  gsize d = self->d;
  g_autoptr (SfJet) sample = sf_jet_new (self->d);
  double h[SF_MAX_COORDS], typical = sf_norm (x, d) > 0 ? sf_norm (x, d) : 1;

  for (gsize a = 0; a < d; a++)
    h[a] = step * fmax (fabs (x[a]), LEAST_SIZE * typical);

  /* Along each axis first; then along a diagonal for each mixed derivative. */
  for (gsize offset = 0; offset < (order > 1 ? d : 1); offset++)
    for (gsize a = 0, b = offset; b < d; a++, b++) {
      double slope[SF_MAX_COORDS] = { 0 }, curvature[SF_MAX_COORDS] = { 0 }, point[SF_MAX_COORDS];

      for (gsize k = 0; k < G_N_ELEMENTS (stencil); k++) {
        sf_copy (point, x, d);
        point[a] = x[a] + stencil[k].offset * h[a];
        point[b] = x[b] + stencil[k].offset * h[b];
        if (!sf_map_evaluate (self, t, point, 0, sample, cancellable, error))
          return FALSE;
        sf_add_scaled (sample->value, -1, jet->value, d);
        sf_add_scaled (slope, stencil[k].slope / 12, sample->value, d);
        sf_add_scaled (curvature, stencil[k].curvature / 12, sample->value, d);
      }
      for (gsize i = 0; i < d; i++) {
        double *second = jet->second + i * d * d;

        if (offset == 0)
          jet->first[i * d + a] = slope[i] / h[a];
        if (order < 2)
          continue;
        if (offset > 0)
          curvature[i] =
              (curvature[i] - second[a * d + a] * h[a] * h[a] - second[b * d + b] * h[b] * h[b]) /
              2;
        second[a * d + b] = second[b * d + a] = curvature[i] / (h[a] * h[b]);
      }
    }
  return TRUE;
}

char *
sf_map_describe_point (const SfMap *self, const double *x)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < MIN (self->d, MOST_DESCRIBED); i++)
    g_string_append_printf (text, "%s%s = %.4g", i ? ", " : "", self->names[i], x[i]);
  if (self->d > MOST_DESCRIBED)
    g_string_append (text, ", …");
  return g_string_free (text, FALSE);
}
