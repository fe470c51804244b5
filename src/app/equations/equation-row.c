#include "app/equations/equation-row.h"

/* In pixels. The text of an editor starts as far in. */
#define SIDE_PADDING 8
#define TOP_PADDING 3

struct _SfEquationRow {
  GtkButton parent_instance;
  GPtrArray *boxes;
  const SfMathBox *box; /* one of those */
};

G_DEFINE_FINAL_TYPE (SfEquationRow, sf_equation_row, GTK_TYPE_BUTTON)

void
sf_equation_row_set_box (SfEquationRow *self, GPtrArray *boxes, guint index)
{
  g_return_if_fail (index < boxes->len);

  g_ptr_array_ref (boxes);
  g_clear_pointer (&self->boxes, g_ptr_array_unref);
  self->boxes = boxes;
  self->box = boxes->pdata[index];
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

double
sf_equation_row_get_room (int width)
{
  return MAX (width - 2 * SIDE_PADDING, 1);
}

static double
get_scale (const SfMathBox *box, int width)
{
  return fmin (sf_equation_row_get_room (width) / box->width, 1);
}

int
sf_equation_row_get_height (const SfMathBox *box, int width)
{
  return (int) ceil (get_scale (box, width) * sf_math_box_get_height (box)) + 2 * TOP_PADDING;
}

static void
sf_equation_row_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  const SfMathBox *box = SF_EQUATION_ROW (widget)->box;
  GdkRGBA colour;

  gtk_style_context_get_color (gtk_widget_get_style_context (widget), &colour);
  if (box)
    sf_math_box_draw (box, snapshot, SIDE_PADDING, TOP_PADDING,
                      get_scale (box, gtk_widget_get_width (widget)), &colour);
}

static void
sf_equation_row_finalize (GObject *object)
{
  g_clear_pointer (&SF_EQUATION_ROW (object)->boxes, g_ptr_array_unref);
  G_OBJECT_CLASS (sf_equation_row_parent_class)->finalize (object);
}

static void
sf_equation_row_class_init (SfEquationRowClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_equation_row_finalize;
  GTK_WIDGET_CLASS (klass)->snapshot = sf_equation_row_snapshot;
}

static void
sf_equation_row_init (SfEquationRow *self)
{
  gtk_widget_add_css_class (GTK_WIDGET (self), "flat");
  gtk_widget_add_css_class (GTK_WIDGET (self), "equation");
  gtk_widget_set_tooltip_text (GTK_WIDGET (self), _ ("Edit this equation"));
}
