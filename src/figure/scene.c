#include "figure/scene.h"

#define OVERHANG 1.03
#define DASH_PERIOD 0.09

static void
part_clear (gpointer part)
{
  g_array_unref (((SfPart *) part)->places);
}

static void
part_unref (gpointer part)
{
  g_atomic_rc_box_release_full (part, part_clear);
}

SfScene *
sf_scene_new (void)
{
  SfScene *self = g_new0 (SfScene, 1);

  self->parts = g_ptr_array_new_with_free_func (part_unref);
  return self;
}

void
sf_scene_free (SfScene *self)
{
  for (int k = 0; k < 3; k++)
    g_free (self->axes[k].label);
  g_ptr_array_unref (self->parts);
  g_clear_pointer (&self->cloud, g_bytes_unref);
  g_free (self);
}

SfPart *
sf_figure_add_part (SfFigure *figure, SfPartKind kind, SfStyle style, const char *name,
                    const char *label)
{
  SfPart *part = g_atomic_rc_box_new (SfPart);

  *part = (SfPart){ kind, style, g_intern_string (name), 0,
                    g_array_new (FALSE, FALSE, sizeof (SfPlace3)) };
  g_ptr_array_add (figure->scene->parts, part);
  sf_figure_add (figure, kind == SF_PART_SURFACE ? SF_SERIES_BAND : SF_SERIES_LINE, style, name,
                 label)
      ->is_remark = TRUE;
  return part;
}

void
sf_figure_add_scene (SfFigure *figure, const SfFigure *other)
{
  sf_figure_add_all (figure, other);
  for (guint k = 0; k < other->scene->parts->len; k++)
    g_ptr_array_add (figure->scene->parts, g_atomic_rc_box_acquire (other->scene->parts->pdata[k]));
}

SfPlace3
sf_scene_to_box (const SfScene *self, SfPlace3 place)
{
  SfPlace3 unit = { 0 };

  for (guint k = 0; k < MIN (self->n_axes, 3); k++) {
    SfRange range = self->axes[k].range;

    unit.at[k] = 2 * (place.at[k] - range.low) / (range.high - range.low) - 1;
    if (!(fabs (unit.at[k]) <= (self->n_axes == 3 ? OVERHANG : 1 + 1e-9)))
      return (SfPlace3){ { NAN, NAN, NAN } };
  }
  return unit;
}

void
sf_scene_tabulate (const SfScene *self, SfTable *table)
{
  sf_table_add_column (table, "series");
  for (guint k = 0; k < self->n_axes; k++)
    sf_table_add_column (table, "%s", self->axes[k].variable);
  for (guint k = 0; k < self->parts->len; k++) {
    const SfPart *part = self->parts->pdata[k];

    for (guint i = 0; i < part->places->len; i++) {
      sf_table_add_text (table, part->name);
      sf_table_add_numbers (table, g_array_index (part->places, SfPlace3, i).at, self->n_axes);
    }
  }
}

/* Takes over the line. The dashes lie in space, so that they are the same whatever draws them. */
static GArray *
cut_dashes (GArray *line)
{
  g_autoptr (GArray) whole = line;
  GArray *dashes = g_array_new (FALSE, FALSE, sizeof (SfPlace3));
  const SfPlace3 *places = (const void *) whole->data, gap = { { NAN, NAN, NAN } };
  double travelled = 0;

  for (guint i = 0; i + 1 < whole->len; i++) {
    const double *a = places[i].at, *b = places[i + 1].at;
    double length = hypot (hypot (b[0] - a[0], b[1] - a[1]), b[2] - a[2]);
    guint pieces = length > 0 ? (guint) ceil (8 * length / DASH_PERIOD) : 0;

    if (isnan (length))
      g_array_append_val (dashes, gap);
    for (guint k = 0; k < pieces; k++) {
      double s = (double) k / pieces;
      SfPlace3 place = { { a[0] + s * (b[0] - a[0]), a[1] + s * (b[1] - a[1]),
                           a[2] + s * (b[2] - a[2]) } };

      g_array_append_vals (dashes, fmod (travelled / DASH_PERIOD, 1) < 0.7 ? &place : &gap, 1);
      travelled += length / pieces;
    }
  }
  return g_array_append_val (dashes, gap);
}

GArray *
sf_scene_trace (const SfScene *self, const SfPart *part)
{
  GArray *places = g_array_new (FALSE, FALSE, sizeof (SfPlace3));
  gboolean is_mesh = part->kind == SF_PART_SURFACE;
  guint columns = is_mesh ? part->columns : part->places->len,
        rows = is_mesh ? part->places->len / columns : 1;

  for (int across = 0; across <= is_mesh; across++)
    for (guint line = 0, length = across ? rows : columns; line < (across ? columns : rows);
         line += 2)
      for (guint i = 0; i <= length; i++) {
        SfPlace3 place = i < length
                             ? sf_scene_to_box (self, g_array_index (part->places, SfPlace3,
                                                                     across ? i * columns + line
                                                                            : line * columns + i))
                             : (SfPlace3){ { NAN, NAN, NAN } };

        g_array_append_val (places, place);
      }
  return part->kind == SF_PART_LINE && part->style.dash != SF_DASH_SOLID ? cut_dashes (places)
                                                                         : places;
}
