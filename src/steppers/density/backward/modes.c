#include "steppers/density/backward/modes.h"

#include "numerics/linear.h"
#include "steppers/density/backward/resolvent.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_sort.h>

/* Each inverse iteration gains the ratio of the shift's distances from the eigenvalue and from the
 * next. The shift is moved until that is NEAR_SHIFT, so that ITERATIONS + 1 of them reach rounding.
 */
#define ITERATIONS 3
#define NEAR_SHIFT 1e-4
#define MAX_SHIFTS 4

/* The shift for the stationary density, in rates of relaxation: ITERATIONS remove the modes within
 * a well to rounding, and leave the weights of wells that exchange mass far more slowly. */
#define STATIONARY_SHIFT 1e-5

/* The iteration starts from arbitrary coefficients of so many low degrees, which keeps it smooth.
 */
#define START_TERMS 4

/* Of the core's length: keeps its ends off the edges of elements. */
#define CORE_MARGIN 1e-9

/* The spectrum on a line is real, so guesses end at one with a larger relative imaginary part. */
#define SPURIOUS_IMAGINARY 1e-3

/* The Dirichlet form replaces an eigenvalue only if the two agree to this share, or to rounding. */
#define DIRICHLET_AGREEMENT 1e-3

/* The right end of the bulk counts this much more, to settle the sign of an odd eigenfunction. */
#define SIGN_TILT 0.2

/* Relative to an eigenvalue, or to the rate of relaxation if that is larger. */
#define GUESS_ERROR 0.01
#define ROUNDING 1e-10

typedef struct {
  SfModes *modes;
  const SfBasis *basis;
  const double *generator;
  const SfStationaryDensity *stationary;
  double *mass;        /* of the density density at each node */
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
sf_modes_guess (const SfMesh *mesh, SfDiffusion *diffusion, const SfStationaryDensity *stationary,
                guint terms, double *guesses)
{
  if (diffusion->is_periodic)
    return 0;

  double margin = CORE_MARGIN * (stationary->core.high - stationary->core.low);
  guint first = sf_mesh_locate (mesh, stationary->core.low + margin),
        last = sf_mesh_locate (mesh, stationary->core.high - margin), count = 0;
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
  for (; count < MIN (n, SF_MAX_MODES); count++) {
    if (!(fabs (values[n + count]) < SPURIOUS_IMAGINARY * (stationary->rate - values[count])))
      break;
    guesses[count] = values[count];
  }
  return count;
}

/* ρ = exp(∫ a/D)/D at the nodes, times their weights, by integrating the series of a/D. */
static void
find_stationary_mass (Search *self, SfDiffusion *diffusion)
{
  const SfBasis *basis = self->basis;
  guint terms = basis->terms, count = sf_mesh_count (basis->mesh),
        centre = sf_mesh_locate (basis->mesh, self->stationary->mean);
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
    if (node_at (basis, i) < self->stationary->core.low ||
        node_at (basis, i) > self->stationary->core.high)
      self->mass[i] = -INFINITY;
    peak = fmax (peak, self->mass[i]);
  }
  for (gsize i = 0; i < count_nodes (basis); i++) {
    self->mass[i] = exp (self->mass[i] - peak);
    total += self->mass[i];
  }
  for (gsize i = 0; i < count_nodes (basis); i++)
    self->mass[i] /= total;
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
  cblas_dscal ((int) size, 1 / sf_norm (function, size), function, 1);
  cblas_dscal ((int) size, 1 / sf_dot (density, function, size), density, 1);
}

/* Inverse iteration from both sides, moving the shift if the eigenvalue turns out not to be near.
 */
static double
refine_mode (const Search *self, guint k, double guess, double separation)
{
  gsize size = self->basis->size;
  double *function = function_of (self, k), *density = density_of (self, k), value = guess;

  for (gsize i = 0; i < count_nodes (self->basis); i++) {
    double q = node_at (self->basis, i);
    gboolean in_core = q > self->stationary->core.low && q < self->stationary->core.high;

    function[i] =
        in_core && i % self->basis->terms < START_TERMS ? sin ((double) (i * i + 7 * k + 1)) : 0;
    density[i] = function[i];
  }
  for (int round = 0; round < MAX_SHIFTS; round++) {
    double shift = value + ROUNDING * self->stationary->rate;
    g_autoptr (SfResolvent) right = sf_resolvent_new (self->basis, self->generator, shift, FALSE);
    g_autoptr (SfResolvent) left = sf_resolvent_new (self->basis, self->generator, shift, TRUE);

    for (int iteration = 0; iteration <= ITERATIONS; iteration++) {
      sf_resolvent_apply (right, function);
      value = shift - 1 / sf_dot (density, function, size);
      sf_resolvent_apply (left, density);
      deflate (self, k);
    }
    if (!(fabs (value - shift) >
          fmax (NEAR_SHIFT * separation, 2 * ROUNDING * self->stationary->rate)))
      break;
  }
  return value;
}

