#include "steppers/density/lifted-private.h"

#include "base/vector-math.h"
#include "core/jet.h"
#include "core/linear.h"

#define MAX_PANELS 4000

/* In standard deviations: the length of a panel, how far integrals go, and how far the mass
 * matters. */
#define PANEL 4.5
#define REACH 9.5
#define SIGNIFICANT 8.0

/* Of an element's width. Derivatives of a narrower distribution drown in rounding. */
#define NARROWEST 1e-5

/* The integral and its derivatives in a component's two parameters: I, Ia, Ib, Iaa, Iab, Ibb. */
#define PARTIALS 6

typedef struct {
  SfLifted *lifted;
  const SfBasis *basis;
  const double *functions;
  gsize count;
  guint order;
  double *values;      /* of each function, and then of 1, at the points of a panel */
  gboolean by_element; /* each element has sums of its own */
} Job;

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

SF_ALWAYS_INLINE void
sum_series_body (const Job *job, guint element, const double *places)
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

SF_DEFINE_VECTORISED (sum_series, (const Job *job, guint element, const double *places),
                      (job, element, places))

/* The functions at the points of the panel from `start` to `end`, which lies in one element. */
static void
sample_panel (const Job *job, guint element, double start, double end)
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
  for (int turns = 0; turns < MAX_PANELS && ((q < low && mesh->ends[0] == SF_END_WALL) ||
                                             (q > high && mesh->ends[1] == SF_END_WALL));
       turns++) {
    q = 2 * (q < low ? low : high) - q;
    *direction = -*direction;
  }
  return q;
}

static gboolean
check_reach (const Job *job, double from, double to, GError **error)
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
add_panel_body (const Job *job, double offset, double length, double deviation, double *sums)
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
      sums[k * PARTIALS + (gsize) j] +=
          ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
}

SF_DEFINE_VECTORISED (add_panel,
                      (const Job *job, double offset, double length, double deviation,
                       double *sums),
                      (job, offset, length, deviation, sums))

/* Walks from centre − reach to centre + reach in panels that stay within elements. */
static gboolean
walk (const Job *job, double centre, double reach, double deviation, double *sums, GError **error)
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

    if (panels == MAX_PANELS)
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting is too wide to resolve: it goes around the bounds hundreds "
                         "of times. Make it narrower."));
    sample_panel (job, element, q, q + direction * length);
    add_panel (job, offset, length, deviation,
               sums + (job->by_element ? element * job->count * PARTIALS : 0));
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

static void
evaluate_at (const Job *job, gsize k, double q, double out[3])
{
  double direction;

  sf_basis_evaluate (job->basis, job->functions + k * job->basis->size,
                     sf_lifted_fold (job->basis->mesh, q, &direction), out);
  out[1] *= direction;
}

static gboolean
check_width (const Job *job, double centre, double width, GError **error)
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
integrate_gauss (const Job *job, double mean, double variance, double *partials, GError **error)
{
  double deviation = sqrt (variance), norm = 1 / sqrt (2 * G_PI * variance);

  if (!check_width (job, mean, deviation, error) ||
      !check_reach (job, mean - SIGNIFICANT * deviation, mean + SIGNIFICANT * deviation, error) ||
      !walk (job, mean, REACH * deviation, deviation, partials, error))
    return FALSE;
  for (double *p = partials;
       p < partials + (job->by_element ? job->basis->size : job->count) * PARTIALS; p += PARTIALS)
    sf_copy (p,
             (double[]){ norm * p[0], norm * p[1] / deviation, norm * p[2] / (2 * variance),
                         norm * p[2] / variance, norm * p[3] / (2 * variance * deviation),
                         norm * p[4] / (4 * variance * variance) },
             PARTIALS);
  return TRUE;
}

