#include "steppers/density/lifted-private.h"

#include "core/jet.h"
#include "numerics/linear.h"

/* In standard deviations: how far integrals go, and how far the mass matters. */
#define REACH 9.5
#define SIGNIFICANT 8.0

/* Of an element's width. Derivatives of a narrower distribution drown in rounding. */
#define NARROWEST 1e-5

SfLifted *
sf_lifted_new (const SfModel *model)
{
  SfLifted *self = g_new0 (SfLifted, 1);
  g_autoptr (SfGraph) graph = sf_graph_copy (model->lifting->graph);
  SfComponent point = { 0, SF_SHAPE_POINT, SF_ONE, model->lifting->outputs[0], SF_ZERO };
  guint d = model->coords.n;

  self->model = model;
  self->moments = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  self->components = g_array_copy (model->components);
  if (self->components->len == 0)
    g_array_append_val (self->components, point);
  self->parameters = sf_formulas_new (graph, d + 1, 3 * self->components->len);
  memcpy (self->parameters->inputs, model->lifting->inputs, d * sizeof (SfNode));
  self->parameters->inputs[d] = sf_graph_input (graph, SF_INPUT_SAMPLE, 0);
  for (gsize c = 0; c < self->components->len; c++) {
    const SfComponent *component = &g_array_index (self->components, SfComponent, c);

    memcpy (self->parameters->outputs + 3 * c,
            (SfNode[]){ component->weight, component->a, component->b }, 3 * sizeof (SfNode));
  }

  g_autoptr (SfFormulas) switches = sf_formulas_get_switches (self->parameters);

  self->is_rough = switches && sf_formulas_use (switches, SF_INPUT_SAMPLE) &&
                   sf_formulas_use (switches, SF_INPUT_COORD);
  self->in = g_new0 (double, (gsize) sf_block_count (d, SF_MAX_ORDER) * (d + 1));
  self->out =
      g_new0 (double, (gsize) sf_block_count (d, SF_MAX_ORDER) * self->parameters->n_outputs);
  sf_gauss_rule (SF_PANEL_POINTS, self->nodes, self->weights);
  for (int k = 1; k < SF_MAX_TERMS; k++)
    self->ratios[k] = (k - 1.0) / k;
  return self;
}

void
sf_lifted_free (SfLifted *self)
{
  for (int order = 0; order <= SF_MAX_ORDER; order++)
    g_clear_pointer (&self->programs[order], sf_program_free);
  g_array_unref (self->components);
  g_hash_table_unref (self->moments);
  sf_formulas_free (self->parameters);
  g_free (self->in);
  g_free (self->out);
  g_free (self);
}

void
sf_lifted_forget (SfLifted *self)
{
  g_hash_table_remove_all (self->moments);
}

gboolean
sf_lifted_is_rough (const SfLifted *self)
{
  return self->is_rough;
}

void
sf_lifted_evaluate (SfLifted *self, const double *x, double sample, guint order)
{
  gsize d = self->model->coords.n;

  if (!self->programs[order])
    self->programs[order] =
        sf_program_new_derivative (self->parameters, self->model->coords.n, order);
  if (x)
    sf_copy (self->in, x, d);
  self->in[d] = sample;
  for (gsize a = 0; a < d; a++)
    self->in[(1 + a) * (d + 1) + a] = 1;
  sf_program_run (self->programs[order], 0, self->in, self->out);
}

static void
evaluate_at (const SfLiftedJob *job, gsize k, double q, double out[3])
{
  double direction;

  sf_basis_evaluate (job->basis, job->functions + k * job->basis->size,
                     sf_lifted_fold (job->basis->mesh, q, &direction), out);
  out[1] *= direction;
}

