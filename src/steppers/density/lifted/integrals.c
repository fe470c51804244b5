#include "steppers/density/lifted/integrals.h"

#include "numerics/linear.h"
#include "steppers/density/lifted/formula.h"

/* In standard deviations. Integrals end where a Gaussian is 3e-20 of its peak, which leaves room
 * for the polynomials of its derivatives. The mesh must be trusted up to where 1e-15 of the mass is
 * left outside. */
#define INTEGRATED_DEVIATIONS 9.5
#define SIGNIFICANT_DEVIATIONS 8.0

/* Of an element's width. Derivatives of a narrower distribution drown in rounding. */
#define NARROWEST 1e-5

struct SfLifted {
  SfMixture *mixture;
  SfPanelRule rule;
  gboolean has_moving_jump;
  GHashTable *moments; /* of fixed components, by their index */
};

SfLifted *
sf_lifted_new (const SfModel *model)
{
  SfLifted *self = g_new0 (SfLifted, 1);

  self->mixture = sf_mixture_new (model);
  self->moments = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  sf_panel_rule_init (&self->rule);

  g_autoptr (SfFormulas) switches = sf_formulas_get_switches (self->mixture->parameters);

  self->has_moving_jump = switches && sf_formulas_use (switches, SF_INPUT_SAMPLE) &&
                          sf_formulas_use (switches, SF_INPUT_COORD);
  return self;
}

void
sf_lifted_free (SfLifted *self)
{
  sf_mixture_free (self->mixture);
  g_hash_table_unref (self->moments);
  g_free (self);
}

SfMixture *
sf_lifted_get_mixture (SfLifted *self)
{
  return self->mixture;
}

void
sf_lifted_clear_cache (SfLifted *self)
{
  g_hash_table_remove_all (self->moments);
}

gboolean
sf_lifted_has_moving_jump (const SfLifted *self)
{
  return self->has_moving_jump;
}

static void
evaluate_at (const SfQuadrature *quadrature, gsize k, double q, double out[3])
{
  double direction;

  sf_basis_evaluate (quadrature->basis, quadrature->functions + k * quadrature->basis->size,
                     sf_mesh_fold (quadrature->basis->mesh, q, &direction), out);
  out[1] *= direction;
}

static gboolean
check_width (const SfQuadrature *quadrature, double centre, double width, GError **error)
{
  const SfMesh *mesh = quadrature->basis->mesh;
  double direction;
  guint element = sf_mesh_locate (mesh, sf_mesh_fold (mesh, centre, &direction));

  if (!(width > 0))
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The lifting is not defined here: a variance, or the width of a uniform "
                       "distribution, is not positive. Move the point, or shorten δ."));
  if (width < NARROWEST * (sf_mesh_edge (mesh, element + 1) - sf_mesh_edge (mesh, element)))
    return sf_fail (
        error, SF_ERROR_UNDEFINED,
        _ ("The lifting is too narrow to resolve, with a width of %.2g. Widen it, or put "
           "all mass at one place with “=” instead of “~”."),
        width);
  return TRUE;
}

/* Derivatives in the mean and the variance fall on the Gaussian, where they are Hermite functions.
 */
static gboolean
integrate_gauss (const SfQuadrature *quadrature, double mean, double variance, double *partials,
                 GError **error)
{
  double deviation = sqrt (variance), norm = 1 / sqrt (2 * G_PI * variance);

  if (!check_width (quadrature, mean, deviation, error) ||
      !sf_quadrature_check_domain (quadrature, mean - SIGNIFICANT_DEVIATIONS * deviation,
                                   mean + SIGNIFICANT_DEVIATIONS * deviation, error) ||
      !sf_quadrature_add_interval (quadrature, mean, INTEGRATED_DEVIATIONS * deviation, deviation,
                                   partials, error))
    return FALSE;

  gsize count = quadrature->by_element ? quadrature->basis->size : quadrature->count;

  for (double *p = partials; p < partials + count * SF_PARTIALS; p += SF_PARTIALS)
    sf_copy (p,
             (double[]){ norm * p[0], norm * p[1] / deviation, norm * p[2] / (2 * variance),
                         norm * p[2] / variance, norm * p[3] / (2 * variance * deviation),
                         norm * p[4] / (4 * variance * variance) },
             SF_PARTIALS);
  return TRUE;
}

