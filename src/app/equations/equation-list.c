#include "app/equations/equation-list.h"

#include "app/equations/equation-row.h"
#include "app/equations/math-layout.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"

/* In sizes of the type. With it, a window of 700 pixels still shows the lifting and some sliders.
 */
#define FOLDED_HEIGHT 11.0

/* No more rows than these fit that height. */
#define MOST_FOLDED 10

/* More would take too long to lay out after each key. */
#define MOST_UNFOLDED 300

/* The width that is asked for where none is given, in pixels. */
#define USUAL_WIDTH 256

typedef struct {
  guint n_rows;
  int height_of_rows;
  int height_of_more; /* 0 if the button is not needed */
} Arrangement;

struct _SfEquationList {
  GtkWidget parent_instance;
  SfSessionEquations *equations;
  GPtrArray *rows; /* SfEquationRow */
  GtkWidget *more;
  gboolean is_unfolded;

  /* The layout of the rows that are shown, or NULL; and the width and the state of the font that it
   * is for. */
  GPtrArray *boxes;
  Arrangement arrangement;
  int width;
  guint font_serial;
};

G_DEFINE_FINAL_TYPE (SfEquationList, sf_equation_list, GTK_TYPE_WIDGET)

static guint edit_signal;

static SfEquation *const *
get_equations (SfEquationList *self, guint *count)
{
  return sf_session_equations_get (self->equations, SF_SOURCE_MODEL, count);
}

static SfEquation *const *
find_equation (SfEquationList *self, GtkWidget *row)
{
  guint index, count;

  return g_ptr_array_find (self->rows, row, &index) ? get_equations (self, &count) + index : NULL;
}

static void
on_row_clicked (SfEquationList *self, GtkWidget *row)
{
  g_signal_emit (self, edit_signal, 0, (*find_equation (self, row))->line);
}

static void
copy (SfEquationList *self, SfEquation *const *equations, guint count)
{
  if (sf_session_equations_are_outdated (self->equations) || count == 0) {
    sf_show_toast (self, _ ("The model has a mistake. Mend it, and copy again."));
    return;
  }

  g_autofree char *latex = sf_equations_to_latex (equations, count);

  gdk_clipboard_set_text (gtk_widget_get_clipboard (GTK_WIDGET (self)), latex);
  sf_show_toast (self, count == 1 ? _ ("The equation was copied as LaTeX.")
                                  : _ ("The equations were copied as LaTeX."));
}

void
sf_equation_list_copy (SfEquationList *self)
{
  guint count;
  SfEquation *const *equations = get_equations (self, &count);

  copy (self, equations, count);
}

static void
copy_focused (GtkWidget *widget, const char *action, GVariant *parameter)
{
  SfEquationList *self = SF_EQUATION_LIST (widget);
  SfEquation *const *equation = find_equation (self, gtk_widget_get_focus_child (widget));

  if (equation)
    copy (self, equation, 1);
}

static void
label_more (SfEquationList *self, guint count)
{
  g_autofree char *all =
      g_strdup_printf (count > MOST_UNFOLDED ? _ ("Show the First %u") : _ ("Show All %u"),
                       MIN (count, MOST_UNFOLDED));

  gtk_button_set_label (GTK_BUTTON (self->more), self->is_unfolded ? _ ("Show Fewer") : all);
}

