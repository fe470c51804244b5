#include "figure/figure.h"

#include "base/number.h"

/* Of the least-squares step that follows a drag, relative to the trace of JJᵀ. It must be far above
 * rounding, for a J of rank one, and too small to hold the handle back by a pixel. */
#define DRAG_DAMPING 1e-6

/* A dragged coordinate is rounded to a step that moves the handle by this many pixels, or by up to
 * 2.5 times as many: still less than one. */
#define DRAG_RESOLUTION 0.3

/* Curves are worked out for the eye: to this share of an axis, a small part of a pixel. */
#define RESOLUTION 2e-5

static void
series_clear (gpointer data)
{
  SfSeries *self = data;

  g_free (self->label);
  g_free (self->text);
  g_free (self->explanation);
  g_array_unref (self->points);
  g_clear_pointer (&self->values, g_array_unref);
}

static void
series_unref (gpointer self)
{
  g_atomic_rc_box_release_full (self, series_clear);
}

static void
detail_clear (gpointer detail)
{
  sf_figure_unref (((SfDetail *) detail)->figure);
}

SfFigure *
sf_figure_new (const char *x_label, const char *y_label)
{
  SfFigure *self = g_atomic_rc_box_new0 (SfFigure);

  self->x.label = g_strdup (x_label);
  self->y.label = g_strdup (y_label);
  self->series = g_ptr_array_new_with_free_func (series_unref);
  self->layers = g_array_new (FALSE, FALSE, sizeof (SfLayer));
  self->details = g_array_new (FALSE, FALSE, sizeof (SfDetail));
  g_array_set_clear_func (self->details, detail_clear);
  return self;
}