static gboolean
integrate_uniform (const SfQuadrature *quadrature, double a, double b, double *partials,
                   GError **error)
{
  double length = b - a;

  if (!check_width (quadrature, a + length / 2, length, error) ||
      !sf_quadrature_check_domain (quadrature, a, b, error) ||
      !sf_quadrature_add_interval (quadrature, a + length / 2, length / 2, 0, partials, error))
    return FALSE;
  for (gsize k = 0; k < quadrature->count; k++) {
    double *p = partials + k * SF_PARTIALS, at_a[3], at_b[3];

    evaluate_at (quadrature, k, a, at_a);
    evaluate_at (quadrature, k, b, at_b);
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
integrate_point (const SfQuadrature *quadrature, double q, double *partials, GError **error)
{
  if (!sf_quadrature_check_domain (quadrature, q, q, error))
    return FALSE;
  for (gsize k = 0; k < quadrature->count; k++) {
    double at[3];

    evaluate_at (quadrature, k, q, at);
    sf_copy (partials + k * SF_PARTIALS, (double[]){ at[0], at[1], 0, at[2] }, 4);
  }
  return TRUE;
}

static gboolean
is_fixed (const SfMixture *self, gsize c)
{
  const SfComponent *component = sf_mixture_get_component (self, c);

  return component->shape == SF_SHAPE_GAUSS &&
         sf_node_is_uniform (sf_graph_node (self->parameters->graph, component->a)) &&
         sf_node_is_uniform (sf_graph_node (self->parameters->graph, component->b));
}

/* A Gaussian that x only weighs is integrated once against each polynomial of each element. */
static gboolean
integrate_fixed (SfLifted *self, const SfQuadrature *quadrature, gsize c, const double *jet,
                 double *partials, GError **error)
{
  gsize terms = quadrature->basis->terms, size = quadrature->basis->size;
  double *moments = g_hash_table_lookup (self->moments, GSIZE_TO_POINTER (c));

  if (!moments) {
    g_autofree double *polynomials = g_new0 (double, terms *size);
    g_autofree double *values = g_new0 (double, (terms + 1) * SF_PANEL_POINTS);
    g_autofree double *sums = g_new0 (double, size *SF_PARTIALS);
    SfQuadrature each = {
      .rule = quadrature->rule,
      .variable = quadrature->variable,
      .basis = quadrature->basis,
      .functions = polynomials,
      .count = terms,
      .values = values,
      .by_element = TRUE,
    };

    for (gsize i = 0; i < size; i++)
      polynomials[i % terms * size + i] = 1;
    if (!integrate_gauss (&each, jet[1], jet[2], sums, error))
      return FALSE;
    moments = g_new (double, size);
    for (gsize i = 0; i < size; i++)
      moments[i] = sums[i * SF_PARTIALS];
    g_hash_table_insert (self->moments, GSIZE_TO_POINTER (c), moments);
  }
  for (gsize k = 0; k < quadrature->count; k++)
    partials[k * SF_PARTIALS] = sf_dot (moments, quadrature->functions + k * size, size);
  return TRUE;
}

static gboolean
integrate_component (SfLifted *self, const SfQuadrature *quadrature, gsize c, double *partials,
                     GError **error)
{
  const double *jet = sf_mixture_get_parameters (self->mixture, c);
  SfShape shape = sf_mixture_get_component (self->mixture, c)->shape;

  if (is_fixed (self->mixture, c))
    return integrate_fixed (self, quadrature, c, jet, partials, error);
  if (shape == SF_SHAPE_GAUSS)
    return integrate_gauss (quadrature, jet[1], jet[2], partials, error);
  if (shape == SF_SHAPE_UNIFORM)
    return integrate_uniform (quadrature, jet[1], jet[2], partials, error);
  return integrate_point (quadrature, jet[1], partials, error);
}

/* The chain rule for weight·I(a, b), where `jet` points at the component's weight. */
static void
add_component (const SfMixture *mixture, const SfQuadrature *quadrature, const double *jet,
               const double *partials, double *blocks)
{
  guint d = mixture->model->coords.n;
  gsize in = mixture->parameters->n_outputs, out = quadrature->count + 1;

  for (gsize k = 0; k < out; k++) {
    const double *p = partials + k * SF_PARTIALS;

    blocks[k] += jet[0] * p[0];
    for (guint i = 0; i < d && quadrature->order > 0; i++) {
      const double *di = jet + (1 + i) * in;
      double along_i = p[1] * di[1] + p[2] * di[2];

      blocks[(1 + i) * out + k] += di[0] * p[0] + jet[0] * along_i;
      for (guint j = 0; j <= i && quadrature->order > 1; j++) {
        gsize pair = sf_block_of_pair (d, j, i);
        const double *dj = jet + (1 + j) * in, *dij = jet + pair * in;
        double curvature = p[1] * dij[1] + p[2] * dij[2] + p[3] * di[1] * dj[1] +
                           p[4] * (di[1] * dj[2] + di[2] * dj[1]) + p[5] * di[2] * dj[2];

        blocks[pair * out + k] += dij[0] * p[0] + dj[0] * along_i +
                                  di[0] * (p[1] * dj[1] + p[2] * dj[2]) + jet[0] * curvature;
      }
    }
  }
}

gboolean
sf_lifted_integrate (SfLifted *self, const SfBasis *basis, const double *x, guint order,
                     const double *functions, gsize count, double *blocks, GError **error)
{
  g_return_val_if_fail (order <= SF_MAX_ORDER, FALSE);

  SfMixture *mixture = self->mixture;
  g_autofree double *memory = g_new (double, (count + 1) * (SF_PANEL_POINTS + SF_PARTIALS));
  double *partials = memory + (count + 1) * SF_PANEL_POINTS;
  SfQuadrature quadrature = {
    .rule = &self->rule,
    .variable = mixture->model->states.names[0],
    .basis = basis,
    .functions = functions,
    .count = count,
    .order = order,
    .values = memory,
  };

  sf_fill (quadrature.values + count * SF_PANEL_POINTS, 1, SF_PANEL_POINTS);
  sf_fill (blocks, 0, sf_block_count (mixture->model->coords.n, order) * (count + 1));
  sf_mixture_evaluate (mixture, x, 0, order);

  for (gsize c = 0; c < mixture->components->len; c++) {
    const double *jet = sf_mixture_get_parameters (mixture, c);

    if (sf_mixture_get_component (mixture, c)->shape == SF_SHAPE_FORMULA)
      return sf_mixture_integrate_formula (mixture, &quadrature, c, blocks, error);
    if (!sf_all_finite (jet, SF_COMPONENT_PARAMETERS))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting is not defined here. Move the point, shorten δ, or widen the "
                         "lifting’s domain."));

    sf_fill (partials, 0, (count + 1) * SF_PARTIALS);
    partials[count * SF_PARTIALS] = 1;
    if (!integrate_component (self, &quadrature, c, partials, error))
      return FALSE;
    add_component (mixture, &quadrature, jet, partials, blocks);
  }
  return TRUE;
}
