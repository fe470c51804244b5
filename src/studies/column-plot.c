#include "studies/column-plot.h"

#include "base/names.h"
#include "studies/warnings.h"

#define MOST_CURVES 8
#define MOST_INTERVALS 2500

/* A column is aliased if it turns back more than so often, each time by a share of its extent that
 * no resolved curve does between two rows; unless that extent is only the error of its values. */
#define MOST_SHARP_TURNS 3
#define SHARP_TURN 0.3
#define NEGLIGIBLE_EXTENT 1e-9

guint
sf_column_of_curve (guint index, guint count)
{
  guint curves = MIN (count, MOST_CURVES);

  return index < curves ? index * count / curves : count;
}

static double
get_number (const SfTable *table, guint row, guint column)
{
  return sf_table_get (table, row, column)->number;
}

/* The lowest and the highest of some rows, in their order, so that no peak is lost. */
static void
add_extremes (const SfTable *table, guint column, guint first, guint end, SfSeries *series)
{
  guint low = first, high = first;

  for (guint row = first + 1; row < end; row++) {
    low = get_number (table, row, column) < get_number (table, low, column) ? row : low;
    high = get_number (table, row, column) > get_number (table, high, column) ? row : high;
  }

  guint early = MIN (low, high), late = MAX (low, high);

  sf_series_add (series, get_number (table, early, 0), get_number (table, early, column));
  if (late > early)
    sf_series_add (series, get_number (table, late, 0), get_number (table, late, column));
}

SfFigure *
sf_plot_table (const SfTable *table, const char *x_label, const char *y_label, guint first,
               guint count)
{
  g_autofree char *only_name = sf_name_markup (table->columns->pdata[first]);
  SfFigure *figure = sf_figure_new (x_label, count == 1 ? only_name : y_label);
  guint rows = sf_table_count_rows (table), stride = 1 + rows / MOST_INTERVALS;

  for (guint k = 0; sf_column_of_curve (k, count) < count; k++) {
    guint column = first + sf_column_of_curve (k, count);
    g_autofree char *label = sf_name_markup (table->columns->pdata[column]);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (k),
                                      table->columns->pdata[column], count > 1 ? label : NULL);

    for (guint row = 0; row < rows; row += stride)
      add_extremes (table, column, row, MIN (row + stride, rows), series);
  }
  return figure;
}

SfFigure *
sf_plot_columns (const SfRun *run, const char *x_label, const char *y_label, guint first,
                 guint count)
{
  return run->request->wants_figure ? sf_plot_table (run->table, x_label, y_label, first, count)
                                    : NULL;
}

static gboolean
is_aliased (const SfTable *table, guint column)
{
  guint rows = sf_table_count_rows (table), turns = 0;
  SfRange extent = { INFINITY, -INFINITY };

  for (guint row = 0; row < rows; row++)
    extent = sf_range_include (extent, get_number (table, row, column));
  for (guint row = 1; row + 1 < rows; row++) {
    double before = get_number (table, row, column) - get_number (table, row - 1, column),
           after = get_number (table, row + 1, column) - get_number (table, row, column);

    turns += before * after < 0 && fabs (after - before) > SHARP_TURN * (extent.high - extent.low);
  }
  return turns > MOST_SHARP_TURNS &&
         extent.high - extent.low > NEGLIGIBLE_EXTENT * fabs (extent.high);
}

void
sf_run_note_aliasing (SfRun *run, guint first, guint count)
{
  for (guint column = first; column < first + count && !run->model->is_discrete; column++)
    if (is_aliased (run->table, column))
      sf_run_warn (run, SF_CONCERN (DOUBT, _ ("Too few rows for this run")),
                   _ ("The run changes faster than %.0f rows can show. Raise the setting “rows”, "
                      "or shorten “time”."),
                   run->settings->rows);
}
