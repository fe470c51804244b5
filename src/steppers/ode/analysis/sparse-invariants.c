#include "steppers/ode/analysis/sparse-invariants.h"

#include "numerics/linear.h"
#include "steppers/ode/implicit/sparse-jacobian.h"

/* A model with more invariants of one kind keeps the rest as rates of 0. */
#define MOST_VECTORS 32

/* As shares of the largest entry: a shift that keeps the matrix regular, and the residual of a null
 * vector, which is some hundred roundings. The slowest rate of a fine grid is far above both. */
#define SHIFT 1e-14
#define RESIDUAL 3e-14

/* A vector that is null at every state moves between them by its error alone: the rounding times
 * the condition number of a fine grid. */
#define LARGEST_MOVE 1e-6

/* Each gains as many digits as the slowest rate lies above the shift. */
#define ROUNDS 4

/* What is left of a zero in a null vector, or in a product of two, as a share of its terms. */
#define NEGLIGIBLE_ENTRY 1e-12
#define NEGLIGIBLE_PRODUCT 1e-7

/* A matrix at several states, with the factors of each. For a map it is the Jacobian less 1. */
typedef struct {
  gsize n, order;
  guint count;
  int *starts, *rows;
  double *entries; /* of each state in turn */
  double *sizes;   /* the largest of those */
  GPtrArray *resolvents;
} Matrices;

static void
matrices_clear (Matrices *self)
{
  g_clear_pointer (&self->resolvents, g_ptr_array_unref);
  g_free (self->starts);
  g_free (self->rows);
  g_free (self->entries);
  g_free (self->sizes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Matrices, matrices_clear)

static double *
get_entries (const Matrices *self, gsize state)
{
  return self->entries + state * (gsize) self->starts[self->order];
}

/* Leaves out the states at which the Jacobian is not finite. */
static Matrices
take_jacobians (const SfModel *model, const double *states, guint count)
{
  g_autoptr (SfJacobian) jacobian = sf_jacobian_new (model->field);
  const SfSparseFormulas *pattern = jacobian->formulas;
  gsize length = (gsize) pattern->starts[pattern->order];
  Matrices self = { .n = pattern->n,
                    .order = pattern->order,
                    .starts = g_memdup2 (pattern->starts, (pattern->order + 1) * sizeof (int)),
                    .rows = g_memdup2 (pattern->rows, length * sizeof (int)),
                    .entries = g_new (double, length *count) };

  for (gsize state = 0; state < count; state++) {
    if (!sf_jacobian_evaluate (jacobian, 0, states + state * self.n))
      continue;

    double *entries = get_entries (&self, self.count++);

    sf_copy (entries, jacobian->entries, length);
    for (int column = 0; model->is_discrete && column < (int) self.n; column++)
      for (int k = self.starts[column]; k < self.starts[column + 1]; k++)
        entries[k] -= self.rows[k] == column;
  }
  return self;
}

static Matrices
transpose (const Matrices *from)
{
  gsize length = (gsize) from->starts[from->order];
  Matrices self = { .n = from->n,
                    .order = from->order,
                    .count = from->count,
                    .starts = g_new0 (int, from->order + 1),
                    .rows = g_new (int, length),
                    .entries = g_new (double, length * from->count) };

  for (gsize k = 0; k < length; k++)
    self.starts[from->rows[k] + 1]++;
  for (gsize column = 0; column < self.order; column++)
    self.starts[column + 1] += self.starts[column];

  g_autofree int *next = g_memdup2 (self.starts, self.order * sizeof (int));

  for (int column = 0; column < (int) self.order; column++)
    for (int k = from->starts[column]; k < from->starts[column + 1]; k++) {
      int place = next[from->rows[k]]++;

      self.rows[place] = column;
      for (gsize state = 0; state < self.count; state++)
        get_entries (&self, state)[place] = get_entries (from, state)[k];
    }
  return self;
}

static gboolean
factor (Matrices *self)
{
  self->sizes = g_new0 (double, self->count);
  self->resolvents = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_sparse_resolvent_free);
  for (guint state = 0; state < self->count; state++) {
    SfSparseResolvent *resolvent =
        sf_sparse_resolvent_new ((guint) self->order, (guint) self->n, self->starts, self->rows);
    const double *entries = get_entries (self, state);
    double complex shifts[SF_SHIFTS];

    g_ptr_array_add (self->resolvents, resolvent);
    for (int k = 0; k < self->starts[self->order]; k++)
      self->sizes[state] = fmax (self->sizes[state], fabs (entries[k]));
    for (int k = 0; k < SF_SHIFTS; k++)
      shifts[k] = SHIFT * self->sizes[state];
    if (!sf_sparse_resolvent_factor (resolvent, entries, shifts, FALSE))
      return FALSE;
  }
  return TRUE;
}