/* Rows are used again, so that the focus stays. */
static void
update_rows (SfEquationList *self)
{
  guint count;
  SfEquation *const *equations = get_equations (self, &count);
  guint n_rows = MIN (count, self->is_unfolded ? MOST_UNFOLDED : MOST_FOLDED);

  g_clear_pointer (&self->boxes, g_ptr_array_unref);
  while (self->rows->len > n_rows)
    gtk_widget_unparent (g_ptr_array_steal_index (self->rows, self->rows->len - 1));
  while (self->rows->len < n_rows) {
    GtkWidget *row = g_object_new (SF_TYPE_EQUATION_ROW, NULL);

    g_signal_connect_object (row, "clicked", G_CALLBACK (on_row_clicked), self, G_CONNECT_SWAPPED);
    gtk_widget_insert_before (row, GTK_WIDGET (self), self->more);
    g_ptr_array_add (self->rows, row);
  }
  for (guint k = 0; k < n_rows; k++)
    sf_accessibility_set_name (self->rows->pdata[k], equations[k]->text);
  label_more (self, count);
  if (sf_session_equations_are_outdated (self->equations))
    gtk_widget_add_css_class (GTK_WIDGET (self), "outdated");
  else
    gtk_widget_remove_css_class (GTK_WIDGET (self), "outdated");
  gtk_widget_set_visible (GTK_WIDGET (self), count > 0);
  gtk_widget_queue_resize (GTK_WIDGET (self));
}

static void
toggle_folding (SfEquationList *self)
{
  self->is_unfolded = !self->is_unfolded;
  update_rows (self);
}

void
sf_equation_list_fold (SfEquationList *self)
{
  if (self->is_unfolded)
    toggle_folding (self);
}

void
sf_equation_list_bind (SfEquationList *self, SfSessionEquations *equations)
{
  self->equations = g_object_ref (equations);
  g_signal_connect_object (equations, "changed", G_CALLBACK (update_rows), self, G_CONNECT_SWAPPED);
  update_rows (self);
}

static int
get_row_height (SfEquationList *self, guint index)
{
  return sf_equation_row_get_height (self->boxes->pdata[index], self->width);
}

static void
lay_out (SfEquationList *self, guint n_rows)
{
  PangoContext *context = gtk_widget_get_pango_context (GTK_WIDGET (self));
  guint count;

  g_clear_pointer (&self->boxes, g_ptr_array_unref);
  self->boxes = sf_math_lay_out (context, sf_math_get_font_size (context),
                                 sf_equation_row_get_room (self->width),
                                 get_equations (self, &count), n_rows);
  self->arrangement.n_rows = n_rows;
  self->arrangement.height_of_rows = 0;
  for (guint k = 0; k < n_rows; k++)
    self->arrangement.height_of_rows += get_row_height (self, k);
}

/* The first equation is always shown, however high it is. */
static Arrangement
arrange (SfEquationList *self, int width)
{
  PangoContext *context = gtk_widget_get_pango_context (GTK_WIDGET (self));
  double limit = FOLDED_HEIGHT * sf_math_get_font_size (context);
  Arrangement *out = &self->arrangement;
  guint count;

  if (self->boxes && width == self->width &&
      pango_context_get_serial (context) == self->font_serial)
    return *out;
  self->width = width;
  self->font_serial = pango_context_get_serial (context);
  get_equations (self, &count);
  lay_out (self, self->rows->len);
  out->height_of_more = 0;
  if (count <= 1 || (out->n_rows == count && out->height_of_rows <= limit))
    return *out;
  gtk_widget_measure (self->more, GTK_ORIENTATION_VERTICAL, -1, &out->height_of_more, NULL, NULL,
                      NULL);
  if (self->is_unfolded)
    return *out;
  while (out->n_rows > 1 && out->height_of_rows + out->height_of_more > limit)
    out->height_of_rows -= get_row_height (self, --out->n_rows);

  /* Once more, so that they are not aligned with rows that are hidden. */
  lay_out (self, out->n_rows);
  return *out;
}

static void
sf_equation_list_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                          int *natural, int *minimum_baseline, int *natural_baseline)
{
  SfEquationList *self = SF_EQUATION_LIST (widget);

  if (orientation == GTK_ORIENTATION_HORIZONTAL) {
    gtk_widget_measure (self->more, orientation, -1, minimum, natural, NULL, NULL);
    return;
  }

  Arrangement arrangement = arrange (self, for_size > 0 ? for_size : USUAL_WIDTH);

  *natural = arrangement.height_of_rows + arrangement.height_of_more;
  *minimum = for_size > 0 ? *natural : 0;
}

