#include "app/plot/data-window.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "base/number.h"

/* A larger table would be slow to open, and is better read as CSV. */
#define MOST_COLUMNS 40
#define MOST_ROWS 20000

static void
set_up_cell (GtkListItemFactory *factory, GtkListItem *item)
{
  gtk_list_item_set_child (item, g_object_new (GTK_TYPE_LABEL, "xalign", 0.0, "css-classes",
                                               (const char *[]){ "numeric", NULL }, NULL));
}

static const char *
format_cell (const SfCell *cell, SfNumberText *room)
{
  if (cell->text)
    return cell->text;
  if (isnan (cell->number))
    return "";
  *room = sf_number_exact (cell->number);
  return room->text;
}

/* The focus goes to a row, so that has to speak for its cells. */
static void
name_row (GtkWidget *row, const SfTable *table, guint index)
{
  g_autoptr (GString) name = g_string_new (NULL);
  SfNumberText room;

  for (guint k = 0; k < MIN (table->columns->len, MOST_COLUMNS); k++) {
    const char *text = format_cell (sf_table_get (table, index, k), &room);

    if (*text)
      g_string_append_printf (name, "%s%s %s", name->len ? ", " : "",
                              (char *) table->columns->pdata[k], text);
  }
  sf_accessibility_set_name (row, name->str);
}

static void
fill_cell (GObject *factory, GtkListItem *item, gpointer column)
{
  const SfTable *table = g_object_get_data (factory, "table");
  GtkWidget *label = gtk_list_item_get_child (item),
            *row = gtk_widget_get_parent (gtk_widget_get_parent (label));
  guint index = gtk_list_item_get_position (item);
  SfNumberText room;

  gtk_label_set_label (GTK_LABEL (label),
                       format_cell (sf_table_get (table, index, GPOINTER_TO_UINT (column)), &room));
  if (row && GPOINTER_TO_UINT (column) == 0)
    name_row (row, table, index);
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

  for (guint row = 0; row < MIN (sf_table_count_rows (table), MOST_ROWS); row++)
    gtk_string_list_append (rows, "");

  GtkWidget *view =
      gtk_column_view_new (GTK_SELECTION_MODEL (gtk_single_selection_new (G_LIST_MODEL (rows))));

  for (guint k = 0; k < MIN (table->columns->len, MOST_COLUMNS); k++) {
    GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();

    g_object_set_data_full (G_OBJECT (factory), "table", sf_table_ref (table),
                            (GDestroyNotify) sf_table_unref);
    g_signal_connect (factory, "setup", G_CALLBACK (set_up_cell), NULL);
    g_signal_connect (factory, "bind", G_CALLBACK (fill_cell), GUINT_TO_POINTER (k));

    g_autoptr (GtkColumnViewColumn) column =
        gtk_column_view_column_new (table->columns->pdata[k], factory);

    gtk_column_view_append_column (GTK_COLUMN_VIEW (view), column);
  }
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
