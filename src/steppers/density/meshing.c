#include "steppers/density/meshing.h"

#include "numerics/linear.h"
#include "steppers/density/resolvent.h"

#include <gsl/gsl_sort.h>

#define CORE_ELEMENTS 4
#define MAX_ELEMENTS 44
#define MAX_ROUNDS 24

/* A tail ends early where the model is this much faster, or an observable this much larger, than in
 * the core. */
#define MAX_STIFFNESS 1e10
#define MAX_GROWTH 1e12

/* Roughness counts in full in the core, this much beyond it, and ever less in the last doublings.
 */
#define TAIL_WEIGHT 0.01
#define FADING_DOUBLINGS 3

static void
insert_edge (SfMesh *self, double q, double least)
{
  guint element = sf_mesh_locate (self, q);

  if (q - sf_mesh_edge (self, element) > least && sf_mesh_edge (self, element + 1) - q > least)
    g_array_insert_val (self->edges, element + 1, q);
}

static double
observed_size (SfDiffusion *diffusion, double q)
{
  sf_diffusion_at (diffusion, q);
  return sf_norm (diffusion->observed, diffusion->n_observables);
}

static void
add_tail (SfMesh *self, SfDiffusion *diffusion, const SfStationaryDensity *survey, guint doublings,
          int side)
{
  double direction = side ? 1 : -1, bound = diffusion->bounds[side],
         half = (survey->core.high - survey->core.low) / 2;
  double centre = survey->core.low + half, edge = side ? survey->core.high : survey->core.low;
  double *trusted = side ? &self->trusted.high : &self->trusted.low;
  double size = fmax (observed_size (diffusion, survey->bulk.low),
                      observed_size (diffusion, survey->bulk.high));

  self->ends[side] = SF_END_OPEN;
  *trusted = edge;
  for (guint k = 1; k <= doublings + 1 && edge != bound; k++) {
    double next = centre + direction * ldexp (half, (int) k);

    if (direction * (bound - next) < 0.3 * ldexp (half, (int) k))
      next = bound;

    int halvings = 0;

    while (halvings < 8 &&
           (observed_size (diffusion, next - 1e-6 * (next - edge)) > MAX_GROWTH * size ||
            !(fabs (diffusion->drift) < MAX_STIFFNESS * survey->rate * fabs (next - centre)))) {
      next = (edge + next) / 2;
      halvings++;
    }
    if (halvings > 2 && k > 1)
      return;
    if (halvings > 0)
      k = doublings + 1;
    *trusted = edge;
    edge = next;
    g_array_insert_val (self->edges, side ? self->edges->len : 0, edge);
  }
  if (edge == bound) {
    *trusted = bound;
    self->ends[side] = diffusion->ends[side];
  }
}

static void
start_mesh (SfMesh *self, SfDiffusion *diffusion, const SfStationaryDensity *survey,
            guint doublings)
{
  g_autoptr (GArray) breaks = g_array_new (FALSE, FALSE, sizeof (double));
  double length = survey->core.high - survey->core.low;

  self->edges = g_array_new (FALSE, FALSE, sizeof (double));
  g_array_append_vals (self->edges, (double[]){ survey->core.low, survey->core.high }, 2);
  add_tail (self, diffusion, survey, doublings, 0);
  add_tail (self, diffusion, survey, doublings, 1);
  for (guint element = 0; element < sf_mesh_count (self); element++)
    sf_diffusion_find_breaks (diffusion, sf_mesh_edge (self, element),
                              sf_mesh_edge (self, element + 1), breaks);
  for (guint i = 0; i < breaks->len; i++)
    insert_edge (self, g_array_index (breaks, double, i), 1e-9 * length);

  /* Heavy tails make the core far wider than the bulk: elements double in width toward its edges.
   */
  for (int k = 0; ldexp (8 * survey->deviation, k) < length / CORE_ELEMENTS; k += 2)
    for (int direction = -1; direction <= 1; direction += 2)
      insert_edge (self, survey->mean + direction * ldexp (4 * survey->deviation, k),
                   ldexp (survey->deviation, k));
  for (int i = 1; i < CORE_ELEMENTS; i++)
    insert_edge (self, survey->core.low + length * i / CORE_ELEMENTS, 0.3 * length / CORE_ELEMENTS);
}

void
sf_basis_typical_sizes (const SfBasis *basis, const SfStationaryDensity *survey,
                        const double *functions, gsize count, double *sizes)
{
  guint first = sf_mesh_locate (basis->mesh, survey->bulk.low),
        last = sf_mesh_locate (basis->mesh, survey->bulk.high);

  for (gsize k = 0; k < count; k++) {
    sizes[k] = 0;
    for (gsize element = first; element <= last; element++)
      sizes[k] = fmax (
          sizes[k], sf_norm (functions + k * basis->size + element * basis->terms, basis->terms));
    if (sizes[k] == 0)
      sizes[k] = 1;
  }
}