static void
place_child (GtkWidget *child, gboolean is_shown, const GtkAllocation *place)
{
  gtk_widget_set_child_visible (child, is_shown);
  if (!is_shown)
    return;

  /* GTK insists that a widget is measured before it is given a place. */
  gtk_widget_measure (child, GTK_ORIENTATION_HORIZONTAL, -1, NULL, NULL, NULL, NULL);
  gtk_widget_size_allocate (child, place, -1);
}

static void
sf_equation_list_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  SfEquationList *self = SF_EQUATION_LIST (widget);
  Arrangement arrangement = arrange (self, width);
  GtkAllocation place = { .width = width };

  for (guint k = 0; k < self->rows->len; k++) {
    if (k < arrangement.n_rows) {
      place.y += place.height;
      place.height = get_row_height (self, k);
      sf_equation_row_set_box (self->rows->pdata[k], self->boxes, k);
    }
    place_child (self->rows->pdata[k], k < arrangement.n_rows, &place);
  }
  place_child (
      self->more, arrangement.height_of_more > 0,
      &(GtkAllocation){ 0, arrangement.height_of_rows, width, arrangement.height_of_more });
}

static GtkSizeRequestMode
sf_equation_list_get_request_mode (GtkWidget *widget)
{
  return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

/* All rows together are one stop of Tab, and the arrow keys move among them. */
static gboolean
sf_equation_list_focus (GtkWidget *widget, GtkDirectionType direction)
{
  SfEquationList *self = SF_EQUATION_LIST (widget);

  if (!SF_IS_EQUATION_ROW (gtk_widget_get_focus_child (widget)) ||
      (direction != GTK_DIR_TAB_FORWARD && direction != GTK_DIR_TAB_BACKWARD))
    return GTK_WIDGET_CLASS (sf_equation_list_parent_class)->focus (widget, direction);
  return direction == GTK_DIR_TAB_FORWARD && gtk_widget_get_child_visible (self->more) &&
         gtk_widget_grab_focus (self->more);
}

static void
sf_equation_list_dispose (GObject *object)
{
  SfEquationList *self = SF_EQUATION_LIST (object);

  if (self->equations)
    g_signal_handlers_disconnect_by_data (self->equations, self);
  sf_widget_unparent_children (GTK_WIDGET (self));
  g_clear_object (&self->equations);
  g_clear_pointer (&self->rows, g_ptr_array_unref);
  g_clear_pointer (&self->boxes, g_ptr_array_unref);
  G_OBJECT_CLASS (sf_equation_list_parent_class)->dispose (object);
}

static void
sf_equation_list_class_init (SfEquationListClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_equation_list_dispose;
  widget_class->measure = sf_equation_list_measure;
  widget_class->size_allocate = sf_equation_list_size_allocate;
  widget_class->get_request_mode = sf_equation_list_get_request_mode;
  widget_class->focus = sf_equation_list_focus;
  gtk_widget_class_set_css_name (widget_class, "equationlist");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
  gtk_widget_class_install_action (widget_class, "equation.copy", NULL, copy_focused);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_c, GDK_CONTROL_MASK, "equation.copy",
                                       NULL);
  edit_signal = g_signal_new ("edit", SF_TYPE_EQUATION_LIST, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                              G_TYPE_NONE, 1, G_TYPE_INT);
}

static void
sf_equation_list_init (SfEquationList *self)
{
  self->rows = g_ptr_array_new ();
  self->more = gtk_button_new ();
  gtk_widget_add_css_class (self->more, "flat");
  gtk_widget_add_css_class (self->more, "more");
  gtk_widget_set_name (self->more, "more-equations");
  gtk_widget_set_parent (self->more, GTK_WIDGET (self));
  g_signal_connect_object (self->more, "clicked", G_CALLBACK (toggle_folding), self,
                           G_CONNECT_SWAPPED);
  sf_accessibility_set_name (self, _ ("Equations"));
}
