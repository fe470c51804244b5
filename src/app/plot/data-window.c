#include "app/plot/data-window.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "base/typeset.h"

/* A larger table would be slow to open, and is better read as CSV. */
#define MOST_COLUMNS 40
#define MOST_ROWS 20000

/* The widths of a column come from so many of its rows. */
#define MEASURED_ROWS 200

/* Numbers line up where their whole part ends, and texts at their start. */
typedef struct {
  SfTable *table;
  double largest[MOST_COLUMNS];
  int widths[MOST_COLUMNS][2]; /* before that place and after it, in characters */
} Layout;

static void
layout_clear (gpointer layout)
{
  sf_table_unref (((Layout *) layout)->table);
}

static void
layout_unref (gpointer layout)
{
  g_rc_box_release_full (layout, layout_clear);
}

/* Markup. Sets `split` to the length of the part that stands before the column's line. */
static char *
format_cell (const Layout *layout, guint row, guint column, gsize *split)
{
  const SfCell *cell = sf_table_get (layout->table, row, column);

  *split = 0;
  if (cell->text)
    return g_markup_escape_text (cell->text, -1);

  SfNumberText number = sf_table_format_number (layout->table, cell, layout->largest[column]);

  *split = g_str_has_prefix (number.text, "−") ? strlen ("−") : 0;
  *split += strspn (number.text + *split, "0123456789");
  return g_strdup (number.text);
}

static void
measure_column (Layout *layout, guint column)
{
  guint rows = MIN (sf_table_count_rows (layout->table), MOST_ROWS);
  int *widths = layout->widths[column];

  for (guint row = 0; row < rows; row++) {
    double size = fabs (sf_table_get (layout->table, row, column)->number);

    if (isfinite (size))
      layout->largest[column] = fmax (layout->largest[column], size);
  }
  for (guint row = 0; row < rows; row += 1 + rows / MEASURED_ROWS) {
    gsize split;
    g_autofree char *markup = format_cell (layout, row, column, &split);
    g_autofree char *rest = NULL;

    pango_parse_markup (markup + split, -1, 0, NULL, &rest, NULL, NULL);
    widths[0] = MAX (widths[0], (int) g_utf8_strlen (markup, (gssize) split));
    widths[1] = MAX (widths[1], (int) g_utf8_strlen (rest, -1));
  }
}

static void
set_up_cell (GObject *factory, GtkListItem *item, gpointer column)
{
  const Layout *layout = g_object_get_data (factory, "layout");
  GtkWidget *box = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 0);

  for (int part = 0; part < 2; part++)
    gtk_box_append (GTK_BOX (box),
                    g_object_new (GTK_TYPE_LABEL, "xalign", 1.0 - part, "width-chars",
                                  layout->widths[GPOINTER_TO_UINT (column)][part], "valign",
                                  GTK_ALIGN_END, "accessible-role",
                                  GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL));
  gtk_widget_add_css_class (box, "numeric");
  gtk_list_item_set_child (item, box);
}

/* The focus goes to a row, so that has to speak for its cells. */
static void
name_row (GtkWidget *row, const Layout *layout, guint index)
{
  const GPtrArray *columns = layout->table->columns;
  g_autoptr (GString) name = g_string_new (NULL);

  for (guint k = 0; k < MIN (columns->len, MOST_COLUMNS); k++) {
    g_autofree char *markup = format_cell (layout, index, k, &(gsize){ 0 });
    g_autofree char *text = sf_markup_to_text (markup);

    if (*text)
      g_string_append_printf (name, "%s%s %s", name->len ? ", " : "", (char *) columns->pdata[k],
                              text);
  }
  sf_accessibility_set_name (row, name->str);
}

static void
fill_cell (GObject *factory, GtkListItem *item, gpointer column)
{
  const Layout *layout = g_object_get_data (factory, "layout");
  GtkWidget *box = gtk_list_item_get_child (item),
            *row = gtk_widget_get_parent (gtk_widget_get_parent (box));
  guint index = gtk_list_item_get_position (item);
  gsize split;
  g_autofree char *markup = format_cell (layout, index, GPOINTER_TO_UINT (column), &split);

  gtk_label_set_markup (GTK_LABEL (gtk_widget_get_last_child (box)), markup + split);
  markup[split] = '\0';
  gtk_label_set_text (GTK_LABEL (gtk_widget_get_first_child (box)), markup);
  if (row && GPOINTER_TO_UINT (column) == 0)
    name_row (row, layout, index);
}

/* Tab would visit every row before it left the table. */
static gboolean
leave_table (GtkWidget *view, GVariant *arguments, gpointer data)
{
  return gtk_widget_child_focus (gtk_window_get_titlebar (GTK_WINDOW (gtk_widget_get_root (view))),
                                 GTK_DIR_TAB_FORWARD);
}

