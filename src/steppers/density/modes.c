#include "steppers/density/modes.h"

#include "numerics/linear.h"
#include "steppers/density/resolvent.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_sort.h>

#define ITERATIONS 3
#define MAX_SHIFTS 4

/* Relative to an eigenvalue, or to the rate of relaxation if that is larger. */
#define GUESS_ERROR 0.01
#define ROUNDING 1e-10

typedef struct {
  SfModes *modes;
  const SfBasis *basis;
  const double *generator;
  const SfStationaryDensity *survey;
  double *mass;        /* of the stationary density at each node */
  double *diffusivity; /* likewise */
} Search;

static double *
function_of (const Search *self, guint k)
{
  return self->modes->functions + k * self->basis->size;
}

static double *
density_of (const Search *self, guint k)
{
  return self->modes->densities + k * self->basis->size;
}

static gsize
count_nodes (const SfBasis *basis)
{
  return (gsize) sf_mesh_count (basis->mesh) * basis->terms;
}

static double
node_at (const SfBasis *basis, gsize i)
{
  return sf_basis_node (basis, (guint) (i / basis->terms), (guint) (i % basis->terms));
}

static double
width_at (const SfBasis *basis, gsize i)
{
  return sf_mesh_edge (basis->mesh, (guint) (i / basis->terms) + 1) -
         sf_mesh_edge (basis->mesh, (guint) (i / basis->terms));
}

guint
sf_modes_guess (const SfMesh *mesh, SfDiffusion *diffusion, const SfStationaryDensity *survey,
                guint terms, double *guesses)
{
  if (diffusion->is_periodic)
    return 0;

  double margin = 1e-9 * (survey->core.high - survey->core.low);
  guint first = sf_mesh_locate (mesh, survey->core.low + margin),
        last = sf_mesh_locate (mesh, survey->core.high - margin), count = 0;
  g_autoptr (GArray) edges = g_array_new (FALSE, FALSE, sizeof (double));
  SfMesh core = { .edges = edges,
                  .ends = { first == 0 ? mesh->ends[0] : SF_END_WALL,
                            last + 1 == sf_mesh_count (mesh) ? mesh->ends[1] : SF_END_WALL } };
  SfBasis basis;

  g_array_append_vals (edges, &g_array_index (mesh->edges, double, first), last - first + 2);
  sf_basis_init (&basis, &core, terms);

  gsize n = count_nodes (&basis);
  g_autofree double *generator = sf_basis_generator (&basis, diffusion);
  g_autofree double *values = g_new (double, 2 * n);

  if (!sf_eigenvalues (generator, (guint) n, (guint) basis.size, values, values + n))
    return 0;
  for (; count < MIN (n, SF_MAX_MODES) &&
         fabs (values[n + count]) < 1e-3 * (survey->rate - values[count]);
       count++)
    guesses[count] = values[count];
  return count;
}

