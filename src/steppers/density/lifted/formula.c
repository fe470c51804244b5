#include "steppers/density/lifted/formula.h"

/* Of the whole mass: a few roundings. */
#define NEGLIGIBLE_MASS 1e-15

/* A panel is split near its middle, at a share that depends on the number of terms. That differs
 * between the two resolutions, so that what one of them misses shows as an error. */
#define SPLIT_SHARE 0.4
#define SPLIT_SHARE_PER_TERM 0.01

typedef struct {
  SfMixture *mixture;
  const SfQuadrature *quadrature;
  gsize output;
  double tolerance;
  int panels_left;
  double *blocks;
} Formula;

static double
panel_mass (const Formula *self, double start, double end, gboolean absolute)
{
  SfMixture *mixture = self->mixture;
  const SfPanelRule *rule = self->quadrature->rule;
  double mass = 0;

  for (int i = 0; i < SF_PANEL_POINTS; i++) {
    sf_mixture_evaluate (mixture, NULL, start + (end - start) * (1 + rule->nodes[i]) / 2, 0);
    mass += rule->weights[i] *
            (absolute ? fabs (mixture->out[self->output]) : mixture->out[self->output]);
  }
  return mass * (end - start) / 2;
}

static void
add_formula_panel (const Formula *self, guint element, double start, double end)
{
  const SfQuadrature *quadrature = self->quadrature;
  SfMixture *mixture = self->mixture;
  const SfPanelRule *rule = quadrature->rule;
  gsize blocks = sf_block_count (mixture->model->coords.n, quadrature->order),
        out = quadrature->count + 1;

  sf_quadrature_sample_panel (quadrature, element, start, end);
  for (int i = 0; i < SF_PANEL_POINTS; i++) {
    sf_mixture_evaluate (mixture, NULL, start + (end - start) * (1 + rule->nodes[i]) / 2,
                         quadrature->order);
    for (gsize block = 0; block < blocks; block++) {
      double mass = rule->weights[i] * (end - start) / 2 *
                    mixture->out[block * mixture->parameters->n_outputs + self->output];

      for (gsize k = 0; k < out; k++)
        self->blocks[block * out + k] += mass * quadrature->values[k * SF_PANEL_POINTS + (gsize) i];
    }
  }
}

/* Splits a panel until its parts agree with it. */
static void
refine (Formula *self, guint element, double start, double end, double whole)
{
  double middle =
      start + (end - start) * (SPLIT_SHARE + SPLIT_SHARE_PER_TERM * self->quadrature->basis->terms);
  double left = panel_mass (self, start, middle, FALSE),
         right = panel_mass (self, middle, end, FALSE);

  if (fabs (left + right - whole) > self->tolerance && middle > start && middle < end &&
      --self->panels_left > 0) {
    refine (self, element, start, middle, left);
    refine (self, element, middle, end, right);
  } else if (left != 0 || right != 0 || whole != 0) {
    add_formula_panel (self, element, start, middle);
    add_formula_panel (self, element, middle, end);
  }
}

gboolean
sf_mixture_integrate_formula (SfMixture *mixture, const SfQuadrature *quadrature, gsize component,
                              double *blocks, GError **error)
{
  const SfMesh *mesh = quadrature->basis->mesh;
  Formula self = {
    .mixture = mixture,
    .quadrature = quadrature,
    .output = SF_COMPONENT_PARAMETERS * component + 1,
    .panels_left = SF_MAX_PANELS,
    .blocks = blocks,
  };
  double total = 0, outside = 0, furthest = 0;

  for (guint element = 0; element < sf_mesh_count (mesh); element++) {
    double start = sf_mesh_edge (mesh, element), end = sf_mesh_edge (mesh, element + 1),
           mass = panel_mass (&self, start, end, TRUE);

    total += mass;
    if ((start < mesh->trusted.low || end > mesh->trusted.high) && mass > outside) {
      outside = mass;
      furthest = start < mesh->trusted.low ? start : end;
    }
  }
  if (isnan (total) || isinf (total))
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The formula for the lifted density is not defined everywhere. Check its "
                       "roots and logarithms, or set bounds."));
  if (outside > NEGLIGIBLE_MASS * total)
    return sf_quadrature_check_domain (quadrature, furthest, furthest, error);

  self.tolerance = NEGLIGIBLE_MASS * total;
  for (guint element = 0; element < sf_mesh_count (mesh) && total > 0; element++) {
    double start = sf_mesh_edge (mesh, element), end = sf_mesh_edge (mesh, element + 1);

    refine (&self, element, start, end, panel_mass (&self, start, end, FALSE));
  }
  if (total > 0 && self.panels_left > 0)
    return TRUE;
  return sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The lifted density is too narrow or too rough to resolve. Widen it, or write "
                     "its peaks with gauss(…)."));
}