static gboolean
acts_on_active (const Matrices *self, int column, const gboolean *is_inert)
{
  for (gsize state = 0; state < self->count; state++)
    for (int k = self->starts[column]; k < self->starts[column + 1]; k++) {
      int row = self->rows[k];
      gboolean is_own_constraint = row == column && column >= (int) self->n;

      if (!is_inert[row] && !is_own_constraint && get_entries (self, state)[k] != 0)
        return TRUE;
    }
  return FALSE;
}

static void
find_inert (const Matrices *self, gboolean *is_inert)
{
  g_autofree gboolean *flags = g_new0 (gboolean, self->order);

  for (gboolean found = TRUE; found;) {
    found = FALSE;
    for (int column = (int) self->order; column-- > 0;)
      if (!flags[column] && !acts_on_active (self, column, flags))
        flags[column] = found = TRUE;
  }
  memcpy (is_inert, flags, self->n * sizeof *flags);
}

/* One step at one state. It leaves the vector of unit length and normal to those that have been
 * found, and returns its growth times the size of the matrix. That is the inverse of its residual.
 */
static double
iterate (const Matrices *self, guint state, const gboolean *is_left_out, double *found, guint count)
{
  double *vector = found + count * self->n;

  sf_sparse_resolvent_apply (self->resolvents->pdata[state],
                             &(SfShiftedVectors){ .real[0] = vector }, 1);
  for (gsize i = 0; is_left_out && i < self->n; i++)
    vector[i] = is_left_out[i] ? 0 : vector[i];
  return sf_orthonormalise (vector, found, count, self->n) * self->sizes[state];
}

static gboolean
is_empty (const Matrices *self, gsize column)
{
  for (gsize state = 0; state < self->count; state++)
    for (int k = self->starts[column]; k < self->starts[column + 1]; k++)
      if (get_entries (self, state)[k] != 0)
        return FALSE;
  return TRUE;
}

/* Orthonormal vectors that all the matrices take to 0. Returns their number. */
static guint
find_null_vectors (Matrices *self, const gboolean *is_left_out, double *found)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree double *before = g_new (double, self->n);
  guint count = 0;

  /* An empty column, as of a variable that stays as it is, needs no search. */
  sf_fill (found, 0, MOST_VECTORS * self->n);
  for (gsize i = 0; i < self->n && count < MOST_VECTORS; i++)
    if (!(is_left_out && is_left_out[i]) && is_empty (self, i))
      found[count++ * self->n + i] = 1;
  if (count == MOST_VECTORS || !factor (self))
    return count;
  for (; count < MOST_VECTORS; count++) {
    for (gsize i = 0; i < self->n; i++)
      found[count * self->n + i] = g_rand_double_range (rand, -1, 1);
    for (guint step = 0; step < (ROUNDS + 1) * self->count; step++) {
      sf_copy (before, found + count * self->n, self->n);

      double growth = iterate (self, step % self->count, is_left_out, found, count);
      gboolean is_common = growth * RESIDUAL >= 1 &&
                           sf_distance (before, found + count * self->n, self->n) <= LARGEST_MOVE;

      if (!(growth > 0) || (step >= ROUNDS * self->count && !is_common))
        return count;
    }
  }
  return MOST_VECTORS;
}