/* ρ = exp(∫ a/D)/D at the nodes, times their weights, by integrating the series of a/D. */
static void
find_stationary_mass (Search *self, SfDiffusion *diffusion)
{
  const SfBasis *basis = self->basis;
  guint terms = basis->terms, count = sf_mesh_count (basis->mesh),
        centre = sf_mesh_locate (basis->mesh, self->survey->mean);
  g_autofree double *slope = g_new0 (double, basis->size + count);
  double *levels = slope + basis->size, peak = -INFINITY, total = 0;

  for (gsize i = 0; i < count_nodes (basis); i++) {
    sf_diffusion_at (diffusion, node_at (basis, i));
    self->diffusivity[i] = diffusion->diffusivity;
    slope[i] = diffusion->drift / diffusion->diffusivity * width_at (basis, i);
  }
  sf_basis_to_series (basis, slope);
  for (gsize element = centre + 1; element < count; element++)
    levels[element] = levels[element - 1] + slope[(element - 1) * terms];
  for (gsize element = centre; element-- > 0;)
    levels[element] = levels[element + 1] - slope[element * terms];

  for (gsize i = 0; i < count_nodes (basis); i++) {
    const double *series = slope + i / terms * terms;
    gsize node = i % terms;
    double rise = series[0] * (1 + basis->nodes[node]);

    /* ∫P_k = (P_{k+1} − P_{k−1})/(2k + 1), and the first polynomial left out vanishes at the nodes.
     */
    for (guint k = 1; k < terms; k++)
      rise += series[k] *
              ((k + 1 < terms ? basis->legendre[k + 1][node] : 0) - basis->legendre[k - 1][node]) /
              (2 * k + 1);
    self->mass[i] = levels[i / terms] + rise / 2 +
                    log (basis->weights[node] * width_at (basis, i) / self->diffusivity[i]);
    if (node_at (basis, i) < self->survey->core.low || node_at (basis, i) > self->survey->core.high)
      self->mass[i] = -INFINITY;
    peak = fmax (peak, self->mass[i]);
  }
  for (gsize i = 0; i < count_nodes (basis); i++)
    total += self->mass[i] = exp (self->mass[i] - peak);
  for (gsize i = 0; i < count_nodes (basis); i++)
    self->mass[i] /= total;
}

static void
scale (double *vector, double factor, gsize n)
{
  for (gsize i = 0; i < n; i++)
    vector[i] *= factor;
}

/* Takes the modes before k out of both vectors of mode k, and scales them to each other. */
static void
deflate (const Search *self, guint k)
{
  gsize size = self->basis->size;
  double *function = function_of (self, k), *density = density_of (self, k);

  for (guint j = 0; j < k; j++) {
    sf_add_scaled (function, -sf_dot (density_of (self, j), function, size), function_of (self, j),
                   size);
    sf_add_scaled (density, -sf_dot (density, function_of (self, j), size), density_of (self, j),
                   size);
  }
  scale (function, 1 / sf_norm (function, size), size);
  scale (density, 1 / sf_dot (density, function, size), size);
}

/* Inverse iteration from both sides, moving the shift if the eigenvalue turns out not to be near.
 */
static double
polish (const Search *self, guint k, double guess, double separation)
{
  gsize size = self->basis->size;
  double *function = function_of (self, k), *density = density_of (self, k), value = guess;

  for (gsize i = 0; i < count_nodes (self->basis); i++)
    function[i] = density[i] = node_at (self->basis, i) > self->survey->core.low &&
                                       node_at (self->basis, i) < self->survey->core.high &&
                                       i % self->basis->terms < 4
                                   ? sin ((double) (i * i + 7 * k + 1))
                                   : 0;
  for (int round = 0; round < MAX_SHIFTS; round++) {
    double shift = value + ROUNDING * self->survey->rate;
    g_autoptr (SfResolvent) right = sf_resolvent_new (self->basis, self->generator, shift, FALSE);
    g_autoptr (SfResolvent) left = sf_resolvent_new (self->basis, self->generator, shift, TRUE);

    for (int iteration = 0; iteration <= ITERATIONS; iteration++) {
      sf_resolvent_apply (right, function);
      value = shift - 1 / sf_dot (density, function, size);
      sf_resolvent_apply (left, density);
      deflate (self, k);
    }
    if (!(fabs (value - shift) > fmax (1e-4 * separation, 2 * ROUNDING * self->survey->rate)))
      break;
  }
  return value;
}

/* Scales ψ_k to ∫ψ²ρ = 1 and to be positive where it is largest. Returns ∫Dψ′²ρ. */
static double
normalise (const Search *self, guint k)
{
  const SfBasis *basis = self->basis;
  const SfRange *bulk = &self->survey->bulk;
  double square = 0, energy = 0, largest = 0;

  for (gsize i = 0; i < count_nodes (basis); i++) {
    double q = node_at (basis, i), at[3],
           tilt = 1 + 0.2 * (q - bulk->low) / (bulk->high - bulk->low);

    sf_basis_evaluate (basis, function_of (self, k), q, at);
    square += self->mass[i] * at[0] * at[0];
    energy += self->mass[i] * self->diffusivity[i] * at[1] * at[1];
    if (q >= bulk->low && q <= bulk->high && fabs (tilt * at[0]) > fabs (largest))
      largest = tilt * at[0];
  }

  double factor = copysign (isnormal (square) ? 1 / sqrt (square) : 1, largest);

  scale (function_of (self, k), factor, basis->size);
  scale (density_of (self, k), 1 / factor, basis->size);
  return energy / square;
}

