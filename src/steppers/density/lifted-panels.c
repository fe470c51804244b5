/* Quadrature against the functions of a basis, in panels that stay within its elements. */
#include "steppers/density/lifted-private.h"

#include "base/vector-math.h"

/* The length of a panel, in standard deviations. */
#define PANEL 4.5

SF_ALWAYS_INLINE void
sum_series_body (const SfLiftedJob *job, guint element, const double *places)
{
  gsize terms = job->basis->terms;

  for (gsize i = 0; i < SF_PANEL_POINTS; i += SF_VECTOR_LENGTH) {
    SfVector legendre[SF_MAX_TERMS], x = *(const SfVector *) (places + i);

    legendre[0] = (SfVector){ 0 } + 1;
    legendre[1] = x;
    for (gsize k = 2; k < terms; k++)
      legendre[k] = (1 + job->lifted->ratios[k]) * x * legendre[k - 1] -
                    job->lifted->ratios[k] * legendre[k - 2];
    for (gsize k = 0; k < job->count; k++) {
      const double *series = job->functions + k * job->basis->size + element * terms;
      SfVector sum = { 0 };

      for (gsize degree = terms; degree-- > 0;)
        sum += series[degree] * legendre[degree];
      *(SfVector *) (job->values + k * SF_PANEL_POINTS + i) = sum;
    }
  }
}

SF_DEFINE_VECTORISED (sum_series, (const SfLiftedJob *job, guint element, const double *places),
                      (job, element, places))

void
sf_lifted_sample_panel (const SfLiftedJob *job, guint element, double start, double end)
{
  double low = sf_mesh_edge (job->basis->mesh, element),
         scale = 2 / (sf_mesh_edge (job->basis->mesh, element + 1) - low), places[SF_PANEL_POINTS];

  for (int i = 0; i < SF_PANEL_POINTS; i++)
    places[i] = (start - low + (end - start) * (1 + job->lifted->nodes[i]) / 2) * scale - 1;
  sum_series (job, element, places);
}

double
sf_lifted_fold (const SfMesh *mesh, double q, double *direction)
{
  double low = sf_mesh_edge (mesh, 0), high = sf_mesh_edge (mesh, sf_mesh_count (mesh));

  *direction = 1;
  if (mesh->ends[0] == SF_END_PERIODIC)
    return q - (high - low) * floor ((q - low) / (high - low));
  for (int turns = 0; turns < SF_MAX_PANELS && ((q < low && mesh->ends[0] == SF_END_WALL) ||
                                                (q > high && mesh->ends[1] == SF_END_WALL));
       turns++) {
    q = 2 * (q < low ? low : high) - q;
    *direction = -*direction;
  }
  return q;
}

gboolean
sf_lifted_check_reach (const SfLiftedJob *job, double from, double to, GError **error)
{
  const SfMesh *mesh = job->basis->mesh;
  const char *name = job->lifted->model->states.names[0];
  double direction;

  for (int side = 0; side < 2; side++) {
    double q = sf_lifted_fold (mesh, side ? to : from, &direction);

    if (q >= mesh->trusted.low && q <= mesh->trusted.high)
      continue;
    if (mesh->ends[q > mesh->trusted.high] == SF_END_NATURAL)
      return sf_fail (
          error, SF_ERROR_UNDEFINED,
          _ ("The lifting reaches beyond %s = %.4g, where the model ends. Make it narrower, or "
             "have it reflected there with this line in [study]: bounds = %.4g:%.4g"),
          name, q > mesh->trusted.high ? mesh->trusted.high : mesh->trusted.low,
          mesh->ends[0] == SF_END_OPEN ? -INFINITY : mesh->trusted.low,
          mesh->ends[1] == SF_END_OPEN ? INFINITY : mesh->trusted.high);
    return sf_fail (error, SF_ERROR_TOO_WIDE,
                    _ ("The lifting is too wide to resolve: it reaches %s = %.4g, far outside the "
                       "stationary density. Make it narrower, or shorten δ."),
                    name, q);
  }
  return TRUE;
}

/* Adds the moments of a Gaussian's Hermite functions, or with `deviation` 0 the plain integral,
 * over one panel at `offset` from the centre. */
SF_ALWAYS_INLINE void
add_panel_body (const SfLiftedJob *job, double offset, double length, double deviation,
                double *sums)
{
  double kernels[5][SF_PANEL_POINTS], z[SF_PANEL_POINTS], scale = deviation > 0 ? 1 / deviation : 0;
  int n_kernels = deviation > 0 ? 2 * (int) job->order + 1 : 1;

  for (int i = 0; i < SF_PANEL_POINTS; i++) {
    z[i] = (offset + length * (1 + job->lifted->nodes[i]) / 2) * scale;
    kernels[0][i] = job->lifted->weights[i] * length / 2 * sf_vector_exp (-z[i] * z[i] / 2);
    kernels[1][i] = z[i] * kernels[0][i];
  }
  for (int j = 2; j < n_kernels; j++)
    for (int i = 0; i < SF_PANEL_POINTS; i++)
      kernels[j][i] = z[i] * kernels[j - 1][i] - (j - 1) * kernels[j - 2][i];
  for (gsize k = 0; k < job->count; k++)
    for (int j = 0; j < n_kernels; j++) {
      SfVector sum = { 0 };

      for (gsize i = 0; i < SF_PANEL_POINTS; i += SF_VECTOR_LENGTH)
        sum += *(const SfVector *) (kernels[j] + i) *
               *(const SfVector *) (job->values + k * SF_PANEL_POINTS + i);
      sums[k * SF_PARTIALS + (gsize) j] +=
          ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
}

SF_DEFINE_VECTORISED (add_panel,
                      (const SfLiftedJob *job, double offset, double length, double deviation,
                       double *sums),
                      (job, offset, length, deviation, sums))

gboolean
sf_lifted_walk (const SfLiftedJob *job, double centre, double reach, double deviation, double *sums,
                GError **error)
{
  const SfMesh *mesh = job->basis->mesh;
  guint count = sf_mesh_count (mesh);
  double direction, offset = -reach, q = sf_lifted_fold (mesh, centre - reach, &direction);

  /* What lies beyond the mesh has been checked to be negligible. */
  double inside = CLAMP (q, sf_mesh_edge (mesh, 0), sf_mesh_edge (mesh, count));
  guint element = sf_mesh_locate (mesh, inside);

  offset += fabs (inside - q);
  q = inside;
  for (int panels = 0; offset < reach; panels++) {
    double room =
        direction > 0 ? sf_mesh_edge (mesh, element + 1) - q : q - sf_mesh_edge (mesh, element);
    double length =
        fmin (fmin (room, reach - offset), deviation > 0 ? PANEL * deviation : INFINITY);
    gboolean at_end = element == (direction > 0 ? count - 1 : 0);

    if (panels == SF_MAX_PANELS)
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting is too wide to resolve: it goes around the bounds hundreds "
                         "of times. Make it narrower."));
    sf_lifted_sample_panel (job, element, q, q + direction * length);
    add_panel (job, offset, length, deviation,
               sums + (job->by_element ? element * job->count * SF_PARTIALS : 0));
    offset = length == reach - offset ? reach : offset + length;
    q += direction * length;
    if (length < room)
      continue;
    if (at_end && mesh->ends[direction > 0] == SF_END_WALL)
      direction = -direction;
    else if (at_end && mesh->ends[direction > 0] != SF_END_PERIODIC)
      break;
    else
      element = (element + (direction > 0 ? 1 : count - 1)) % count;
    q = sf_mesh_edge (mesh, element + (direction < 0));
  }
  return TRUE;
}