/* The last two coefficients of a series tell how well it has converged. */
static void
note_roughness (const SfBasis *basis, const double *function, double typical, double *roughness)
{
  for (gsize element = 0; element < sf_mesh_count (basis->mesh); element++) {
    const double *series = function + element * basis->terms;
    double tail =
        sf_norm (series + basis->terms - 2, 2) / fmax (sf_norm (series, basis->terms), typical);

    roughness[element] = isnan (tail) ? 1 : fmax (roughness[element], tail);
  }
}

/* Two implicit Euler steps of each length stand in for the solution at about that time. A smooth
 * step function beside the observables brings out the modes that they do not show. */
static gboolean
measure_roughness (const SfBasis *basis, SfDiffusion *diffusion, const SfStationaryDensity *survey,
                   double *roughness, GCancellable *cancellable, GError **error)
{
  static const double shifts[] = { 1000, 30, 1, 0.03 };
  gsize m = diffusion->n_observables + 1, size = basis->size;
  g_autofree double *functions = sf_basis_observe (basis, diffusion, error);

  if (!functions)
    return FALSE;

  g_autofree double *generator = sf_basis_generator (basis, diffusion);
  g_autofree double *probe = g_new (double, size + m);
  double *sizes = probe + size;

  functions = g_renew (double, functions, m *size);
  sf_fill (functions + (m - 1) * size, 0, size);
  for (guint i = 0; i < sf_mesh_count (basis->mesh) * basis->terms; i++) {
    double offset = (sf_basis_node (basis, i / basis->terms, i % basis->terms) - survey->mean) /
                    survey->deviation;

    functions[(m - 1) * size + i] = diffusion->is_periodic
                                        ? sin (G_PI * offset + 1) + sin (G_PI * offset / 2 + 1)
                                        : asinh (0.5 * offset + 0.3);
  }
  sf_basis_to_series (basis, functions + (m - 1) * size);
  sf_basis_typical_sizes (basis, survey, functions, m, sizes);

  for (gsize k = 0; k + 1 < m; k++)
    note_roughness (basis, functions + k * size, sizes[k], roughness);
  for (gsize s = 0; s < G_N_ELEMENTS (shifts); s++) {
    double shift = shifts[s] * survey->rate;
    g_autoptr (SfResolvent) resolvent = sf_resolvent_new (basis, generator, shift, FALSE);

    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return FALSE;
    for (gsize k = 0; k < m; k++) {
      for (gsize i = 0; i < size; i++)
        probe[i] = shift * shift * functions[k * size + i];
      sf_resolvent_apply (resolvent, probe);
      sf_resolvent_apply (resolvent, probe);
      note_roughness (basis, probe, sizes[k], roughness);
    }
  }
  return TRUE;
}

gboolean
sf_mesh_build (SfMesh *self, SfDiffusion *diffusion, const SfStationaryDensity *survey,
               guint doublings, guint terms, double tolerance, GCancellable *cancellable,
               GError **error)
{
  double length = survey->core.high - survey->core.low;

  start_mesh (self, diffusion, survey, doublings);

  for (int round = 0; round < MAX_ROUNDS; round++) {
    guint count = sf_mesh_count (self);
    g_autofree double *roughness = g_new0 (double, 2 * (gsize) count);
    double *middles = roughness + count;
    SfBasis basis;

    sf_basis_init (&basis, self, terms);
    if (!measure_roughness (&basis, diffusion, survey, roughness, cancellable, error))
      return FALSE;
    for (guint element = 0; element < count; element++) {
      middles[element] = (sf_mesh_edge (self, element) + sf_mesh_edge (self, element + 1)) / 2;
      if (middles[element] < survey->core.low || middles[element] > survey->core.high)
        roughness[element] *=
            TAIL_WEIGHT * fmin (pow (ldexp (length / 2, (int) doublings - FADING_DOUBLINGS) /
                                         fabs (middles[element] - survey->core.low - length / 2),
                                     6),
                                1);
    }

    /* The worst first. A rough element spoils its neighbours, so those far better wait their turn.
     */
    gsl_sort2 (roughness, 1, middles, 1, count);
    for (guint k = count; k-- > 0 && roughness[k] > fmax (tolerance, 1e-3 * roughness[count - 1]) &&
                          sf_mesh_count (self) < MAX_ELEMENTS;)
      insert_edge (self, middles[k], 1e-7 * survey->deviation);
    if (sf_mesh_count (self) == count)
      break;
  }
  return TRUE;
}

void
sf_mesh_clear (SfMesh *self)
{
  g_clear_pointer (&self->edges, g_array_unref);
}