static GtkWidget *
make_view (SfTable *table, const char *title)
{
  GtkStringList *rows = gtk_string_list_new (NULL);
  Layout *layout = g_rc_box_new0 (Layout);

  layout->table = sf_table_ref (table);
  for (guint row = 0; row < MIN (sf_table_count_rows (table), MOST_ROWS); row++)
    gtk_string_list_append (rows, "");

  GtkWidget *view =
      gtk_column_view_new (GTK_SELECTION_MODEL (gtk_single_selection_new (G_LIST_MODEL (rows))));

  for (guint k = 0; k < MIN (table->columns->len, MOST_COLUMNS); k++) {
    GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();

    measure_column (layout, k);
    g_object_set_data_full (G_OBJECT (factory), "layout", g_rc_box_acquire (layout), layout_unref);
    g_signal_connect (factory, "setup", G_CALLBACK (set_up_cell), GUINT_TO_POINTER (k));
    g_signal_connect (factory, "bind", G_CALLBACK (fill_cell), GUINT_TO_POINTER (k));

    g_autoptr (GtkColumnViewColumn) column =
        gtk_column_view_column_new (table->columns->pdata[k], factory);

    gtk_column_view_append_column (GTK_COLUMN_VIEW (view), column);
  }
  layout_unref (layout);
  gtk_column_view_set_show_column_separators (GTK_COLUMN_VIEW (view), TRUE);
  sf_widget_add_key (view, GDK_KEY_Tab, 0, gtk_callback_action_new (leave_table, NULL, NULL));
  gtk_widget_add_css_class (view, "data-table");
  sf_accessibility_set_name (view, title);
  return view;
}

/* The window hides the panel, so it has to repeat what that says about the numbers. */
static void
add_messages (GtkBox *box, GtkWidget *view, const SfResult *result)
{
  g_autofree char *messages = sf_result_join_messages (result);

  if (!*messages)
    return;
  sf_accessibility_set_description (view, messages);
  gtk_box_append (box, g_object_new (GTK_TYPE_LABEL, "name", "messages", "label", messages, "wrap",
                                     TRUE, "xalign", 0.0, "css-classes",
                                     (const char *[]){ "notice", NULL }, NULL));
}

/* A page waits for the panel's result, and then stays as it is. */
static void
fill_page (SfRunner *runner, GtkBox *box)
{
  const SfResult *result = sf_runner_get_result (runner);
  gboolean is_ready = sf_runner_is_current (runner) && sf_table_count_rows (result->table) > 0;

  if (!is_ready && gtk_widget_get_first_child (GTK_WIDGET (box)))
    return;
  sf_widget_unparent_children (GTK_WIDGET (box));
  if (is_ready) {
    GtkWidget *view = make_view (result->table, gtk_widget_get_name (GTK_WIDGET (box)));

    g_signal_handlers_disconnect_by_data (runner, box);
    gtk_box_append (box,
                    g_object_new (GTK_TYPE_SCROLLED_WINDOW, "child", view, "vexpand", TRUE, NULL));
    add_messages (box, view, result);
  }
  if (!is_ready || sf_table_count_rows (result->table) > MOST_ROWS ||
      result->table->columns->len > MOST_COLUMNS)
    gtk_box_append (
        box,
        g_object_new (GTK_TYPE_LABEL, "label",
                      is_ready ? _ ("This is part of the table. Export it as CSV for the rest.")
                               : _ ("This panel has no finished result."),
                      "margin-top", 12, "margin-bottom", 12, NULL));
}

static GtkWidget *
make_page (SfPanel *panel, const char *title)
{
  GtkBox *box =
      g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "name", title, NULL);

  g_signal_connect_object (sf_panel_get_runner (panel), "changed", G_CALLBACK (fill_page), box, 0);
  fill_page (sf_panel_get_runner (panel), box);
  return GTK_WIDGET (box);
}

GtkWindow *
sf_data_window_new (GtkWindow *parent, GPtrArray *panels)
{
  GtkStack *stack = g_object_new (GTK_TYPE_STACK, NULL);
  GtkWidget *bar =
      g_object_new (GTK_TYPE_HEADER_BAR, "title-widget",
                    g_object_new (GTK_TYPE_STACK_SWITCHER, "stack", stack, NULL), NULL);
  GtkWindow *window =
      g_object_new (GTK_TYPE_WINDOW, "title", _ ("Data table"), "titlebar", bar, "child", stack,
                    "transient-for", parent, "modal", TRUE, "destroy-with-parent", TRUE,
                    "default-width", 900, "default-height", 600, NULL);

  for (guint i = 0; i < panels->len; i++) {
    const char *title = _ (sf_panel_get_study (panels->pdata[i])->title);

    gtk_stack_add_titled (stack, make_page (panels->pdata[i], title), NULL, title);
  }
  sf_window_close_on_escape (window);
  return window;
}
