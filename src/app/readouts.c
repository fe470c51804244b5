#include "app/readouts.h"

#include "app/widgets.h"

#define GAP 22
#define MOST_READOUTS 8

struct _SfReadouts {
  GtkWidget parent_instance;
  int widths[MOST_READOUTS]; /* they only grow while the labels stay the same, so numbers do not
                                jitter */
  guint count;
};

G_DEFINE_FINAL_TYPE (SfReadouts, sf_readouts, GTK_TYPE_WIDGET)

void
sf_readouts_show (SfReadouts *self, const GArray *readouts)
{
  GtkWidget *label = gtk_widget_get_first_child (GTK_WIDGET (self));
  guint count = readouts ? MIN (readouts->len, MOST_READOUTS) : 0;

  if (count != self->count)
    memset (self->widths, 0, sizeof self->widths);
  self->count = count;
  for (guint i = 0; i < MOST_READOUTS; i++, label = gtk_widget_get_next_sibling (label)) {
    gtk_widget_set_visible (label, i < count);
    if (i >= count)
      continue;

    const SfReadout *readout = &g_array_index (readouts, SfReadout, i);
    g_autofree char *markup =
        g_strdup_printf ("<span alpha='65%%'>%s</span>\u2002%s", readout->label, readout->value);

    sf_label_update (GTK_LABEL (label), markup);
    gtk_widget_set_tooltip_markup (label, readout->explanation);
  }
}

static int
get_line_height (GtkWidget *widget)
{
  PangoFontMetrics *metrics =
      pango_context_get_metrics (gtk_widget_get_pango_context (widget), NULL, NULL);
  int height = PANGO_PIXELS (pango_font_metrics_get_height (metrics));

  pango_font_metrics_unref (metrics);
  return height;
}

static void
sf_readouts_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                     int *natural, int *minimum_baseline, int *natural_baseline)
{
  *minimum = *natural =
      orientation == GTK_ORIENTATION_VERTICAL ? get_line_height (widget) * 3 / 2 : 0;
}

static void
sf_readouts_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  SfReadouts *self = SF_READOUTS (widget);
  int naturals[MOST_READOUTS] = { 0 }, total = 0, x = 0;
  GtkWidget *label = gtk_widget_get_first_child (widget);

  for (guint i = 0; i < self->count; i++, label = gtk_widget_get_next_sibling (label)) {
    gtk_widget_measure (label, GTK_ORIENTATION_HORIZONTAL, -1, NULL, &naturals[i], NULL, NULL);
    self->widths[i] = MAX (self->widths[i], naturals[i]);
    total += self->widths[i] + GAP;
  }
  if (total - GAP > width)
    memcpy (self->widths, naturals, sizeof naturals);

  /* A number is shown whole or not at all, and all stand on one baseline. */
  label = gtk_widget_get_first_child (widget);
  for (guint i = 0; i < self->count; i++, label = gtk_widget_get_next_sibling (label)) {
    int own_height, own_baseline;

    gtk_widget_measure (label, GTK_ORIENTATION_VERTICAL, -1, NULL, &own_height, NULL,
                        &own_baseline);
    gtk_widget_set_child_visible (label, x + naturals[i] <= width);
    gtk_widget_size_allocate (
        label, &(GtkAllocation){ x, height * 7 / 10 - own_baseline, self->widths[i], own_height },
        -1);
    x += self->widths[i] + GAP;
  }
}

static void
sf_readouts_dispose (GObject *object)
{
  sf_widget_unparent_children (GTK_WIDGET (object));
  G_OBJECT_CLASS (sf_readouts_parent_class)->dispose (object);
}

static void
sf_readouts_class_init (SfReadoutsClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = sf_readouts_dispose;
  GTK_WIDGET_CLASS (klass)->measure = sf_readouts_measure;
  GTK_WIDGET_CLASS (klass)->size_allocate = sf_readouts_size_allocate;
}

static void
sf_readouts_init (SfReadouts *self)
{
  gtk_widget_add_css_class (GTK_WIDGET (self), "numeric");
  for (int i = 0; i < MOST_READOUTS; i++)
    gtk_widget_set_parent (
        g_object_new (GTK_TYPE_LABEL, "use-markup", TRUE, "xalign", 0.0, "visible", FALSE, NULL),
        GTK_WIDGET (self));
}