static void
find_on_line (Search *self, SfDiffusion *diffusion, const double *guesses, guint n_guesses,
              GCancellable *cancellable)
{
  const SfBasis *basis = self->basis;
  double rate = self->survey->rate, *stationary = density_of (self, 0);
  g_autoptr (SfResolvent) left = sf_resolvent_new (basis, self->generator, 1e-5 * rate, TRUE);

  /* The closed form sets the weights of wells that hardly exchange mass, and iteration does the
   * rest. */
  find_stationary_mass (self, diffusion);
  for (gsize i = 0; i < count_nodes (basis); i++) {
    function_of (self, 0)[i] = i % basis->terms == 0;
    for (gsize node = 0; node < basis->terms; node++)
      stationary[i] +=
          self->mass[i - i % basis->terms + node] * basis->legendre[i % basis->terms][node];
  }
  for (int iteration = 0; iteration < ITERATIONS; iteration++)
    sf_resolvent_apply (left, stationary);
  scale (stationary, 1 / sf_dot (stationary, function_of (self, 0), basis->size), basis->size);

  for (guint k = self->modes->count = 1; k < n_guesses && !g_cancellable_is_cancelled (cancellable);
       k = ++self->modes->count) {
    double value =
        polish (self, k, guesses[k], k + 1 < n_guesses ? guesses[k] - guesses[k + 1] : rate);
    double energy = normalise (self, k);

    if (!(fabs (value - guesses[k]) < GUESS_ERROR * (1e-3 * rate - value)))
      break;

    /* An exponentially small eigenvalue is lost in rounding, but its Dirichlet form has no
     * cancellation. */
    self->modes->real[k] =
        -value < 1e-3 * rate && fabs (value + energy) < ROUNDING * rate + 1e-3 * energy ? -energy
                                                                                        : value;
  }
}

static void
swap_arrays (double *a, double *b, gsize n)
{
  for (gsize i = 0; i < n; i++) {
    double held = a[i];

    a[i] = b[i];
    b[i] = held;
  }
}

/* In a tight cluster, a guess can lead to its neighbour's eigenvalue. */
static void
sort_modes (const Search *self)
{
  double *real = self->modes->real;

  for (guint next = 2; next < self->modes->count; next++)
    for (guint k = next; k > 1 && real[k] > real[k - 1]; k--) {
      swap_arrays (real + k, real + k - 1, 1);
      swap_arrays (function_of (self, k), function_of (self, k - 1), self->basis->size);
      swap_arrays (density_of (self, k), density_of (self, k - 1), self->basis->size);
    }
}

