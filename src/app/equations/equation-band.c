#include "app/equations/equation-band.h"

#include "app/equations/equation-columns.h"
#include "app/equations/math-layout.h"
#include "app/widgets/accessibility.h"

/* In shares of the width, so that a slide looks the same on every projector. On one of 16:9, the
 * band takes a little over a quarter of the height at most. */
#define GREATEST_HEIGHT 0.16
#define GREATEST_TYPE (1 / 44.0)
#define AMPLE_TYPE (1 / 58.0)
#define LEAST_TYPE (1 / 80.0)

/* The boxes are laid out once, at this size in pixels, and then scaled. */
#define LAYOUT_SIZE 24.0

/* No band has room for more equations of one part. */
#define MOST_EQUATIONS 80

/* The headings, against the window's type; and the room that one takes, against its own. */
#define HEADING_SIZE 0.9
#define HEADING_HEIGHT 1.45
#define HEADING_OPACITY 0.65f

/* The widths at which equations are broken, in sizes of the type. */
static const double line_widths[] = { 44, 32, 24, 18 };

struct _SfEquationBand {
  GtkWidget parent_instance;
  SfSessionEquations *equations;
  SfEquationBoxes layouts[G_N_ELEMENTS (line_widths)];
};

G_DEFINE_FINAL_TYPE (SfEquationBand, sf_equation_band, GTK_TYPE_WIDGET)

static const char *const headings[] = { N_ ("Model"), N_ ("Lifting"), N_ ("Restriction") };

static void
drop_layouts (SfEquationBand *self)
{
  for (gsize k = 0; k < G_N_ELEMENTS (self->layouts); k++)
    for (SfSourcePart part = 0; part < SF_N_SOURCE_PARTS; part++)
      g_clear_pointer (&self->layouts[k].boxes[part], g_ptr_array_unref);
}

static void
lay_out (SfEquationBand *self, SfEquationBoxes *layout, double line_width)
{
  PangoContext *context = gtk_widget_get_pango_context (GTK_WIDGET (self));

  *layout = (SfEquationBoxes){ .em = LAYOUT_SIZE };
  for (SfSourcePart part = 0; part < SF_N_SOURCE_PARTS; part++) {
    guint count;
    SfEquation *const *equations = sf_session_equations_get (self->equations, part, &count);

    count = MIN (count, MOST_EQUATIONS);
    layout->boxes[part] =
        sf_math_lay_out (context, LAYOUT_SIZE, line_width * LAYOUT_SIZE, equations, count);
    for (guint k = 0; k < count; k++)
      layout->n_of_motion += equations[k]->kind < SF_EQUATION_DEFINITION;
  }
}

static double
get_heading_size (SfEquationBand *self)
{
  return HEADING_SIZE * sf_math_get_font_size (gtk_widget_get_pango_context (GTK_WIDGET (self)));
}

static SfEquationColumns
arrange (SfEquationBand *self, int width, double height)
{
  SfColumnRoom room = { .width = width,
                        .height = fmin (height, GREATEST_HEIGHT * width),
                        .heading_height = HEADING_HEIGHT * get_heading_size (self),
                        .least_em = LEAST_TYPE * width,
                        .ample_em = AMPLE_TYPE * width,
                        .greatest_em = GREATEST_TYPE * width };

  for (gsize k = 0; k < G_N_ELEMENTS (self->layouts); k++)
    if (!self->layouts[k].boxes[SF_SOURCE_MODEL])
      lay_out (self, &self->layouts[k], line_widths[k]);
  return sf_equation_columns_arrange (self->layouts, G_N_ELEMENTS (self->layouts), room);
}

/* It gives way where the plots would otherwise not fit the screen. */
static void
sf_equation_band_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                          int *natural, int *minimum_baseline, int *natural_baseline)
{
  *minimum = *natural = 0;
  if (orientation == GTK_ORIENTATION_HORIZONTAL || for_size <= 0)
    return;

  SfEquationColumns columns = arrange (SF_EQUATION_BAND (widget), for_size, INFINITY);

  *natural = (int) ceil (columns.height);
  g_array_unref (columns.items);
}