static gboolean
check_width (const SfLiftedJob *job, double centre, double width, GError **error)
{
  const SfMesh *mesh = job->basis->mesh;
  double direction;
  guint element = sf_mesh_locate (mesh, sf_lifted_fold (mesh, centre, &direction));

  if (!(width > 0))
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The lifting is not defined here: a variance, or the width of a uniform "
                       "distribution, is not positive. Move the point, or shorten δ."));
  return width >= NARROWEST * (sf_mesh_edge (mesh, element + 1) - sf_mesh_edge (mesh, element)) ||
         sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The lifting is too narrow to resolve, with a width of %.2g. Widen it, or put "
                     "all mass at one place with “=” instead of “~”."),
                  width);
}

/* Derivatives in the mean and the variance fall on the Gaussian, where they are Hermite functions.
 */
static gboolean
integrate_gauss (const SfLiftedJob *job, double mean, double variance, double *partials,
                 GError **error)
{
  double deviation = sqrt (variance), norm = 1 / sqrt (2 * G_PI * variance);

  if (!check_width (job, mean, deviation, error) ||
      !sf_lifted_check_reach (job, mean - SIGNIFICANT * deviation, mean + SIGNIFICANT * deviation,
                              error) ||
      !sf_lifted_walk (job, mean, REACH * deviation, deviation, partials, error))
    return FALSE;
  for (double *p = partials;
       p < partials + (job->by_element ? job->basis->size : job->count) * SF_PARTIALS;
       p += SF_PARTIALS)
    sf_copy (p,
             (double[]){ norm * p[0], norm * p[1] / deviation, norm * p[2] / (2 * variance),
                         norm * p[2] / variance, norm * p[3] / (2 * variance * deviation),
                         norm * p[4] / (4 * variance * variance) },
             SF_PARTIALS);
  return TRUE;
}

static gboolean
integrate_uniform (const SfLiftedJob *job, double a, double b, double *partials, GError **error)
{
  double length = b - a;

  if (!check_width (job, a + length / 2, length, error) ||
      !sf_lifted_check_reach (job, a, b, error) ||
      !sf_lifted_walk (job, a + length / 2, length / 2, 0, partials, error))
    return FALSE;
  for (gsize k = 0; k < job->count; k++) {
    double *p = partials + k * SF_PARTIALS, at_a[3], at_b[3];

    evaluate_at (job, k, a, at_a);
    evaluate_at (job, k, b, at_b);
    p[0] /= length;
    p[1] = (p[0] - at_a[0]) / length;
    p[2] = (at_b[0] - p[0]) / length;
    p[3] = (2 * p[1] - at_a[1]) / length;
    p[4] = (p[2] - p[1]) / length;
    p[5] = (at_b[1] - 2 * p[2]) / length;
  }
  return TRUE;
}

static gboolean
integrate_point (const SfLiftedJob *job, double q, double *partials, GError **error)
{
  if (!sf_lifted_check_reach (job, q, q, error))
    return FALSE;
  for (gsize k = 0; k < job->count; k++) {
    double at[3];

    evaluate_at (job, k, q, at);
    sf_copy (partials + k * SF_PARTIALS, (double[]){ at[0], at[1], 0, at[2] }, 4);
  }
  return TRUE;
}

static gboolean
is_fixed (const SfLifted *self, gsize c)
{
  const SfComponent *component = &g_array_index (self->components, SfComponent, c);

  return component->shape == SF_SHAPE_GAUSS &&
         sf_node_is_uniform (sf_graph_node (self->parameters->graph, component->a)) &&
         sf_node_is_uniform (sf_graph_node (self->parameters->graph, component->b));
}