static gboolean
integrate_uniform (const Job *job, double a, double b, double *partials, GError **error)
{
  double length = b - a;

  if (!check_width (job, a + length / 2, length, error) || !check_reach (job, a, b, error) ||
      !walk (job, a + length / 2, length / 2, 0, partials, error))
    return FALSE;
  for (gsize k = 0; k < job->count; k++) {
    double *p = partials + k * PARTIALS, at_a[3], at_b[3];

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
integrate_point (const Job *job, double q, double *partials, GError **error)
{
  if (!check_reach (job, q, q, error))
    return FALSE;
  for (gsize k = 0; k < job->count; k++) {
    double at[3];

    evaluate_at (job, k, q, at);
    sf_copy (partials + k * PARTIALS, (double[]){ at[0], at[1], 0, at[2] }, 4);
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
integrate_fixed (const Job *job, gsize c, const double *jet, double *partials, GError **error)
{
  SfLifted *self = job->lifted;
  gsize terms = job->basis->terms, size = job->basis->size;
  double *moments = g_hash_table_lookup (self->moments, GSIZE_TO_POINTER (c));

  if (!moments) {
    g_autofree double *polynomials =
        g_new0 (double, terms *(size + SF_PANEL_POINTS + 1) + SF_PANEL_POINTS + size * PARTIALS);
    double *values = polynomials + terms * size, *sums = values + (terms + 1) * SF_PANEL_POINTS;
    Job each = { self, job->basis, polynomials, terms, 0, values, TRUE };

    for (gsize i = 0; i < size; i++)
      polynomials[i % terms * size + i] = 1;
    if (!integrate_gauss (&each, jet[1], jet[2], sums, error))
      return FALSE;
    moments = g_new (double, size);
    for (gsize i = 0; i < size; i++)
      moments[i] = sums[i * PARTIALS];
    g_hash_table_insert (self->moments, GSIZE_TO_POINTER (c), moments);
  }
  for (gsize k = 0; k < job->count; k++)
    partials[k * PARTIALS] = sf_dot (moments, job->functions + k * size, size);
  return TRUE;
}

/* The chain rule for weight·I(a, b), where `jet` points at the component's weight. */
static void
add_component (const Job *job, const double *jet, const double *partials, double *blocks)
{
  guint d = job->lifted->model->coords.n;
  gsize in = job->lifted->parameters->n_outputs, out = job->count + 1;

  for (gsize k = 0; k < out; k++) {
    const double *p = partials + k * PARTIALS;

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

/* A density given by a formula, which is the last component. */
typedef struct {
  const Job *job;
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
  const Job *job = self->job;
  SfLifted *lifted = job->lifted;
  gsize blocks = sf_block_count (lifted->model->coords.n, job->order), out = job->count + 1;

  sample_panel (job, element, start, end);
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

static gboolean
integrate_formula (const Job *job, gsize component, double *blocks, GError **error)
{
  const SfMesh *mesh = job->basis->mesh;
  Formula self = { job, 3 * component + 1, 0, MAX_PANELS, blocks };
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
    return check_reach (job, furthest, furthest, error);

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

gboolean
sf_lifted_integrate (SfLifted *self, const SfBasis *basis, const double *x, guint order,
                     const double *functions, gsize count, double *blocks, GError **error)
{
  g_autofree double *memory = g_new (double, (count + 1) * (SF_PANEL_POINTS + PARTIALS));
  double *partials = memory + (count + 1) * SF_PANEL_POINTS;
  Job job = { self, basis, functions, count, order, memory, FALSE };

  sf_fill (job.values + count * SF_PANEL_POINTS, 1, SF_PANEL_POINTS);
  sf_fill (blocks, 0, sf_block_count (self->model->coords.n, order) * (count + 1));
  sf_lifted_evaluate (self, x, 0, order);

  for (gsize c = 0; c < self->components->len; c++) {
    SfShape shape = g_array_index (self->components, SfComponent, c).shape;
    const double *jet = self->out + 3 * c;

    if (shape == SF_SHAPE_FORMULA)
      return integrate_formula (&job, c, blocks, error);
    if (!sf_all_finite (jet, 3))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The lifting is not defined here. Move the point, shorten δ, or widen the "
                         "lifting’s domain."));

    sf_fill (partials, 0, (count + 1) * PARTIALS);
    partials[count * PARTIALS] = 1;
    if (!(is_fixed (self, c)          ? integrate_fixed (&job, c, jet, partials, error)
          : shape == SF_SHAPE_GAUSS   ? integrate_gauss (&job, jet[1], jet[2], partials, error)
          : shape == SF_SHAPE_UNIFORM ? integrate_uniform (&job, jet[1], jet[2], partials, error)
                                      : integrate_point (&job, jet[1], partials, error)))
      return FALSE;
    add_component (&job, jet, partials, blocks);
  }
  return TRUE;
}
