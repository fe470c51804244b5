#include "app/widgets/readouts.h"

#include "app/widgets/widgets.h"

#define GAP 22
#define MOST_READOUTS 8

struct _SfReadouts {
  GtkWidget parent_instance;

  /* They only grow until all numbers are taken away, so that nothing jitters. */
  int widths[MOST_READOUTS];
  int line_height; /* that they were measured at */
};

G_DEFINE_FINAL_TYPE (SfReadouts, sf_readouts, GTK_TYPE_WIDGET)

void
sf_readouts_show (SfReadouts *self, const GArray *readouts)
{
  GtkWidget *label = gtk_widget_get_first_child (GTK_WIDGET (self));
  guint count = readouts ? MIN (readouts->len, MOST_READOUTS) : 0;

  if (!readouts)
    memset (self->widths, 0, sizeof self->widths);
  for (guint i = 0; i < MOST_READOUTS; i++, label = gtk_widget_get_next_sibling (label)) {
    gtk_widget_set_visible (label, i < count);
    if (i >= count)
      continue;

    const SfReadout *readout = &g_array_index (readouts, SfReadout, i);
    g_autofree char *markup =
        g_strdup_printf ("<span alpha='65%%'>%s</span>\u2002%s", readout->label, readout->value);

    sf_label_update (GTK_LABEL (label), markup);
    sf_widget_update_tooltip (label, readout->explanation);
  }
}

static int
get_line_height (GtkWidget *widget)
{
  PangoFontMetrics *metrics =
      pango_context_get_metrics (gtk_widget_get_pango_context (widget), NULL, NULL);
  int height = PANGO_PIXELS (pango_font_metrics_get_height (metrics));

  pango_font_metrics_unref (metrics);
  return height * 3 / 2;
}

/* Finds each label's place along its line, and the number of that. Returns the count of lines. */
static int
break_lines (SfReadouts *self, int width, int *places, int *lines)
{
  GtkWidget *label = gtk_widget_get_first_child (GTK_WIDGET (self));
  int x = 0, line = 0;

  for (guint i = 0; i < MOST_READOUTS; i++, label = gtk_widget_get_next_sibling (label)) {
    int natural = 0;

    gtk_widget_measure (label, GTK_ORIENTATION_HORIZONTAL, -1, NULL, &natural, NULL, NULL);
    self->widths[i] = MAX (self->widths[i], natural);
    if (x > 0 && self->widths[i] > 0 && x + self->widths[i] > width) {
      x = 0;
      line++;
    }
    places[i] = x;
    lines[i] = line;
    x += self->widths[i] + GAP;
  }
  return line + 1;
}

static GtkSizeRequestMode
sf_readouts_get_request_mode (GtkWidget *widget)
{
  return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void
sf_readouts_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                     int *natural, int *minimum_baseline, int *natural_baseline)
{
  int places[MOST_READOUTS], lines[MOST_READOUTS];

  if (orientation == GTK_ORIENTATION_HORIZONTAL) {
    *minimum = *natural = 0;
    return;
  }

  int width = for_size < 0 ? G_MAXINT / 2 : for_size;

  *minimum = *natural =
      get_line_height (widget) * break_lines (SF_READOUTS (widget), width, places, lines);
}

static void
sf_readouts_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  SfReadouts *self = SF_READOUTS (widget);
  GtkWidget *label = gtk_widget_get_first_child (widget);
  int places[MOST_READOUTS] = { 0 }, lines[MOST_READOUTS] = { 0 },
      line_height = get_line_height (widget);

  break_lines (self, width, places, lines);

  /* A number is shown whole or not at all, and those of a line stand on one baseline. */
  for (guint i = 0; i < MOST_READOUTS; i++, label = gtk_widget_get_next_sibling (label)) {
    if (!gtk_widget_get_visible (label))
      continue;
    gtk_widget_set_child_visible (label, self->widths[i] <= width);
    gtk_widget_size_allocate (
        label, &(GtkAllocation){ places[i], line_height * lines[i], self->widths[i], line_height },
        line_height * 7 / 10);
  }
}

static void
sf_readouts_css_changed (GtkWidget *widget, GtkCssStyleChange *change)
{
  SfReadouts *self = SF_READOUTS (widget);

  GTK_WIDGET_CLASS (sf_readouts_parent_class)->css_changed (widget, change);
  if (get_line_height (widget) != self->line_height)
    memset (self->widths, 0, sizeof self->widths);
  self->line_height = get_line_height (widget);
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
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_readouts_dispose;
  widget_class->css_changed = sf_readouts_css_changed;
  widget_class->get_request_mode = sf_readouts_get_request_mode;
  widget_class->measure = sf_readouts_measure;
  widget_class->size_allocate = sf_readouts_size_allocate;
}

static void
sf_readouts_init (SfReadouts *self)
{
  gtk_widget_add_css_class (GTK_WIDGET (self), "numeric");
  for (int i = 0; i < MOST_READOUTS; i++)
    gtk_widget_set_parent (g_object_new (GTK_TYPE_LABEL, "use-markup", TRUE, "selectable", TRUE,
                                         "xalign", 0.0, "valign", GTK_ALIGN_BASELINE, "visible",
                                         FALSE, NULL),
                           GTK_WIDGET (self));
}
