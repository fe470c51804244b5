/* Marching squares, the plane case of Lorensen and Cline (1987). Each sample owns two edges, to its
 * right (2i) and above it (2i + 1). */
#include "figure/contour.h"

/* They narrow a crossing to 1/64 of its edge, within which a straight line will do. */
#define BISECTIONS 6

/* Across a zero, bisection shrinks the difference of the values; across a jump or a pole it does
 * not. This share must lie between 2^−BISECTIONS, for a linear function, and 1. */
#define MOST_REMAINING_RISE 0.7

typedef struct {
  SfPoint point;
  guint neighbours[2]; /* crossings, counted from 1 */
  gboolean drawn;
} Crossing;

typedef struct {
  const SfGrid *grid;
  double level;
  SfPlaneFunc function;
  gpointer data;
  guint *of_edge;
  GArray *crossings;
} Tracer;

SfGrid *
sf_grid_new (SfRange x, SfRange y, guint columns, guint rows)
{
  g_return_val_if_fail (columns > 0 && rows > 0, NULL);

  SfGrid *self = g_new (SfGrid, 1);

  *self = (SfGrid){ .x = x, .y = y, .columns = columns, .rows = rows };
  self->values = g_new0 (double, sf_grid_size (self));
  sf_fill (self->values, NAN, sf_grid_size (self));
  return self;
}

void
sf_grid_free (SfGrid *self)
{
  g_free (self->values);
  g_free (self);
}

SfPoint
sf_grid_point (const SfGrid *self, gsize index)
{
  gsize column = index % (self->columns + 1), row = index / (self->columns + 1);

  return (SfPoint){ self->x.low + (self->x.high - self->x.low) * (double) column / self->columns,
                    self->y.low + (self->y.high - self->y.low) * (double) row / self->rows };
}

static SfPoint
between (SfPoint a, SfPoint b, double s)
{
  return (SfPoint){ a.x + s * (b.x - a.x), a.y + s * (b.y - a.y) };
}

static Crossing *
crossing (const Tracer *self, guint number)
{
  return &g_array_index (self->crossings, Crossing, number - 1);
}

static void
find_crossing (Tracer *self, gsize edge, gsize from, gsize to)
{
  double fa = self->grid->values[from] - self->level, fb = self->grid->values[to] - self->level,
         rise = fabs (fb - fa);

  if (!isfinite (rise) || (fa < 0) == (fb < 0))
    return;

  SfPoint a = sf_grid_point (self->grid, from), b = sf_grid_point (self->grid, to);

  for (int k = 0; self->function && k < BISECTIONS; k++) {
    SfPoint middle = between (a, b, 0.5);
    double f = self->function (middle, self->data) - self->level;

    if ((f < 0) == (fa < 0)) {
      a = middle;
      fa = f;
    } else {
      b = middle;
      fb = f;
    }
  }
  if (self->function && !(fabs (fb - fa) < MOST_REMAINING_RISE * rise))
    return;

  Crossing found = { .point = between (a, b, fa / (fa - fb)) };

  g_array_append_val (self->crossings, found);
  self->of_edge[edge] = self->crossings->len;
}

static void
join (Tracer *self, guint a, guint b)
{
  guint *of_a = crossing (self, a)->neighbours, *of_b = crossing (self, b)->neighbours;

  of_a[of_a[0] != 0] = b;
  of_b[of_b[0] != 0] = a;
}

static void
join_in_cell (Tracer *self, gsize corner)
{
  gsize above = corner + self->grid->columns + 1;
  const double *values = self->grid->values;
  guint around[] = { self->of_edge[2 * corner], self->of_edge[2 * corner + 3],
                     self->of_edge[2 * above], self->of_edge[2 * corner + 1] };
  guint found[4], count = 0;

  for (int k = 0; k < 4; k++)
    if (around[k])
      found[count++] = around[k];
  if (count == 2)
    join (self, found[0], found[1]);
  if (count < 4)
    return;

  /* At a saddle, the middle of the cell tells which corners are connected. */
  double middle = (values[corner] + values[corner + 1] + values[above] + values[above + 1]) / 4;
  gboolean cut_first_corner = (middle < self->level) != (values[corner] < self->level);

  join (self, found[0], found[cut_first_corner ? 3 : 1]);
  join (self, found[2], found[cut_first_corner ? 1 : 3]);
}

static void
draw_from (Tracer *self, guint start, SfSeries *series)
{
  guint previous = 0;

  for (guint here = start; here;) {
    Crossing *current = crossing (self, here);
    guint next = current->neighbours[current->neighbours[0] == previous];

    sf_series_add (series, current->point.x, current->point.y);
    if (current->drawn)
      break;
    current->drawn = TRUE;
    previous = here;
    here = next;
  }
  sf_series_break (series);
}

void
sf_grid_trace (const SfGrid *self, double level, SfPlaneFunc function, gpointer data,
               SfSeries *series)
{
  gsize size = sf_grid_size (self), stride = self->columns + 1;
  g_autofree guint *of_edge = g_new0 (guint, 2 * size);
  g_autoptr (GArray) crossings = g_array_new (FALSE, FALSE, sizeof (Crossing));
  Tracer tracer = { .grid = self,
                    .level = level,
                    .function = function,
                    .data = data,
                    .of_edge = of_edge,
                    .crossings = crossings };

  for (gsize i = 0; i < size; i++) {
    if (i % stride < self->columns)
      find_crossing (&tracer, 2 * i, i, i + 1);
    if (i + stride < size)
      find_crossing (&tracer, 2 * i + 1, i, i + stride);
  }
  for (gsize i = 0; i + stride < size; i++)
    if (i % stride < self->columns)
      join_in_cell (&tracer, i);

  /* Open curves from their ends first; what remains is closed. */
  for (int closed = 0; closed < 2; closed++)
    for (guint number = 1; number <= crossings->len; number++) {
      const Crossing *start = crossing (&tracer, number);

      if (!start->drawn && start->neighbours[0] && (closed || !start->neighbours[1]))
        draw_from (&tracer, number, series);
    }
}

void
sf_trace_zeros (SfRange x, SfRange y, guint cells, SfPlaneFunc function, gpointer data,
                SfSeries *series, GCancellable *cancellable)
{
  g_autoptr (SfGrid) grid = sf_grid_new (x, y, cells, cells);

  for (gsize i = 0; i < sf_grid_size (grid); i++) {
    if (i % cells == 0 && g_cancellable_is_cancelled (cancellable))
      return;
    grid->values[i] = function (sf_grid_point (grid, i), data);
  }
  sf_grid_trace (grid, 0, function, data, series);
}