/* By Gauss-Jordan elimination with the largest entries as pivots. */
static SfEchelonBasis
make_basis (const double *vectors, guint count, gsize n)
{
  SfEchelonBasis basis = { count, g_new0 (guint, count),
                           g_memdup2 (vectors, count * n * sizeof (double)) };

  for (gsize k = 0; k < count; k++) {
    double *vector = basis.vectors + k * n;

    for (guint i = 0; i < n; i++)
      if (fabs (vector[i]) > fabs (vector[basis.pivots[k]]))
        basis.pivots[k] = i;

    double pivot = vector[basis.pivots[k]];

    for (gsize i = 0; i < n; i++)
      vector[i] /= pivot;
    for (double *other = basis.vectors; other < basis.vectors + count * n; other += n)
      if (other != vector)
        sf_add_scaled (other, -other[basis.pivots[k]], vector, n);
  }
  for (gsize i = 0; i < count * n; i++)
    basis.vectors[i] = fabs (basis.vectors[i]) < NEGLIGIBLE_ENTRY ? 0 : basis.vectors[i];
  return basis;
}

/* Keeps the combinations of some vectors of about unit length that are normal to another. Returns
 * their number. */
static guint
keep_normal (double *vectors, guint count, const double *to, gsize n)
{
  double *pivot = NULL, largest = NEGLIGIBLE_PRODUCT * sf_norm (to, n);

  for (double *vector = vectors; vector < vectors + count * n; vector += n)
    if (fabs (sf_dot (vector, to, n)) > largest) {
      largest = fabs (sf_dot (vector, to, n));
      pivot = vector;
    }
  if (!pivot)
    return count;
  for (double *vector = vectors; vector < vectors + count * n; vector += n)
    if (vector != pivot)
      sf_add_scaled (vector, -sf_dot (vector, to, n) / sf_dot (pivot, to, n), pivot, n);
  memmove (pivot, vectors + (count - 1) * n, n * sizeof (double));
  return count - 1;
}

/* A total that the Jacobian keeps may still grow at a constant rate. */
static guint
keep_constant (const SfModel *model, const double *u, double *totals, guint count)
{
  gsize n = model->states.n;
  g_autoptr (SfProgram) field = sf_program_new (model->field);
  g_autofree double *change = g_new (double, n);

  sf_program_run (field, 0, u, change);
  if (model->is_discrete)
    sf_add_scaled (change, -1, u, n);
  return keep_normal (totals, count, change, n);
}

void
sf_find_sparse_invariants (const SfModel *model, const double *states, guint count,
                           gboolean *is_inert, SfEchelonBasis *symmetries, SfEchelonBasis *totals,
                           SfEchelonBasis *reduced_totals)
{
  gsize n = model->states.n;
  g_auto (Matrices) jacobians = take_jacobians (model, states, count);

  if (jacobians.count == 0)
    return;

  g_auto (Matrices) transposes = transpose (&jacobians);
  g_autofree double *found = g_new0 (double, (MOST_VECTORS + 1) * n);
  double *axis = found + MOST_VECTORS * n;

  find_inert (&jacobians, is_inert);
  *symmetries = make_basis (found, find_null_vectors (&jacobians, is_inert, found), n);

  guint kept = keep_constant (model, states, found, find_null_vectors (&transposes, NULL, found));

  *totals = make_basis (found, kept, n);
  for (gsize k = 0; k < symmetries->count; k++)
    kept = keep_normal (found, kept, symmetries->vectors + k * n, n);
  for (gsize i = 0; i < n; i++) {
    axis[i] = 1;
    kept = is_inert[i] ? keep_normal (found, kept, axis, n) : kept;
    axis[i] = 0;
  }
  for (gsize k = 0; k < (gsize) kept * symmetries->count; k++)
    found[k / symmetries->count * n + symmetries->pivots[k % symmetries->count]] = 0;
  *reduced_totals = make_basis (found, kept, n);
}
