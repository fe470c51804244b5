#include "studies/methods/method-errors.h"

void
sf_method_errors_add_columns (SfTable *table, const char *abscissa)
{
  sf_table_add_column (table, "%s", abscissa);
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    sf_table_add_column (table, "%s", sf_compared_methods[k].name);
  sf_table_add_column (table, "floor");
}

void
sf_method_errors_add_cells (SfTable *table, const double *row)
{
  const double *floor = row + SF_N_COMPARED_METHODS;

  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++)
    sf_table_add_error (table, row[k], *floor);
  sf_table_add_estimates (table, floor, 1);
}

SfFigure *
sf_method_errors_new_figure (const char *x_label)
{
  SfFigure *figure = sf_figure_new (x_label, _ ("error of one step"));

  figure->y.logarithmic = TRUE;
  return figure;
}

SfSeries *
sf_method_errors_add_series (SfFigure *figure, guint index, gboolean has_markers)
{
  const SfComparedMethod *method = &sf_compared_methods[index];
  SfStyle style = method->style;

  style.marker = has_markers ? style.marker : SF_MARKER_NONE;
  return sf_figure_add (figure, SF_SERIES_LINE, style, method->name, _ (method->label));
}

/* Whether a column is empty in the first row that has a floor, so that its curve lacks a start. */
static gboolean
starts_below_floor (const SfTable *table, guint column)
{
  return sf_table_count_rows (table) > 0 && isnan (sf_table_get (table, 0, column)->number) &&
         !isnan (sf_table_get (table, 0, 1 + SF_N_COMPARED_METHODS)->number);
}

SfFigure *
sf_method_errors_plot (const SfTable *table, const char *x_label, SfSliderRange range,
                       const char *parameter)
{
  SfFigure *figure = sf_method_errors_new_figure (x_label);
  SfSeries *floor = sf_figure_add (figure, SF_SERIES_BAND, SF_STYLE (MUTED, 0, SOLID, NONE),
                                   "floor", _ ("error floor"));
  guint rows = sf_table_count_rows (table);

  figure->x.range = range.range;
  figure->x.logarithmic = range.logarithmic;
  figure->x.setting = parameter ? NULL : "tskip";
  figure->parameter = g_intern_string (parameter);
  floor->is_guide = TRUE;
  for (guint row = 0; row < rows; row++) {
    sf_series_add (floor, sf_table_get (table, row, 0)->number, DBL_MIN);
    sf_series_add (floor, sf_table_get (table, row, 0)->number,
                   sf_table_get (table, row, 1 + SF_N_COMPARED_METHODS)->number);
  }
  for (guint k = 0; k < SF_N_COMPARED_METHODS; k++) {
    SfSeries *series = sf_method_errors_add_series (
        figure, k, parameter || sf_compared_method_heals (&sf_compared_methods[k]));

    for (guint row = 0; row < rows; row++)
      if (series->points->len > 0 || !isnan (sf_table_get (table, row, 1 + k)->number))
        sf_series_add (series, sf_table_get (table, row, 0)->number,
                       sf_table_get (table, row, 1 + k)->number);
  }
  if (starts_below_floor (table, 1))
    sf_figure_add_key (figure, (SfStyle){ 0 }, "remark", _ ("errors below the floor are left out"));
  return figure;
}