/* The leading eigenvectors of the resolvent or its transpose, in real form. Returns how many. */
static guint
decompose (const Search *self, gboolean transposed, double *vectors)
{
  gsize n = count_nodes (self->basis);
  double shift = self->survey->rate;
  g_autoptr (SfResolvent) resolvent =
      sf_resolvent_new (self->basis, self->generator, shift, !transposed);
  g_autofree double *memory = g_new0 (double, n *(3 * n + 3));
  g_autofree size_t *order = g_new0 (size_t, n);
  gsl_matrix_view matrix = gsl_matrix_view_array (memory, n, n);
  gsl_matrix_complex_view columns = gsl_matrix_complex_view_array (memory + n * n, n, n);
  double *values = memory + 3 * n * n, *keys = values + 2 * n;
  gsl_vector_complex_view value_view = gsl_vector_complex_view_array (values, n);
  gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc (n);
  guint count = 0;

  for (gsize i = 0; i < n; i++) {
    memory[i * n + i] = 1;
    sf_resolvent_apply (resolvent, memory + i * n);
  }

  gboolean ok = sf_all_finite (memory, n * n) &&
                gsl_eigen_nonsymmv (&matrix.matrix, &value_view.vector, &columns.matrix,
                                    workspace) == GSL_SUCCESS;

  gsl_eigen_nonsymmv_free (workspace);
  for (gsize i = 0; i < n; i++) {
    double square = values[2 * i] * values[2 * i] + values[2 * i + 1] * values[2 * i + 1];

    keys[i] = values[2 * i] > 0 ? values[2 * i] / square - shift : INFINITY;
    values[2 * i + 1] /= square;
  }
  gsl_sort_index (order, keys, 1, n);
  for (gsize i = 0; ok && i < n; i++) {
    gsize index = order[i];
    double imaginary = values[2 * index + 1];
    guint parts = imaginary > 0 ? 2 : imaginary == 0;

    /* The last place is left free if taking it would split equal eigenvalues. */
    if (count + parts > SF_MAX_MODES - 1)
      break;
    for (guint part = 0; part < parts; part++, count++) {
      self->modes->real[count] = -keys[index];
      self->modes->imaginary[count] = part ? -imaginary : imaginary;
      for (gsize j = 0; j < n; j++)
        vectors[count * self->basis->size + j] = columns.matrix.data[2 * (j * n + index) + part];
    }
  }
  return count;
}

/* On a circle there can be a net flux, and then eigenvalues are complex. */
static void
find_on_circle (Search *self)
{
  SfModes *modes = self->modes;
  gsize size = self->basis->size;
  g_autofree double *left = g_new0 (double, SF_MAX_MODES *size);
  double overlaps[SF_MAX_MODES * SF_MAX_MODES], inverse[SF_MAX_MODES * SF_MAX_MODES];
  guint n_left = decompose (self, TRUE, left),
        count = MIN (n_left, decompose (self, FALSE, modes->functions));

  for (gsize i = 0; i < count_nodes (self->basis); i++)
    modes->functions[i] = i % self->basis->terms == 0;
  for (guint k = 1; k < count; k++)
    scale (function_of (self, k), sqrt (sf_mesh_count (self->basis->mesh)), size);
  for (guint i = 0; i < count * count; i++)
    overlaps[i] = sf_dot (left + i / count * size, function_of (self, i % count), size);
  modes->count = count > 0 && sf_invert (overlaps, count, inverse) ? count : 0;
  modes->real[0] = 0;
  for (guint i = 0; i < modes->count * count; i++)
    sf_add_scaled (density_of (self, i / count), inverse[i], left + i % count * size, size);
}

void
sf_modes_find (SfModes *self, const SfBasis *basis, const double *generator, SfDiffusion *diffusion,
               const SfStationaryDensity *survey, const double *guesses, guint n_guesses,
               GCancellable *cancellable)
{
  g_autofree double *memory = g_new0 (double, 2 * basis->size);
  Search search = { self, basis, generator, survey, memory, memory + basis->size };

  *self = (SfModes){ .functions = g_new0 (double, SF_MAX_MODES * basis->size),
                     .densities = g_new0 (double, SF_MAX_MODES * basis->size) };
  if (diffusion->is_periodic)
    find_on_circle (&search);
  else {
    find_on_line (&search, diffusion, guesses, n_guesses, cancellable);
    sort_modes (&search);
  }
}

void
sf_modes_clear (SfModes *self)
{
  g_clear_pointer (&self->functions, g_free);
  g_clear_pointer (&self->densities, g_free);
}

void
sf_modes_get_density (const SfModes *self, const SfBasis *basis, guint k, double *function)
{
  for (gsize i = 0; i < count_nodes (basis); i++)
    function[i] = self->densities[k * basis->size + i] * (double) (2 * (i % basis->terms) + 1) /
                  width_at (basis, i);
}
