#include "figure/description.h"

#include "base/number.h"
#include "base/typeset.h"
#include "figure/scene.h"

#define MOST_PARTS 24

static char *
describe_series (const SfSeries *series)
{
  const char *name = series->explanation ? series->explanation : series->text;

  if (series->kind == SF_SERIES_MARK && name)
    return g_strdup_printf (_ ("%s at about %s, %s"), name,
                            sf_number_markup (sf_series_at (series, 0).x, 2).text,
                            sf_number_markup (sf_series_at (series, 0).y, 2).text);
  if (series->text)
    return g_strdup (series->text);
  return sf_series_is_in_legend (series) ? g_strdup (series->label) : NULL;
}

char *
sf_figure_describe (const SfFigure *figure)
{
  g_autoptr (GString) markup = g_string_new (NULL);

  if (figure->scene && figure->scene->n_axes == 3)
    g_string_printf (markup, _ ("%s, %s and %s in space."), figure->x.label, figure->y.label,
                     figure->scene->axes[2].label);
  else
    g_string_printf (markup, _ ("%s against %s."), figure->y.label, figure->x.label);
  for (guint k = 0, count = 0; k < figure->series->len && count < MOST_PARTS; k++) {
    g_autofree char *part = describe_series (figure->series->pdata[k]);

    if (!part)
      continue;
    g_string_append_printf (markup, " %s.", part);
    count++;
  }
  return sf_markup_to_text (markup->str);
}
