#include "figure/scene.h"

/* How far from the middle a place is still drawn, where the walls are at 1. A flat scene only
 * allows for rounding. */
#define SPACE_LIMIT 1.03
#define FLAT_LIMIT (1 + 1e-9)

/* A dash with its gap, in the same units; the share of the dash; and the pieces that it is cut in.
 */
#define DASH_PERIOD 0.09
#define DASH_SHARE 0.7
#define PIECES_PER_PERIOD 8

/* Every so many rows and columns of a surface get a line. */
#define MESH_SPACING 2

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

SfScene *
sf_scene_copy (const SfScene *self)
{
  SfScene *copy = sf_scene_new ();

  for (guint k = 0; k < self->n_axes; k++) {
    copy->axes[k] = self->axes[k];
    copy->axes[k].label = g_strdup (self->axes[k].label);
  }
  copy->n_axes = self->n_axes;
  copy->camera = self->camera;
  copy->cloud = self->cloud ? g_bytes_ref (self->cloud) : NULL;
  sf_scene_add_all (copy, self);
  return copy;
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
sf_scene_add_part (SfScene *self, SfPartKind kind, SfStyle style, const char *name)
{
  SfPart *part = g_atomic_rc_box_new (SfPart);

  *part = (SfPart){ .kind = kind,
                    .style = style,
                    .name = g_intern_string (name),
                    .places = g_array_new (FALSE, FALSE, sizeof (SfPlace3)) };
  g_ptr_array_add (self->parts, part);
  return part;
}

void
sf_scene_add_all (SfScene *self, const SfScene *other)
{
  for (guint k = 0; k < other->parts->len; k++)
    g_ptr_array_add (self->parts, g_atomic_rc_box_acquire (other->parts->pdata[k]));
}

SfPlace3
sf_scene_to_box (const SfScene *self, SfPlace3 place)
{
  SfPlace3 unit = { 0 };

  for (guint k = 0; k < MIN (self->n_axes, 3); k++) {
    SfRange range = self->axes[k].range;

    unit.at[k] = 2 * (place.at[k] - range.low) / (range.high - range.low) - 1;
    if (!(fabs (unit.at[k]) <= (self->n_axes == 3 ? SPACE_LIMIT : FLAT_LIMIT)))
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
    guint pieces = length > 0 ? (guint) ceil (PIECES_PER_PERIOD * length / DASH_PERIOD) : 0;

    if (isnan (length))
      g_array_append_val (dashes, gap);
    for (guint k = 0; k < pieces; k++) {
      double s = (double) k / pieces;
      SfPlace3 place = { { a[0] + s * (b[0] - a[0]), a[1] + s * (b[1] - a[1]),
                           a[2] + s * (b[2] - a[2]) } };

      g_array_append_vals (dashes, fmod (travelled / DASH_PERIOD, 1) < DASH_SHARE ? &place : &gap,
                           1);
      travelled += length / pieces;
    }
  }
  return g_array_append_val (dashes, gap);
}

/* Adds `count` places of a part that are `stride` apart, and a break. */
static void
trace_line (const SfScene *self, const SfPart *part, guint first, guint stride, guint count,
            GArray *out)
{
  SfPlace3 gap = { { NAN, NAN, NAN } };

  for (guint i = 0; i < count; i++) {
    SfPlace3 place =
        sf_scene_to_box (self, g_array_index (part->places, SfPlace3, first + i * stride));

    g_array_append_val (out, place);
  }
  g_array_append_val (out, gap);
}

GArray *
sf_scene_trace (const SfScene *self, const SfPart *part)
{
  GArray *places = g_array_new (FALSE, FALSE, sizeof (SfPlace3));

  if (part->kind != SF_PART_SURFACE) {
    trace_line (self, part, 0, 1, part->places->len, places);
    if (part->kind == SF_PART_LINE && part->style.dash != SF_DASH_SOLID)
      return cut_dashes (places);
    return places;
  }
  g_return_val_if_fail (part->columns > 0, places);

  guint rows = part->places->len / part->columns;

  for (guint row = 0; row < rows; row += MESH_SPACING)
    trace_line (self, part, row * part->columns, 1, part->columns, places);
  for (guint column = 0; column < part->columns; column += MESH_SPACING)
    trace_line (self, part, column, part->columns, rows, places);
  return places;
}
