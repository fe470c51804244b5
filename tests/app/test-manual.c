/* The manual in the window: Markdown as widgets, and each page of docs/. */
#include "app/widgets/markdown.h"
#include "document/catalogue.h"
#include "driver.h"

static gboolean
ignore_link (GtkLabel *label, const char *uri)
{
  return TRUE;
}

static void
append_labels (GtkWidget *widget, GString *markup)
{
  if (GTK_IS_LABEL (widget))
    g_string_append_printf (markup, "%s¶", gtk_label_get_label (GTK_LABEL (widget)));
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    append_labels (child, markup);
}

/* The markup of all its labels, each followed by ¶. */
static char *
read_labels (GtkWidget *page)
{
  GString *markup = g_string_new (NULL);

  append_labels (page, markup);
  return g_string_free (markup, FALSE);
}

static void
test_markup (void)
{
  static const char *const cases[][2] = {
    { "**Use Best** and\n*this*", "<b>Use Best</b> and <i>this</i>¶" },
    { "`a*b_*c < d` & Φ_*, y_*,", "<tt>a*b_*c &lt; d</tt> &amp; Φ<sub>∗</sub>, y<sub>∗</sub>,¶" },
    { "**Φ_*** at t_skip, x^2", "<b>Φ<sub>∗</sub></b> at <i>t</i><sub>skip</sub>, x<sup>2</sup>¶" },
    { "[the `flow` study](command-line.md#studies)",
      "<a href=\"command-line.md\">the <tt>flow</tt> study</a>¶" },
    { "[below](#keys), [outside](../README.md)", "below, outside¶" },
    { "# Title\n![A picture](a.png)\n\n```\na_* < b\n\nc\n```", "Title¶a_* < b\n\nc¶" },
    { "3. one\n4. two\n   - inner", "3.¶one¶4.¶two¶•¶inner¶" },
    { "| a | b |\n|---|---|\n| `x \\| y` | |", "a¶b¶<tt>x | y</tt>¶" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GtkWidget) page =
        g_object_ref_sink (sf_markdown_new_page (cases[i][0], G_CALLBACK (ignore_link)));
    g_autofree char *markup = read_labels (page);

    g_assert_cmpstr (markup, ==, cases[i][1]);
  }
}

static GtkWidget *
get_manual (void)
{
  GListModel *windows = gtk_window_get_toplevels ();

  for (guint i = 0; i < g_list_model_get_n_items (windows); i++) {
    g_autoptr (GtkWindow) window = g_list_model_get_item (windows, i);

    if (g_strcmp0 (gtk_window_get_title (window), "Manual") == 0)
      return gtk_window_get_child (window);
  }
  g_error ("The manual is not open");
}

static void
assert_links_lead_to_pages (const char *markup, char **pages)
{
  g_auto (GStrv) parts = g_regex_split_simple ("<a href=\"([^\"]*)\">", markup, 0, 0);

  for (guint i = 1; i < g_strv_length (parts); i += 2)
    if (!g_strv_contains ((const char *const *) pages, parts[i]))
      g_error ("The manual links to %s, which is not among its resources", parts[i]);
}

/* Bad markup would be a warning, which is fatal. */
static void
test_pages (void)
{
  SfWindow *window = driver_open ();
  g_auto (GStrv) pages = g_resources_enumerate_children (SF_RESOURCE_PREFIX "/docs",
                                                         G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  g_assert_true (g_strv_contains ((const char *const *) pages, "index.md"));
  for (guint i = 0; pages[i]; i++) {
    g_autofree char *name = g_strndup (pages[i], strcspn (pages[i], "."));
    g_autofree char *path = g_strconcat ("docs/", pages[i], NULL);
    g_autofree char *text = sf_resource_text (path);
    g_autofree char *title = g_strndup (text + strlen ("# "), strcspn (text, "\n") - strlen ("# "));

    g_test_message ("%s", name);
    g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.help", "s", name));
    g_assert_cmpstr (gtk_label_get_text (driver_find (get_manual (), GTK_TYPE_LABEL, NULL)), ==,
                     title);

    g_autofree char *markup = read_labels (get_manual ());

    /* These are left by a table that was not read as one, or a cell that ended inside its code. */
    g_assert_null (strstr (markup, "|---"));
    g_assert_null (strchr (markup, '`'));
    assert_links_lead_to_pages (markup, pages);
  }
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/manual/markdown-becomes-markup", test_markup);
  g_test_add_func ("/manual/every-page-opens-and-its-links-lead-somewhere", test_pages);
  return g_test_run ();
}