SfFigure *
sf_figure_ref (SfFigure *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
figure_clear (gpointer data)
{
  SfFigure *self = data;

  g_free (self->x.label);
  g_free (self->y.label);
  g_free (self->colour.label);
  g_clear_pointer (&self->below, sf_figure_unref);
  g_ptr_array_unref (self->series);
  g_array_unref (self->layers);
  g_array_unref (self->details);
  g_clear_pointer (&self->scene, sf_scene_free);
}

void
sf_figure_unref (SfFigure *self)
{
  g_atomic_rc_box_release_full (self, figure_clear);
}

SfSeries *
sf_figure_add (SfFigure *self, SfSeriesKind kind, SfStyle style, const char *name,
               const char *label)
{
  SfSeries *series = g_atomic_rc_box_new (SfSeries);

  *series = (SfSeries){ .kind = kind,
                        .style = style,
                        .name = g_intern_string (name),
                        .label = g_strdup (label),
                        .points = g_array_new (FALSE, FALSE, sizeof (SfPoint)) };
  g_ptr_array_add (self->series, series);
  return series;
}

SfSeries *
sf_figure_add_mark (SfFigure *self, SfSeriesKind kind, SfStyle style, const char *name,
                    const char *text, SfPoint place)
{
  SfSeries *series = sf_figure_add (self, kind, style, name, NULL);

  series->text = g_strdup (text);
  sf_series_add (series, place.x, place.y);
  return series;
}

void
sf_figure_add_key (SfFigure *self, SfStyle style, const char *name, const char *label)
{
  sf_figure_add (self, SF_SERIES_LINE, style, name, label)->is_remark = TRUE;
}

void
sf_figure_add_detail (SfFigure *self, SfDetail detail)
{
  sf_figure_ref (detail.figure);
  g_array_append_val (self->details, detail);
}

void
sf_figure_add_all (SfFigure *self, const SfFigure *other)
{
  for (guint i = 0; i < other->series->len; i++)
    g_ptr_array_add (self->series, g_atomic_rc_box_acquire (other->series->pdata[i]));
  g_array_append_vals (self->layers, other->layers->data, other->layers->len);
}

SfPart *
sf_figure_add_part (SfFigure *figure, SfPartKind kind, SfStyle style, const char *name,
                    const char *label)
{
  g_return_val_if_fail (figure->scene != NULL, NULL);

  SfSeries *key = sf_figure_add (figure, kind == SF_PART_SURFACE ? SF_SERIES_BAND : SF_SERIES_LINE,
                                 style, name, label);

  key->is_remark = TRUE;
  return sf_scene_add_part (figure->scene, kind, style, name);
}

void
sf_figure_add_scene (SfFigure *figure, const SfFigure *other)
{
  g_return_if_fail (figure->scene != NULL && other->scene != NULL);

  sf_figure_add_all (figure, other);
  sf_scene_add_all (figure->scene, other->scene);
}

SfFigure *
sf_figure_copy (const SfFigure *self)
{
  SfFigure *copy = sf_figure_new (self->x.label, self->y.label), own = *copy;

  *copy = *self;
  copy->x.label = own.x.label;
  copy->y.label = own.y.label;
  copy->colour.label = g_strdup (self->colour.label);
  copy->series = own.series;
  copy->layers = own.layers;
  copy->details = own.details;
  copy->below = self->below ? sf_figure_ref (self->below) : NULL;
  copy->scene = self->scene ? sf_scene_copy (self->scene) : NULL;
  sf_figure_add_all (copy, self);
  for (guint i = 0; i < self->details->len; i++)
    sf_figure_add_detail (copy, g_array_index (self->details, SfDetail, i));
  return copy;
}

SfSeries *
sf_figure_replace_series (SfFigure *self, guint index, const char *label)
{
  SfSeries *old = self->series->pdata[index], *series = g_atomic_rc_box_dup (sizeof *old, old);

  series->label = g_strdup (label);
  series->text = g_strdup (old->text);
  series->explanation = g_strdup (old->explanation);
  g_array_ref (series->points);
  if (series->values)
    g_array_ref (series->values);
  self->series->pdata[index] = series;
  series_unref (old);
  return series;
}

gboolean
sf_figure_has_picture (const SfFigure *self)
{
  if (!self)
    return FALSE;

  guint marks = 0;

  for (guint k = 0; k < self->series->len; k++) {
    const SfSeries *series = self->series->pdata[k];
    guint finite = 0;

    for (guint i = 0; i < series->points->len && series->kind != SF_SERIES_BAND; i++)
      if (sf_point_is_finite (sf_series_at (series, i)) &&
          (series->kind == SF_SERIES_MARK ? ++marks : ++finite) == 3)
        return TRUE;
  }
  return self->scene && (self->scene->parts->len > 0 || self->scene->cloud);
}

gboolean
sf_figure_offer_layer (SfFigure *self, const SfSettings *settings, const char *name,
                       const char *label)
{
  SfLayer layer = { name, label };

  g_array_append_val (self->layers, layer);
  return !sf_list_contains (settings->hide, name);
}

/* NaN if the axis does not tell. */
static double
find_resolution (const SfAxis *axis)
{
  return sf_range_is_set (axis->range) && !axis->logarithmic
             ? RESOLUTION * (axis->range.high - axis->range.low)
             : NAN;
}

static void
tabulate_series (const SfFigure *figure, const SfSeries *series, gboolean has_colour,
                 SfTable *table)
{
  double resolutions[] = { find_resolution (&figure->x), find_resolution (&figure->y) };
  guint piece = 1;

  for (guint i = 0; i < series->points->len; i++) {
    SfPoint point = sf_series_at (series, i);
    gboolean is_direction = series->kind == SF_SERIES_ARROWS && i % 2 == 1;

    if (series->kind == SF_SERIES_ARROWS)
      piece = 1 + i / 2;
    else if (!sf_point_is_finite (point)) {
      piece++;
      continue;
    }
    sf_table_add_text (table, series->name);
    sf_table_add_input (table, piece);
    sf_table_add_uncertain_numbers (table, (double[]){ point.x, point.y },
                                    is_direction ? NULL : resolutions, 2);
    if (has_colour)
      sf_table_add_number (table, series->values ? g_array_index (series->values, double, i) : NAN);
  }
}

void
sf_figure_tabulate (const SfFigure *self, const char *x_name, const char *y_name, SfTable *table)
{
  gboolean has_colour = self->colour.label != NULL;

  sf_table_add_column (table, "series");
  sf_table_add_column (table, "piece");
  sf_table_add_column (table, "%s", x_name);
  sf_table_add_column (table, "%s", y_name);
  if (has_colour)
    sf_table_add_column (table, "colour");

  for (guint k = 0; k < self->series->len; k++)
    tabulate_series (self, self->series->pdata[k], has_colour, table);
  if (self->below)
    for (guint k = 0; k < self->below->series->len; k++)
      tabulate_series (self->below, self->below->series->pdata[k], has_colour, table);
}

void
sf_handle_drag (const SfHandle *self, SfPoint target, SfPoint pixel, double *x)
{
  SfPoint move = { (target.x - self->place.x) / pixel.x, (target.y - self->place.y) / pixel.y },
          columns[SF_MAX_COORDS];
  double xx = 0, xy = 0, yy = 0;

  g_return_if_fail (self->d <= SF_MAX_COORDS);

  for (guint k = 0; k < self->d; k++) {
    columns[k] = (SfPoint){ self->tangents[k].x / pixel.x, self->tangents[k].y / pixel.y };
    xx += columns[k].x * columns[k].x;
    xy += columns[k].x * columns[k].y;
    yy += columns[k].y * columns[k].y;
  }

  /* Jᵀ(JJᵀ + μ)⁻¹, with a little μ for the case that the handle can move along one line only. */
  double damping = DRAG_DAMPING * (xx + yy),
         determinant = (xx + damping) * (yy + damping) - xy * xy;
  SfPoint multiplier = { ((yy + damping) * move.x - xy * move.y) / determinant,
                         ((xx + damping) * move.y - xy * move.x) / determinant };

  for (guint k = 0; k < self->d; k++) {
    double moved =
        sf_round_to_step (self->x[k] + columns[k].x * multiplier.x + columns[k].y * multiplier.y,
                          sf_nice_step (DRAG_RESOLUTION / hypot (columns[k].x, columns[k].y)));

    x[k] = isfinite (moved) ? moved : self->x[k];
  }
}

void
sf_series_add (SfSeries *self, double x, double y)
{
  SfPoint point = { x, y };

  g_array_append_val (self->points, point);
}

void
sf_series_add_coloured (SfSeries *self, double x, double y, double value)
{
  if (!self->values)
    self->values = g_array_new (FALSE, TRUE, sizeof (double));
  sf_series_add (self, x, y);
  g_array_set_size (self->values, self->points->len);
  g_array_index (self->values, double, self->points->len - 1) = value;
}

void
sf_series_break (SfSeries *self)
{
  if (self->points->len > 0 && sf_point_is_finite (sf_series_at (self, self->points->len - 1)))
    sf_series_add (self, NAN, NAN);
}
