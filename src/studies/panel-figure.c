#include "studies/panel-figure.h"

#include "base/names.h"
#include "base/typeset.h"
#include "document/panel-settings.h"

/* So many make a bent line look smooth. A curve that has more points does so already. */
#define BENT_PIECES 64

const char *const sf_label_keys[3] = { "xlabel", "ylabel", "zlabel" };
const char *const sf_scale_keys[2] = { "xscale", "yscale" };

SfFigure *
sf_panel_figure_add_pins (const SfFigure *figure, const GPtrArray *pins, const SfStudy *study,
                          const SfDocument *document)
{
  SfFigure *both = sf_figure_copy (figure);

  sf_pins_draw (pins, study, document, both);
  return both;
}

SfAxis *
sf_panel_figure_get_axis (const SfFigure *figure, guint index)
{
  if (figure->scene)
    return index < figure->scene->n_axes ? &figure->scene->axes[index] : NULL;
  if (index > 1)
    return NULL;
  return (SfAxis *) (index == 0 ? &figure->x : &figure->y);
}

char *
sf_panel_figure_get_legend_key (const SfFigure *figure, guint index)
{
  const SfSeries *series = figure->series->pdata[index];
  g_autofree char *name = g_strdelimit (g_strdup (series->name), "=#\" ", '_');
  guint earlier = 0;

  for (guint k = 0; k < index; k++) {
    const SfSeries *other = figure->series->pdata[k];

    earlier += other->label && other->name == series->name;
  }
  return earlier > 0 ? g_strdup_printf (SF_LEGEND_PREFIX "%s.%u", name, earlier + 1)
                     : g_strconcat (SF_LEGEND_PREFIX, name, NULL);
}

static double
interpolate (const SfAxis *axis, double from, double to, double share)
{
  return axis->logarithmic ? from * pow (to / from, share) : from + share * (to - from);
}

/* A line that is straight on the study's own scales is bent on others. Only lines whose points are
 * no results get points between. */
static void
bend_straight_lines (SfFigure *shown, const SfFigure *own)
{
  for (guint k = 0; k < own->series->len; k++) {
    const SfSeries *old = shown->series->pdata[k];

    if (old->kind != SF_SERIES_LINE || !(old->is_guide || own->is_portrait) ||
        old->style.marker != SF_MARKER_NONE || old->values || old->points->len < 2 ||
        old->points->len > BENT_PIECES)
      continue;

    SfSeries *series = sf_figure_replace_series (shown, k, old->label);
    g_autoptr (GArray) corners = g_steal_pointer (&series->points);

    series->points =
        g_array_append_vals (g_array_new (FALSE, FALSE, sizeof (SfPoint)), corners->data, 1);
    for (guint i = 1; i < corners->len; i++) {
      SfPoint a = g_array_index (corners, SfPoint, i - 1), b = g_array_index (corners, SfPoint, i);

      for (int piece = 1; piece < BENT_PIECES && sf_point_is_finite (a) && sf_point_is_finite (b);
           piece++)
        sf_series_add (series, interpolate (&own->x, a.x, b.x, (double) piece / BENT_PIECES),
                       interpolate (&own->y, a.y, b.y, (double) piece / BENT_PIECES));
      sf_series_add (series, b.x, b.y);
    }
  }
}

static void
apply_to_axis (SfFigure *figure, guint index, const SfDocument *document, const char *panel)
{
  SfAxis *axis = sf_panel_figure_get_axis (figure, index);
  const char *label = sf_panel_settings_get (document, panel, sf_label_keys[index]);
  const char *scale = figure->scene || index >= G_N_ELEMENTS (sf_scale_keys)
                          ? NULL
                          : sf_panel_settings_get (document, panel, sf_scale_keys[index]);

  if (label) {
    g_free (axis->label);
    axis->label = sf_markup_from_text (label);
  }
  if (scale)
    axis->logarithmic = sf_name_equal (scale, "log");
}

SfFigure *
sf_panel_figure_apply (const SfFigure *figure, const SfDocument *document, const char *panel)
{
  SfFigure *shown = sf_figure_copy (figure);

  for (guint k = 0; k < G_N_ELEMENTS (sf_label_keys) && sf_panel_figure_get_axis (shown, k); k++)
    apply_to_axis (shown, k, document, panel);
  if (shown->x.logarithmic != figure->x.logarithmic ||
      shown->y.logarithmic != figure->y.logarithmic)
    bend_straight_lines (shown, figure);
  for (guint k = 0; k < figure->series->len; k++) {
    if (!((const SfSeries *) figure->series->pdata[k])->label)
      continue;

    g_autofree char *key = sf_panel_figure_get_legend_key (figure, k);
    const char *text = sf_panel_settings_get (document, panel, key);
    g_autofree char *label = text && *text ? sf_markup_from_text (text) : NULL;

    if (text)
      sf_figure_replace_series (shown, k, label);
  }
  return shown;
}

const char *
sf_panel_figure_get_title (const SfDocument *document, const char *panel)
{
  const char *text = sf_panel_settings_get (document, panel, "title");
  g_autofree char *markup = text && *text ? sf_markup_from_text (text) : NULL;

  return g_intern_string (markup);
}
