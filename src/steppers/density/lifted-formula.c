/* Integrals against a density that is given by a formula, which is the last component. */
#include "steppers/density/lifted-private.h"

typedef struct {
  const SfLiftedJob *job;
  gsize output;
  double tolerance;
  int panels_left;
  double *blocks;
} Formula;

static double
panel_mass (const Formula *self, double start, double end, gboolean absolute)
{
  SfLifted *lifted = self->job->lifted;
  double mass = 0;

  for (int i = 0; i < SF_PANEL_POINTS; i++) {
    sf_lifted_evaluate (lifted, NULL, start + (end - start) * (1 + lifted->nodes[i]) / 2, 0);
    mass += lifted->weights[i] *
            (absolute ? fabs (lifted->out[self->output]) : lifted->out[self->output]);
  }
  return mass * (end - start) / 2;
}

static void
add_formula_panel (const Formula *self, guint element, double start, double end)
{
  const SfLiftedJob *job = self->job;
  SfLifted *lifted = job->lifted;
  gsize blocks = sf_block_count (lifted->model->coords.n, job->order), out = job->count + 1;

  sf_lifted_sample_panel (job, element, start, end);
  for (int i = 0; i < SF_PANEL_POINTS; i++) {
    sf_lifted_evaluate (lifted, NULL, start + (end - start) * (1 + lifted->nodes[i]) / 2,
                        job->order);
    for (gsize block = 0; block < blocks; block++) {
      double mass = lifted->weights[i] * (end - start) / 2 *
                    lifted->out[block * lifted->parameters->n_outputs + self->output];

      for (gsize k = 0; k < out; k++)
        self->blocks[block * out + k] += mass * job->values[k * SF_PANEL_POINTS + (gsize) i];
    }
  }
}

/* Splits a panel until its parts agree with it. The place of the split differs between the two
 * resolutions, so that what one of them misses shows as an error. */
static void
refine (Formula *self, guint element, double start, double end, double whole)
{
  double middle = start + (end - start) * (0.4 + 0.01 * self->job->basis->terms);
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
sf_lifted_integrate_formula (const SfLiftedJob *job, gsize component, double *blocks,
                             GError **error)
{
  const SfMesh *mesh = job->basis->mesh;
  Formula self = { job, 3 * component + 1, 0, SF_MAX_PANELS, blocks };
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
  if (outside > 1e-15 * total)
    return sf_lifted_check_reach (job, furthest, furthest, error);

  self.tolerance = 1e-15 * total;
  for (guint element = 0; element < sf_mesh_count (mesh) && total > 0; element++) {
    double start = sf_mesh_edge (mesh, element), end = sf_mesh_edge (mesh, element + 1);

    refine (&self, element, start, end, panel_mass (&self, start, end, FALSE));
  }
  return (total > 0 && self.panels_left > 0) ||
         sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The lifted density is too narrow or too rough to resolve. Widen it, or write "
                     "its peaks with gauss(…)."));
}
