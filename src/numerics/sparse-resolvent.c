#include "numerics/sparse-resolvent.h"

#include "base/cpu.h"

#include <suitesparse/klu.h>

/* So many right-hand sides share a pass over the factors, in which they do not wait for each other.
 */
#define BATCH 4

typedef double Lanes
    __attribute__ ((vector_size (SF_SHIFTS * sizeof (double)), aligned (8), may_alias));

typedef struct {
  Lanes real, imaginary;
} Number;

/* In compressed columns with rising rows. The diagonal is the first entry of a column of L, and the
 * last of one of U, where its reciprocal is kept. */
typedef struct {
  int *starts, *rows;
  Number *values;
} Triangle;

struct SfSparseResolvent {
  gsize order, n;
  int *starts, *rows; /* KLU does not change them, but takes no const */
  klu_common common;
  klu_symbolic *symbolic;

  gboolean has_pivots;
  int *row_places, *column_places; /* of each in the factors */
  int *columns;                    /* at each place */
  Triangle lower, upper;
  Number *work;
};

SfSparseResolvent *
sf_sparse_resolvent_new (guint order, guint n, const int *starts, const int *rows)
{
  g_return_val_if_fail (n > 0 && n <= order, NULL);

  SfSparseResolvent *self = g_new (SfSparseResolvent, 1);

  *self = (SfSparseResolvent){ .order = order,
                               .n = n,
                               .starts = (int *) starts,
                               .rows = (int *) rows,
                               .row_places = g_new (int, order),
                               .column_places = g_new (int, order),
                               .columns = g_new (int, order),
                               .lower.starts = g_new (int, order + 1),
                               .upper.starts = g_new (int, order + 1),
                               .work = g_new (Number, BATCH * (gsize) order) };
  klu_defaults (&self->common);
  self->common.btf = FALSE;
  self->symbolic = klu_analyze ((int) order, self->starts, self->rows, &self->common);
  if (!self->symbolic)
    g_error ("KLU cannot analyse a pattern: status %d", self->common.status);
  return self;
}

static void
triangle_clear (Triangle *self)
{
  g_free (self->starts);
  g_free (self->rows);
  g_free (self->values);
}

void
sf_sparse_resolvent_free (SfSparseResolvent *self)
{
  klu_free_symbolic (&self->symbolic, &self->common);
  triangle_clear (&self->lower);
  triangle_clear (&self->upper);
  g_free (self->row_places);
  g_free (self->column_places);
  g_free (self->columns);
  g_free (self->work);
  g_free (self);
}

double
sf_sparse_resolvent_get_factor_cost (const SfSparseResolvent *self)
{
  return fmax (self->symbolic->est_flops, 0) / 2 + sf_sparse_resolvent_get_solve_cost (self);
}

double
sf_sparse_resolvent_get_solve_cost (const SfSparseResolvent *self)
{
  return fmax (self->symbolic->lnz + self->symbolic->unz, self->symbolic->nz);
}

static gboolean
is_shifted (const SfSparseResolvent *self, int entry, int column)
{
  return self->rows[entry] == column && (gsize) column < self->n;
}

static void
resize (Triangle *self, int count)
{
  self->rows = g_renew (int, self->rows, (gsize) count);
  self->values = g_renew (Number, self->values, (gsize) count);
}

static gboolean
choose_pivots (SfSparseResolvent *self, const double *entries, double shift)
{
  g_autofree double *matrix = g_new (double, (gsize) self->starts[self->order]);
  g_autofree int *pivot_rows = g_new (int, self->order);

  for (int column = 0; column < (int) self->order; column++)
    for (int k = self->starts[column]; k < self->starts[column + 1]; k++)
      matrix[k] = (is_shifted (self, k, column) ? shift : 0) - entries[k];

  klu_numeric *numeric =
      klu_factor (self->starts, self->rows, matrix, self->symbolic, &self->common);

  if (!numeric)
    return FALSE;
  resize (&self->lower, numeric->lnz);
  resize (&self->upper, numeric->unz);

  /* The values that it gives with the pattern are overwritten. */
  gboolean ok = klu_sort (self->symbolic, numeric, &self->common) &&
                klu_extract (numeric, self->symbolic, self->lower.starts, self->lower.rows,
                             (double *) self->lower.values, self->upper.starts, self->upper.rows,
                             (double *) self->upper.values, NULL, NULL, NULL, pivot_rows,
                             self->columns, NULL, NULL, &self->common);

  klu_free_numeric (&numeric, &self->common);
  for (int place = 0; ok && place < (int) self->order; place++) {
    self->row_places[pivot_rows[place]] = place;
    self->column_places[self->columns[place]] = place;
  }
  return ok;
}

SF_ALWAYS_INLINE void
multiply (Number *product, const Number *a, const Number *b)
{
  *product = (Number){ a->real * b->real - a->imaginary * b->imaginary,
                       a->real * b->imaginary + a->imaginary * b->real };
}

SF_ALWAYS_INLINE void
subtract_product (Number *from, const Number *a, const Number *b)
{
  Number product;

  multiply (&product, a, b);
  from->real -= product.real;
  from->imaginary -= product.imaginary;
}

/* Column by column from the left, as Gilbert and Peierls (1988) do. `check` stays 0 if all pivots
 * have reciprocals. */