/* A Gaussian that x only weighs is integrated once against each polynomial of each element. */
static gboolean
integrate_fixed (const SfLiftedJob *job, gsize c, const double *jet, double *partials,
                 GError **error)
{
  SfLifted *self = job->lifted;
  gsize terms = job->basis->terms, size = job->basis->size;
  double *moments = g_hash_table_lookup (self->moments, GSIZE_TO_POINTER (c));

  if (!moments) {
    g_autofree double *polynomials =
        g_new0 (double, terms *(size + SF_PANEL_POINTS + 1) + SF_PANEL_POINTS + size * SF_PARTIALS);
    double *values = polynomials + terms * size, *sums = values + (terms + 1) * SF_PANEL_POINTS;
    SfLiftedJob each = { self, job->basis, polynomials, terms, 0, values, TRUE };

    for (gsize i = 0; i < size; i++)
      polynomials[i % terms * size + i] = 1;
    if (!integrate_gauss (&each, jet[1], jet[2], sums, error))
      return FALSE;
    moments = g_new (double, size);
    for (gsize i = 0; i < size; i++)
      moments[i] = sums[i * SF_PARTIALS];
    g_hash_table_insert (self->moments, GSIZE_TO_POINTER (c), moments);
  }
  for (gsize k = 0; k < job->count; k++)
    partials[k * SF_PARTIALS] = sf_dot (moments, job->functions + k * size, size);
  return TRUE;
}

/* The chain rule for weight·I(a, b), where `jet` points at the component's weight. */
static void
add_component (const SfLiftedJob *job, const double *jet, const double *partials, double *blocks)
{
  guint d = job->lifted->model->coords.n;
  gsize in = job->lifted->parameters->n_outputs, out = job->count + 1;

  for (gsize k = 0; k < out; k++) {
    const double *p = partials + k * SF_PARTIALS;

    blocks[k] += jet[0] * p[0];
    for (guint i = 0; i < d && job->order > 0; i++) {
      const double *di = jet + (1 + i) * in;
      double along_i = p[1] * di[1] + p[2] * di[2];

      blocks[(1 + i) * out + k] += di[0] * p[0] + jet[0] * along_i;
      for (guint j = 0; j <= i && job->order > 1; j++) {
        gsize pair = sf_block_of_pair (d, j, i);
        const double *dj = jet + (1 + j) * in, *dij = jet + pair * in;
        double bend = p[1] * dij[1] + p[2] * dij[2] + p[3] * di[1] * dj[1] +
                      p[4] * (di[1] * dj[2] + di[2] * dj[1]) + p[5] * di[2] * dj[2];

        blocks[pair * out + k] +=
            dij[0] * p[0] + dj[0] * along_i + di[0] * (p[1] * dj[1] + p[2] * dj[2]) + jet[0] * bend;
      }
    }
  }
}

gboolean
sf_lifted_integrate (SfLifted *self, const SfBasis *basis, const double *x, guint order,
                     const double *functions, gsize count, double *blocks, GError **error)
{
  g_autofree double *memory = g_new (double, (count + 1) * (SF_PANEL_POINTS + SF_PARTIALS));
  double *partials = memory + (count + 1) * SF_PANEL_POINTS;
  SfLiftedJob job = { self, basis, functions, count, order, memory, FALSE };

  sf_fill (job.values + count * SF_PANEL_POINTS, 1, SF_PANEL_POINTS);
  sf_fill (blocks, 0, sf_block_count (self->model->coords.n, order) * (count + 1));
  sf_lifted_evaluate (self, x, 0, order);

  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = g_array_index (self->components, SfComponent, c).shape;
    const double *jet = self->out + 3 * c;

    if (shape == SF_SHAPE_FORMULA)
      return sf_lifted_integrate_formula (&job, c, blocks, error);
    if (!sf_all_finite (jet, 3))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting is not defined here. Move the point, shorten δ, or widen the "
                         "lifting’s domain."));

    sf_fill (partials, 0, (count + 1) * SF_PARTIALS);
    partials[count * SF_PARTIALS] = 1;
    if (!(is_fixed (self, c)          ? integrate_fixed (&job, c, jet, partials, error)
          : shape == SF_SHAPE_GAUSS   ? integrate_gauss (&job, jet[1], jet[2], partials, error)
          : shape == SF_SHAPE_UNIFORM ? integrate_uniform (&job, jet[1], jet[2], partials, error)
                                      : integrate_point (&job, jet[1], partials, error)))
      return FALSE;
    add_component (&job, jet, partials, blocks);
  }
  return TRUE;
}
