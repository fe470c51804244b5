#include "studies/state-plot.h"

#include "base/names.h"
#include "base/number.h"

#define MOST_ARRAYS 6

static void
array_free (gpointer data)
{
  SfArray *self = data;

  g_free (self->stem);
  g_array_unref (self->members);
  g_array_unref (self->numbers);
  g_free (self);
}

static void
add_member (GPtrArray *arrays, const char *name, gsize length, guint member, double number)
{
  SfArray *array = NULL;

  for (guint k = 0; k < arrays->len && !array; k++) {
    SfArray *other = arrays->pdata[k];

    array =
        strlen (other->stem) == length && strncmp (other->stem, name, length) == 0 ? other : NULL;
  }
  if (!array) {
    array = g_new (SfArray, 1);
    *array = (SfArray){ g_strndup (name, length), g_array_new (FALSE, FALSE, sizeof (guint)),
                        g_array_new (FALSE, FALSE, sizeof (double)) };
    g_ptr_array_add (arrays, array);
  }

  guint place = array->numbers->len;

  while (place > 0 && g_array_index (array->numbers, double, place - 1) > number)
    place--;
  g_array_insert_val (array->members, place, member);
  g_array_insert_val (array->numbers, place, number);
}

GPtrArray *
sf_find_arrays (const SfQuantities *quantities)
{
  GPtrArray *arrays = g_ptr_array_new_with_free_func (array_free);

  for (guint i = 0; i < quantities->n; i++) {
    const char *name = quantities->names[i];
    gsize length = strlen (name);

    while (length > 0 && g_ascii_isdigit (name[length - 1]))
      length--;
    if (name[length])
      add_member (arrays, name, length, i, g_ascii_strtod (name + length, NULL));
  }
  for (guint k = arrays->len; k-- > 0;)
    if (((SfArray *) arrays->pdata[k])->members->len < 3)
      g_ptr_array_remove_index (arrays, k);
  for (guint i = 0, count = arrays->len; count == 0 && i < quantities->n; i++)
    add_member (arrays, "", 0, i, i + 1);
  return arrays;
}

SfSeries *
sf_figure_add_profile (SfFigure *figure, const SfArray *array, const double *values, SfStyle style,
                       const char *name, const char *label)
{
  SfSeries *series = sf_figure_add (figure, SF_SERIES_LINE, style, name, label);

  for (guint i = 0; i < array->members->len; i++)
    sf_series_add (series, g_array_index (array->numbers, double, i),
                   values[g_array_index (array->members, guint, i)]);
  return series;
}

SfFigure *
sf_plot_values (const SfQuantities *quantities, const double *values)
{
  SfFigure *figure = sf_figure_new (_ ("index"), _ ("value after healing"));
  g_autoptr (GPtrArray) arrays =
      quantities->n >= SF_MANY_STATES ? sf_find_arrays (quantities) : NULL;
  SfRange heights = { 0 };

  for (guint k = 0; arrays && k < MIN (arrays->len, MOST_ARRAYS); k++) {
    const SfArray *array = arrays->pdata[k];
    g_autofree char *label = sf_name_markup (array->stem);

    sf_figure_add_profile (figure, array, values, sf_style_nth (k), array->stem,
                           *label ? label : NULL);
  }
  for (guint i = 0; !arrays && i < quantities->n; i++) {
    double value = fabs (values[i]) < 1e-10 ? 0 : values[i];
    g_autofree char *name = sf_name_markup (quantities->names[i]);
    g_autofree char *text = g_strdup_printf ("%s = %s", name, sf_number_markup (value, 4).text);

    figure->x.range = (SfRange){ 0, quantities->n + 1 };
    /* Stems from zero keep the scale from magnifying a difference that means nothing. */
    SfSeries *stem =
        sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1.6, SOLID, NONE), "stem", NULL);

    sf_series_add (stem, i + 1, 0);
    sf_series_add (stem, i + 1, value);
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (BLUE, 0, SOLID, CIRCLE),
                        quantities->names[i], text, (SfPoint){ i + 1, value });
    heights = sf_range_include (heights, value);
  }

  /* The labels need room beyond the stems. */
  double room = 0.2 * (heights.high - heights.low);

  figure->y.range = (SfRange){ heights.low - room, heights.high + room };
  return figure;
}
