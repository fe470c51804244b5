#include "app/equations/equation-columns.h"

/* In sizes of the type. */
#define COLUMN_GAP 1.8
#define ROW_GAP 0.35

/* The ratio of one size, or one height, to the next that is tried. */
#define STEP 0.96

/* The share of its size that the model's type must keep for the lifting to be shown too. */
#define NEARLY_AS_LARGE 0.9

typedef struct {
  const SfEquationBoxes *layout;
  SfColumnRoom room;
  double em;
  SfSourcePart n_parts;
  guint n_of_model;
  gboolean parts_definitions; /* they start a column of their own */
} Choice;

typedef struct {
  SfEquationColumns out;
  guint first; /* item of the present column */
  double y;
} Filler;

static double
measure_part (const Choice *choice, SfSourcePart part)
{
  const GPtrArray *boxes = choice->layout->boxes[part];
  double height = choice->room.heading_height;

  for (guint k = 0; k < boxes->len; k++)
    height += sf_math_box_get_height (boxes->pdata[k]) * choice->em / choice->layout->em +
              (k > 0 ? ROW_GAP * choice->em : 0);
  return height;
}

/* Equations are indented for their = to align, also with those of other columns. What all of this
 * column have of that is taken off. */
static void
close_column (Filler *self, double em)
{
  SfEquationColumns *out = &self->out;
  double left = out->n_columns > 0 ? out->width + COLUMN_GAP * em : 0, blank = INFINITY;

  for (guint k = self->first; k < out->items->len; k++)
    if (g_array_index (out->items, SfColumnItem, k).box)
      blank = fmin (blank, sf_math_box_get_blank (g_array_index (out->items, SfColumnItem, k).box));
  for (guint k = self->first; k < out->items->len; k++) {
    SfColumnItem *item = &g_array_index (out->items, SfColumnItem, k);

    item->x = item->box ? left - out->scale * blank : left;
    if (item->box)
      out->width = fmax (out->width, item->x + out->scale * item->box->width);
  }
  out->n_columns++;
  self->first = out->items->len;
  self->y = 0;
}

static void
add_part (Filler *self, const Choice *choice, SfSourcePart part, guint count)
{
  g_array_append_vals (self->out.items, &(SfColumnItem){ .part = part, .y = self->y }, 1);
  self->y += choice->room.heading_height;
  for (guint k = 0; k < count; k++) {
    const SfMathBox *box = choice->layout->boxes[part]->pdata[k];
    double height = self->out.scale * sf_math_box_get_height (box);
    gboolean is_first_definition = part == SF_SOURCE_MODEL && k == choice->layout->n_of_motion;

    if (k > 0 && (self->y + height > choice->room.height ||
                  (is_first_definition && choice->parts_definitions))) {
      close_column (self, choice->em);
      self->y = choice->room.heading_height;
    }
    g_array_append_vals (self->out.items, &(SfColumnItem){ .box = box, .part = part, .y = self->y },
                         1);
    self->out.height = fmax (self->out.height, self->y + height);
    self->y += height + ROW_GAP * choice->em;
  }
}

/* Fills one column after the other. The lifting starts a new one, and the restriction does unless
 * all of it fits below. */
static SfEquationColumns
fill (const Choice *choice)
{
  Filler self = { .out = { .items = g_array_new (FALSE, FALSE, sizeof (SfColumnItem)),
                           .scale = choice->em / choice->layout->em,
                           .n_of_model = choice->n_of_model } };

  for (SfSourcePart part = 0; part < choice->n_parts; part++) {
    guint count = part == SF_SOURCE_MODEL ? choice->n_of_model : choice->layout->boxes[part]->len;

    if (count == 0)
      continue;
    if (part == SF_SOURCE_LIFTING || (part == SF_SOURCE_RESTRICTION &&
                                      self.y + measure_part (choice, part) > choice->room.height))
      close_column (&self, choice->em);
    add_part (&self, choice, part, count);
  }
  close_column (&self, choice->em);
  return self.out;
}

/* 0 if they do not fit the room. */
static guint
count_columns (const Choice *choice)
{
  SfEquationColumns columns = fill (choice);

  g_array_unref (columns.items);
  return columns.width <= choice->room.width && columns.height <= choice->room.height
             ? columns.n_columns
             : 0;
}

/* Of equal choices, that with the earlier layout wins. Its size is 0 if none fits. */
static Choice
find_largest (const SfEquationBoxes *layouts, guint n_layouts, Choice choice)
{
  for (choice.em = choice.room.greatest_em; choice.em >= choice.room.least_em; choice.em *= STEP)
    for (choice.layout = layouts; choice.layout < layouts + n_layouts; choice.layout++)
      if (count_columns (&choice) > 0)
        return choice;
  choice.layout = layouts;
  choice.em = 0;
  return choice;
}

SfEquationColumns
sf_equation_columns_arrange (const SfEquationBoxes *layouts, guint n_layouts, SfColumnRoom room)
{
  g_return_val_if_fail (n_layouts > 0 && room.least_em > 0, (SfEquationColumns){ 0 });

  Choice wish = { .room = room,
                  .n_parts = SF_N_SOURCE_PARTS,
                  .n_of_model = layouts->boxes[SF_SOURCE_MODEL]->len };
  Choice whole = find_largest (layouts, n_layouts, wish);

  wish.n_parts = SF_SOURCE_MODEL + 1;

  Choice best = find_largest (layouts, n_layouts, wish);

  if (whole.em > 0 && whole.em >= fmin (room.ample_em, NEARLY_AS_LARGE * best.em))
    best = whole;
  while (best.em == 0 && wish.n_of_model > 0) {
    wish.n_of_model--;
    best = find_largest (layouts, n_layouts, wish);
  }

  Choice parted = best;

  parted.parts_definitions = TRUE;
  if (count_columns (&parted) > 0)
    best = parted;

  /* Columns of even height leave more to the plots. */
  guint n_columns = count_columns (&best);

  for (Choice lower = best; best.n_of_model > 0 && count_columns (&lower) == n_columns;
       lower.room.height *= STEP)
    best = lower;
  return fill (&best);
}