static GtkSizeRequestMode
sf_equation_band_get_request_mode (GtkWidget *widget)
{
  return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

/* A model that is cut short says so, or a class would take the rest for all of it. */
static char *
write_heading (SfEquationBand *self, SfSourcePart part, guint n_of_model)
{
  guint count;

  sf_session_equations_get (self->equations, part, &count);
  if (part == SF_SOURCE_MODEL && n_of_model < count)
    return g_strdup_printf (_ ("Model: %u of %u lines"), n_of_model, count);
  return g_strdup (_ (headings[part]));
}

static void
draw_heading (SfEquationBand *self, GtkSnapshot *snapshot, const char *text, double x, double y,
              GdkRGBA colour)
{
  GtkWidget *parent = gtk_widget_get_parent (GTK_WIDGET (self));
  g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (parent, text);
  PangoFontDescription *font = pango_font_description_new ();

  pango_font_description_set_weight (font, PANGO_WEIGHT_BOLD);
  pango_font_description_set_absolute_size (font, get_heading_size (self) * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  colour.alpha *= HEADING_OPACITY;
  gtk_snapshot_save (snapshot);
  gtk_snapshot_translate (snapshot, &GRAPHENE_POINT_INIT ((float) round (x), (float) round (y)));
  gtk_snapshot_append_layout (snapshot, layout, &colour);
  gtk_snapshot_restore (snapshot);
}

static void
sf_equation_band_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  SfEquationBand *self = SF_EQUATION_BAND (widget);
  int width = gtk_widget_get_width (widget);
  GdkRGBA colour;

  if (width <= 0)
    return;

  SfEquationColumns columns = arrange (self, width, INFINITY);

  if (columns.height > gtk_widget_get_height (widget)) {
    g_array_unref (columns.items);
    columns = arrange (self, width, gtk_widget_get_height (widget));
  }
  gtk_style_context_get_color (gtk_widget_get_style_context (widget), &colour);
  for (guint k = 0; k < columns.items->len; k++) {
    const SfColumnItem *item = &g_array_index (columns.items, SfColumnItem, k);
    double x = item->x + (width - columns.width) / 2;

    if (item->box)
      sf_math_box_draw (item->box, snapshot, x, item->y, columns.scale, &colour);
    else {
      g_autofree char *heading = write_heading (self, item->part, columns.n_of_model);

      draw_heading (self, snapshot, heading, x, item->y, colour);
    }
  }
  g_array_unref (columns.items);
}

static void
on_changed (SfEquationBand *self)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (SfSourcePart part = 0; part < SF_N_SOURCE_PARTS; part++) {
    guint count;
    SfEquation *const *equations = sf_session_equations_get (self->equations, part, &count);

    if (count > 0)
      g_string_append_printf (text, "%s:\n", _ (headings[part]));
    for (guint k = 0; k < MIN (count, MOST_EQUATIONS); k++)
      g_string_append_printf (text, "%s\n", equations[k]->text);
  }
  sf_accessibility_set_description (self, text->str);
  if (sf_session_equations_are_outdated (self->equations))
    gtk_widget_add_css_class (GTK_WIDGET (self), "outdated");
  else
    gtk_widget_remove_css_class (GTK_WIDGET (self), "outdated");
  drop_layouts (self);
  gtk_widget_queue_resize (GTK_WIDGET (self));
}

GtkWidget *
sf_equation_band_new (SfSessionEquations *equations)
{
  SfEquationBand *self = g_object_new (SF_TYPE_EQUATION_BAND, NULL);

  self->equations = g_object_ref (equations);
  g_signal_connect_object (equations, "changed", G_CALLBACK (on_changed), self, G_CONNECT_SWAPPED);
  on_changed (self);
  return GTK_WIDGET (self);
}

static void
sf_equation_band_finalize (GObject *object)
{
  SfEquationBand *self = SF_EQUATION_BAND (object);

  drop_layouts (self);
  g_object_unref (self->equations);
  G_OBJECT_CLASS (sf_equation_band_parent_class)->finalize (object);
}

static void
sf_equation_band_class_init (SfEquationBandClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = sf_equation_band_finalize;
  widget_class->measure = sf_equation_band_measure;
  widget_class->get_request_mode = sf_equation_band_get_request_mode;
  widget_class->snapshot = sf_equation_band_snapshot;
  gtk_widget_class_set_css_name (widget_class, "equationband");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void
sf_equation_band_init (SfEquationBand *self)
{
  sf_accessibility_set_name (self, _ ("Equations"));
}
