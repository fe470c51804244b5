#include "studies/columns.h"

#include "base/names.h"

#define MOST_CURVES 8
#define MOST_POINTS 5000

SfFigure *
sf_plot_columns (const SfRun *run, const char *x_label, const char *y_label, guint first,
                 guint count)
{
  if (!run->request->wants_figure)
    return NULL;

  const SfTable *table = run->table;
  g_autofree char *only_name = sf_name_markup (table->columns->pdata[first]);
  SfFigure *figure = sf_figure_new (x_label, count == 1 ? only_name : y_label);
  guint rows = sf_table_count_rows (table), stride = 1 + rows / MOST_POINTS,
        curves = MIN (count, MOST_CURVES);

  for (guint k = 0; k < curves; k++) {
    guint column = first + k * count / curves;
    g_autofree char *label = sf_name_markup (table->columns->pdata[column]);
    SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, sf_style_nth (k),
                                      table->columns->pdata[column], count > 1 ? label : NULL);

    for (guint row = 0; row < rows; row += stride)
      sf_series_add (series, sf_table_get (table, row, 0)->number,
                     sf_table_get (table, row, column)->number);
  }
  return figure;
}
