#include "steppers/density/backward/basis.h"

#include "base/vector-math.h"
#include "numerics/linear.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_interp.h>

/* Of the penalty on jumps, in units of terms²/width. Too little makes the scheme unstable, and more
 * than is needed only makes it stiffer. */
#define PENALTY 1.5

/* The model is taken this share of a radius inside a face, so that an element sees its own side of
 * a jump. */
#define FACE_OFFSET 1e-10

/* The noise counts as vanished at an end where D is below this share of its mean on the element. */
#define VANISHING_DIFFUSIVITY 1e-6

/* A bound on the work for a point that is absurdly far outside two walls. */
#define MAX_REFLECTIONS 4000

/* A cut-off end gets no boundary condition if the drift there would squeeze its boundary layer into
 * less than 1/this of the element. */
#define THIN_LAYER 200

typedef double Block[SF_MAX_TERMS][SF_MAX_TERMS];

guint
sf_mesh_locate (const SfMesh *self, double q)
{
  return (guint) gsl_interp_bsearch (&g_array_index (self->edges, double, 0), q, 0,
                                     sf_mesh_count (self));
}

double
sf_mesh_fold (const SfMesh *self, double q, double *direction)
{
  double low = sf_mesh_edge (self, 0), high = sf_mesh_edge (self, sf_mesh_count (self));

  *direction = 1;
  if (self->ends[0] == SF_END_PERIODIC)
    return q - (high - low) * floor ((q - low) / (high - low));
  for (int reflections = 0; reflections < MAX_REFLECTIONS; reflections++) {
    if (q < low && self->ends[0] == SF_END_WALL)
      q = 2 * low - q;
    else if (q > high && self->ends[1] == SF_END_WALL)
      q = 2 * high - q;
    else
      break;
    *direction = -*direction;
  }
  return q;
}

/* P_k, P_k′ and P_k″ at x, by Bonnet's recurrence. GSL has no second derivatives. */
static void
legendre_at (guint terms, double x, double p[3][SF_MAX_TERMS])
{
  p[0][0] = p[1][1] = 1;
  p[0][1] = x;
  p[1][0] = p[2][0] = p[2][1] = 0;
  for (guint k = 2; k < terms; k++) {
    p[0][k] = ((2.0 * k - 1) * x * p[0][k - 1] - (k - 1.0) * p[0][k - 2]) / k;
    for (int j = 1; j < 3; j++)
      p[j][k] = p[j][k - 2] + (2.0 * k - 1) * p[j - 1][k - 1];
  }
}

void
sf_gauss_rule (guint n, double *nodes, double *weights)
{
  gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc (n);

  /* GSL has only some orders to full precision, so each node gets a step of Newton's method. */
  for (guint i = 0; i < n; i++) {
    gsl_integration_glfixed_point (-1, 1, i, &nodes[i], &weights[i], table);
    for (int pass = 0; pass < 2; pass++) {
      double x = nodes[i], value = x, before = 1;

      for (guint k = 2; k <= n; k++) {
        double next = ((2.0 * k - 1) * x * value - (k - 1.0) * before) / k;

        before = value;
        value = next;
      }

      double slope = n * (before - x * value) / (1 - x * x);

      nodes[i] -= value / slope;
      weights[i] = 2 / ((1 - x * x) * slope * slope);
    }
  }
  gsl_integration_glfixed_table_free (table);
}

void
sf_basis_init (SfBasis *self, const SfMesh *mesh, guint terms)
{
  g_assert (terms >= 2 && terms <= SF_MAX_TERMS && mesh->edges->len >= 2);

  gsize vectors = ((gsize) sf_mesh_count (mesh) * terms + SF_VECTOR_LENGTH - 1) / SF_VECTOR_LENGTH;

  *self = (SfBasis){ .mesh = mesh, .terms = terms, .size = vectors * SF_VECTOR_LENGTH };
  sf_gauss_rule (terms, self->nodes, self->weights);
  for (guint i = 0; i < terms; i++) {
    double p[3][SF_MAX_TERMS];

    legendre_at (terms, self->nodes[i], p);
    for (guint k = 0; k < terms; k++)
      self->legendre[k][i] = p[0][k];
  }
}

static double
radius (const SfMesh *mesh, guint element)
{
  return (sf_mesh_edge (mesh, element + 1) - sf_mesh_edge (mesh, element)) / 2;
}

double
sf_basis_node (const SfBasis *self, guint element, guint node)
{
  return sf_mesh_edge (self->mesh, element) +
         radius (self->mesh, element) * (1 + self->nodes[node]);
}

void
sf_basis_to_series (const SfBasis *self, double *function)
{
  guint n = self->terms;

  for (gsize element = 0; element < sf_mesh_count (self->mesh); element++) {
    double in[SF_MAX_TERMS], *out = function + element * n;

    sf_copy (in, out, n);
    for (guint k = 0; k < n; k++) {
      out[k] = 0;
      for (guint i = 0; i < n; i++)
        out[k] += in[i] * ((k + 0.5) * self->weights[i] * self->legendre[k][i]);
    }
  }
}

void
sf_basis_evaluate (const SfBasis *self, const double *function, double q, double out[3])
{
  guint element = sf_mesh_locate (self->mesh, q);
  double r = radius (self->mesh, element), p[3][SF_MAX_TERMS];

  legendre_at (self->terms, (q - sf_mesh_edge (self->mesh, element)) / r - 1, p);
  for (int j = 0; j < 3; j++)
    out[j] = sf_dot (p[j], function + (gsize) element * self->terms, self->terms) / pow (r, j);
}