/* Scales ψ_k to ∫ψ²ρ = 1 and to be positive where it is largest. Returns ∫Dψ′²ρ. */
static double
normalise (const Search *self, guint k)
{
  const SfBasis *basis = self->basis;
  const SfRange *bulk = &self->stationary->bulk;
  double square = 0, energy = 0, largest = 0;

  for (gsize i = 0; i < count_nodes (basis); i++) {
    double q = node_at (basis, i), at[3],
           tilt = 1 + SIGN_TILT * (q - bulk->low) / (bulk->high - bulk->low);

    sf_basis_evaluate (basis, function_of (self, k), q, at);
    square += self->mass[i] * at[0] * at[0];
    energy += self->mass[i] * self->diffusivity[i] * at[1] * at[1];
    if (q >= bulk->low && q <= bulk->high && fabs (tilt * at[0]) > fabs (largest))
      largest = tilt * at[0];
  }

  double factor = copysign (isnormal (square) ? 1 / sqrt (square) : 1, largest);

  cblas_dscal ((int) basis->size, factor, function_of (self, k), 1);
  cblas_dscal ((int) basis->size, 1 / factor, density_of (self, k), 1);
  return energy / square;
}

static void
find_on_line (Search *self, SfDiffusion *diffusion, const double *guesses, guint n_guesses,
              GCancellable *cancellable)
{
  const SfBasis *basis = self->basis;
  double rate = self->stationary->rate, *density = density_of (self, 0);
  g_autoptr (SfResolvent) left =
      sf_resolvent_new (basis, self->generator, STATIONARY_SHIFT * rate, TRUE);

  /* The closed form sets the weights of wells that hardly exchange mass, and iteration does the
   * rest. */
  find_stationary_mass (self, diffusion);
  for (gsize i = 0; i < count_nodes (basis); i++) {
    function_of (self, 0)[i] = i % basis->terms == 0;
    for (gsize node = 0; node < basis->terms; node++)
      density[i] +=
          self->mass[i - i % basis->terms + node] * basis->legendre[i % basis->terms][node];
  }
  for (int iteration = 0; iteration < ITERATIONS; iteration++)
    sf_resolvent_apply (left, density);
  cblas_dscal ((int) basis->size, 1 / sf_dot (density, function_of (self, 0), basis->size), density,
               1);

  self->modes->count = 1;
  for (guint k = 1; k < n_guesses && !g_cancellable_is_cancelled (cancellable); k++) {
    double value =
        refine_mode (self, k, guesses[k], k + 1 < n_guesses ? guesses[k] - guesses[k + 1] : rate);
    double energy = normalise (self, k);

    if (!(fabs (value - guesses[k]) < GUESS_ERROR * (SF_SMALL_EIGENVALUE * rate - value)))
      break;

    /* An exponentially small eigenvalue is lost in rounding, but its Dirichlet form has no
     * cancellation. */
    gboolean is_small = -value < SF_SMALL_EIGENVALUE * rate;
    gboolean agrees = fabs (value + energy) < ROUNDING * rate + DIRICHLET_AGREEMENT * energy;

    self->modes->real[k] = is_small && agrees ? -energy : value;
    self->modes->count++;
  }
}

/* In a tight cluster, a guess can lead to its neighbour's eigenvalue. */
static void
sort_modes (const Search *self)
{
  double *real = self->modes->real;

  for (guint next = 2; next < self->modes->count; next++)
    for (guint k = next; k > 1 && real[k] > real[k - 1]; k--) {
      cblas_dswap (1, real + k, 1, real + k - 1, 1);
      cblas_dswap ((int) self->basis->size, function_of (self, k), 1, function_of (self, k - 1), 1);
      cblas_dswap ((int) self->basis->size, density_of (self, k), 1, density_of (self, k - 1), 1);
    }
}

/* The leading eigenvectors of the resolvent or its transpose, in real form. Returns how many. */
static guint
decompose (const Search *self, gboolean transposed, double *vectors)
{
  gsize n = count_nodes (self->basis);
  double shift = self->stationary->rate;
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
  guint n_left = decompose (self, TRUE, left);
  guint n_right = decompose (self, FALSE, modes->functions);
  guint count = MIN (n_left, n_right);

  for (gsize i = 0; i < count_nodes (self->basis); i++)
    modes->functions[i] = i % self->basis->terms == 0;
  for (guint k = 1; k < count; k++)
    cblas_dscal ((int) size, sqrt (sf_mesh_count (self->basis->mesh)), function_of (self, k), 1);
  for (guint i = 0; i < count * count; i++)
    overlaps[i] = sf_dot (left + i / count * size, function_of (self, i % count), size);
  modes->count = count > 0 && sf_invert (overlaps, count, inverse) ? count : 0;
  modes->real[0] = 0;
  for (guint i = 0; i < modes->count * count; i++)
    sf_add_scaled (density_of (self, i / count), inverse[i], left + i % count * size, size);
}

void
sf_modes_find (SfModes *self, const SfBasis *basis, const double *generator, SfDiffusion *diffusion,
               const SfStationaryDensity *stationary, const double *guesses, guint n_guesses,
               GCancellable *cancellable)
{
  g_assert (n_guesses <= SF_MAX_MODES);

  g_autofree double *memory = g_new0 (double, 2 * basis->size);
  Search search = {
    .modes = self,
    .basis = basis,
    .generator = generator,
    .stationary = stationary,
    .mass = memory,
    .diffusivity = memory + basis->size,
  };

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
  g_return_if_fail (k < self->count);

  for (gsize i = 0; i < count_nodes (basis); i++)
    function[i] = self->densities[k * basis->size + i] * (double) (2 * (i % basis->terms) + 1) /
                  width_at (basis, i);
}