SF_ALWAYS_INLINE void
eliminate_body (SfSparseResolvent *self, const double *entries, const Number *shift, Lanes *check)
{
  Triangle lower = self->lower, upper = self->upper;
  Number *x = self->work;

  memset (x, 0, self->order * sizeof *x);
  for (gsize place = 0; place < self->order; place++) {
    int column = self->columns[place], diagonal = upper.starts[place + 1] - 1;

    for (int k = self->starts[column]; k < self->starts[column + 1]; k++) {
      Number *entry = x + self->row_places[self->rows[k]];

      if (is_shifted (self, k, column))
        *entry = *shift;
      entry->real -= entries[k];
    }
    for (int k = upper.starts[place]; k < diagonal; k++) {
      int row = upper.rows[k];
      Number factor = upper.values[k] = x[row];

      x[row] = (Number){ 0 };
      for (int i = lower.starts[row] + 1; i < lower.starts[row + 1]; i++)
        subtract_product (x + lower.rows[i], lower.values + i, &factor);
    }

    Lanes scale = 1 / (x[place].real * x[place].real + x[place].imaginary * x[place].imaginary);
    Number inverse = upper.values[diagonal] =
        (Number){ x[place].real * scale, -x[place].imaginary * scale };

    *check += 0 * (scale + x[place].real);
    x[place] = (Number){ 0 };
    for (int k = lower.starts[place] + 1; k < lower.starts[place + 1]; k++) {
      multiply (lower.values + k, x + lower.rows[k], &inverse);
      x[lower.rows[k]] = (Number){ 0 };
    }
  }
}

SF_DEFINE_VECTORISED (eliminate,
                      (SfSparseResolvent * self, const double *entries, const Number *shift,
                       Lanes *check),
                      (self, entries, shift, check))

static gboolean
compute_factors (SfSparseResolvent *self, const double *entries, const double complex *shifts)
{
  Number shift;
  Lanes check = { 0 };

  for (int lane = 0; lane < SF_SHIFTS; lane++) {
    shift.real[lane] = creal (shifts[lane]);
    shift.imaginary[lane] = cimag (shifts[lane]);
  }
  eliminate (self, entries, &shift, &check);
  return sf_all_finite ((const double *) &check, SF_SHIFTS);
}

gboolean
sf_sparse_resolvent_factor (SfSparseResolvent *self, const double *entries,
                            const double complex *shifts, gboolean keeps_pivots)
{
  if (keeps_pivots && self->has_pivots && compute_factors (self, entries, shifts))
    return TRUE;
  self->has_pivots = choose_pivots (self, entries, creal (shifts[0]));
  return self->has_pivots && compute_factors (self, entries, shifts);
}

/* For `batch` right-hand sides, whose entries of one row lie side by side. */
SF_ALWAYS_INLINE void
substitute_batch (const SfSparseResolvent *self, gsize batch)
{
  Triangle lower = self->lower, upper = self->upper;
  Number *x = self->work, known[BATCH];

  for (gsize place = 0; place < self->order; place++) {
    for (gsize b = 0; b < batch; b++)
      known[b] = x[place * batch + b];
    for (int k = lower.starts[place] + 1; k < lower.starts[place + 1]; k++)
      for (gsize b = 0; b < batch; b++)
        subtract_product (x + (gsize) lower.rows[k] * batch + b, lower.values + k, known + b);
  }
  for (gsize place = self->order; place-- > 0;) {
    int diagonal = upper.starts[place + 1] - 1;

    for (gsize b = 0; b < batch; b++) {
      multiply (known + b, x + place * batch + b, upper.values + diagonal);
      x[place * batch + b] = known[b];
    }
    for (int k = upper.starts[place]; k < diagonal; k++)
      for (gsize b = 0; b < batch; b++)
        subtract_product (x + (gsize) upper.rows[k] * batch + b, upper.values + k, known + b);
  }
}

SF_ALWAYS_INLINE void
substitute_body (const SfSparseResolvent *self, gsize batch)
{
  if (batch == 1)
    substitute_batch (self, 1);
  else if (batch == 2)
    substitute_batch (self, 2);
  else if (batch == 3)
    substitute_batch (self, 3);
  else
    substitute_batch (self, BATCH);
}

SF_DEFINE_VECTORISED (substitute, (const SfSparseResolvent *self, gsize batch), (self, batch))

/* Copies the vectors from `first` on into `work`, or the solutions back. */
static void
transfer (const SfSparseResolvent *self, const SfShiftedVectors *parts, gsize first, gsize batch,
          gboolean is_back)
{
  gsize width = sizeof (Number) / sizeof (double), n = self->n;
  const int *places = is_back ? self->column_places : self->row_places;

  for (gsize k = 0; k < width * batch; k++) {
    gsize part = k % width;
    double *vector = part < SF_SHIFTS ? parts->real[part] : parts->imaginary[part - SF_SHIFTS];
    double *work = (double *) self->work + k;

    if (!vector)
      continue;
    vector += (first + k / width) * n;
    if (is_back)
      for (gsize i = 0; i < n; i++)
        vector[i] = work[(gsize) places[i] * batch * width];
    else
      for (gsize i = 0; i < n; i++)
        work[(gsize) places[i] * batch * width] = vector[i];
  }
}

void
sf_sparse_resolvent_apply (SfSparseResolvent *self, const SfShiftedVectors *parts, gsize count)
{
  g_return_if_fail (self->has_pivots);

  for (gsize first = 0; first < count; first += BATCH) {
    gsize batch = MIN (count - first, BATCH);

    memset (self->work, 0, self->order * batch * sizeof (Number));
    transfer (self, parts, first, batch, FALSE);
    substitute (self, batch);
    transfer (self, parts, first, batch, TRUE);
  }
}