double *
sf_basis_observe (const SfBasis *self, SfDiffusion *diffusion, GError **error)
{
  gsize m = diffusion->n_observables;
  g_autofree double *functions = g_new0 (double, m * self->size + 1);

  for (guint i = 0; i < sf_mesh_count (self->mesh) * self->terms; i++) {
    double q = sf_basis_node (self, i / self->terms, i % self->terms);

    sf_diffusion_at (diffusion, q);
    if (!sf_all_finite (diffusion->observed, m + 2)) {
      sf_fail (error, SF_ERROR_UNDEFINED,
               _ ("The model or an expectation is not defined at %s = %.4g, where the density "
                  "reaches. Set bounds that leave that out."),
               diffusion->model->states.names[0], q);
      return NULL;
    }
    for (gsize k = 0; k < m; k++)
      functions[k * self->size + i] = diffusion->observed[k];
  }
  for (gsize k = 0; k < m; k++)
    sf_basis_to_series (self, functions + k * self->size);
  return g_steal_pointer (&functions);
}

/* The rows of one element in the making. */
typedef struct {
  const SfBasis *basis;
  guint element;
  double *rows;
  Block diffusivity; /* multiplication by D */
} Assembly;

/* Adds column[i]·row[j] to the block that couples the element to `other`, times D if `diffusive`.
 */
static void
add_outer (const Assembly *self, guint other, const double *column, const double *row,
           gboolean diffusive)
{
  guint n = self->basis->terms;

  for (guint i = 0; i < n; i++)
    sf_add_scaled (self->rows + i * self->basis->size + (gsize) other * n,
                   diffusive ? sf_dot (self->diffusivity[i], column, n) : column[i], row, n);
}

static void
add_interior (Assembly *self, SfDiffusion *diffusion)
{
  const SfBasis *basis = self->basis;
  guint n = basis->terms;
  double r = radius (basis->mesh, self->element);

  for (guint node = 0; node < n; node++) {
    double p[3][SF_MAX_TERMS], test[SF_MAX_TERMS] = { 0 }, image[SF_MAX_TERMS] = { 0 };

    sf_diffusion_at (diffusion, sf_basis_node (basis, self->element, node));
    legendre_at (n, basis->nodes[node], p);
    for (guint k = 0; k < n; k++) {
      test[k] = (k + 0.5) * basis->weights[node] * p[0][k];
      image[k] = diffusion->drift * p[1][k] / r + diffusion->diffusivity * p[2][k] / (r * r);
      sf_add_scaled (self->diffusivity[k], test[k] * diffusion->diffusivity, p[0], n);
    }
    add_outer (self, self->element, test, image, FALSE);
  }
}

static void
add_face (const Assembly *self, SfDiffusion *diffusion, guint side)
{
  const SfMesh *mesh = self->basis->mesh;
  guint n = self->basis->terms, count = sf_mesh_count (mesh),
        other = (self->element + count + (side ? 1 : count - 1)) % count;
  double normal = side ? 1 : -1, r = radius (mesh, self->element), other_r = radius (mesh, other);
  double penalty = PENALTY * n * n / (2 * fmin (r, other_r));
  double own[3][SF_MAX_TERMS], far[3][SF_MAX_TERMS];
  double value_test[SF_MAX_TERMS] = { 0 }, jump_test[SF_MAX_TERMS] = { 0 },
         flow_test[SF_MAX_TERMS] = { 0 };
  gboolean is_end = self->element == (side ? count - 1 : 0) && mesh->ends[side] != SF_END_PERIODIC;

  sf_diffusion_at (diffusion, sf_mesh_edge (mesh, self->element + side) - normal * FACE_OFFSET * r);
  legendre_at (n, normal, own);
  legendre_at (n, -normal, far);
  for (guint k = 0; k < n; k++) {
    double scale = (k + 0.5) / r;

    value_test[k] = scale * own[0][k];
    jump_test[k] = scale * (penalty * own[0][k] - normal * own[1][k] / (2 * r));
    flow_test[k] = value_test[k] * fmax (normal * diffusion->drift, 0);
    own[1][k] *= -normal / (is_end ? r : 2 * r);
    far[1][k] *= normal / (2 * other_r);
    own[0][k] = -own[0][k];
  }

  /* Reflection is a zero derivative. Where the noise dies out, or the drift sweeps everything
   * inward, the equation needs no condition. */
  if (is_end) {
    gboolean noiseless = diffusion->diffusivity < VANISHING_DIFFUSIVITY * self->diffusivity[0][0];
    gboolean is_inflow = mesh->ends[side] == SF_END_OPEN &&
                         -normal * diffusion->drift * 2 * r > THIN_LAYER * diffusion->diffusivity;

    if (!noiseless && !is_inflow)
      add_outer (self, self->element, value_test, own[1], TRUE);
    return;
  }
  add_outer (self, self->element, value_test, own[1], TRUE);
  add_outer (self, other, value_test, far[1], TRUE);
  add_outer (self, self->element, flow_test, own[0], FALSE);
  add_outer (self, other, flow_test, far[0], FALSE);
  add_outer (self, self->element, jump_test, own[0], TRUE);
  add_outer (self, other, jump_test, far[0], TRUE);
}

double *
sf_basis_generator (const SfBasis *self, SfDiffusion *diffusion)
{
  double *matrix = g_new0 (double, self->size * self->size);

  for (guint element = 0; element < sf_mesh_count (self->mesh); element++) {
    Assembly assembly = { .basis = self,
                          .element = element,
                          .rows = matrix + (gsize) element * self->terms * self->size };

    add_interior (&assembly, diffusion);
    add_face (&assembly, diffusion, 0);
    add_face (&assembly, diffusion, 1);
  }
  return matrix;
}
