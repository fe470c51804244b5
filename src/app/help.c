#include "app/help.h"

#include "app/widgets.h"
#include "lang/catalog.h"

static gboolean
on_link (GtkWidget *label, const char *uri)
{
  g_autofree char *page = g_strndup (uri, strcspn (uri, "."));

  sf_help_show (gtk_window_get_transient_for (GTK_WINDOW (gtk_widget_get_root (label))), page);
  return TRUE;
}

static GtkWidget *
make_label (const char *text, const char *style)
{
  static const char *const rules[][2] = {
    { "`([^`]*)`", "<tt>\\1</tt>" },
    { "\\*\\*([A-Z][^*]*)\\*\\*", "<b>\\1</b>" },
    { "(?<=\\s)\\*(\\w[\\w ]*)\\*", "<i>\\1</i>" },
    { "\\[([^]]*)\\]\\(([a-z-]*\\.md)[^)]*\\)", "<a href=\"\\2\">\\1</a>" },
    { "!?\\[([^]]*)\\]\\((#|images/)[^)]*\\)", "\\1" },
    { "\\b([td])_(skip|tan|tr)", "<i>\\1</i><sub>\\2</sub>" },
    { "_\\*", "<sub>*</sub>" },
  };
  g_autofree char *markup = g_markup_escape_text (text, -1);

  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    g_autoptr (GRegex) regex = g_regex_new (rules[i][0], 0, 0, NULL);
    g_autofree char *before = markup;

    markup = g_regex_replace (regex, before, -1, 0, rules[i][1], 0, NULL);
  }

  GtkWidget *label =
      g_object_new (GTK_TYPE_LABEL, "label", markup, "use-markup", TRUE, "selectable", TRUE, "wrap",
                    TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, "xalign", 0.0, "yalign", 0.0,
                    "css-classes", (const char *[]){ style, NULL }, NULL);

  g_signal_connect (label, "activate-link", G_CALLBACK (on_link), NULL);
  return label;
}

static GtkWidget *
make_table (const char *block)
{
  g_auto (GStrv) lines = g_strsplit (block, "\n", -1);
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-spacing", 18, "row-spacing", 6, NULL);

  for (int row = 0; lines[row]; row++) {
    g_auto (GStrv) cells = g_regex_split_simple ("(?:^| )\\|(?= |$)", lines[row], 0, 0);

    for (int column = 1; row != 1 && cells[0] && cells[column]; column++) {
      GtkWidget *label = make_label (g_strstrip (cells[column]), row == 0 ? "heading" : "body");

      gtk_label_set_width_chars (GTK_LABEL (label),
                                 (int) MIN (g_utf8_strlen (cells[column], -1), 18));
      gtk_grid_attach (grid, label, column, row, 1, 1);
    }
  }
  return GTK_WIDGET (grid);
}

static void
add_prose (GtkBox *box, const char *text)
{
  g_auto (GStrv) blocks = g_strsplit (text, "\n\n", -1);
  g_autoptr (GRegex) joint = g_regex_new ("\\n(?!- |\\d\\. ) *", 0, 0, NULL);

  for (guint i = 0; blocks[i]; i++) {
    const char *block = g_strstrip (blocks[i]);
    gsize level = strspn (block, "#");
    g_autofree char *joined =
        g_regex_replace_literal (joint, block + (level ? level + 1 : 0), -1, 0, " ", 0, NULL);

    if (*block)
      gtk_box_append (box, *block == '|' ? make_table (block)
                                         : make_label (joined, level == 1 ? "title-1"
                                                               : level    ? "title-3"
                                                                          : "body"));
  }
}

static GtkWidget *
make_page (const char *text)
{
  g_auto (GStrv) parts = g_regex_split_simple ("^```.*\\n", text, G_REGEX_MULTILINE, 0);
  GtkBox *box = g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 14,
                              "css-classes", (const char *[]){ "manual", NULL }, NULL);

  for (guint i = 0; parts[i]; i++)
    if (i % 2)
      gtk_box_append (box,
                      g_object_new (GTK_TYPE_LABEL, "label", g_strchomp (parts[i]), "selectable",
                                    TRUE, "wrap", TRUE, "xalign", 0.0, "css-classes",
                                    (const char *[]){ "monospace", "card", NULL }, NULL));
    else
      add_prose (box, parts[i]);
  return g_object_new (GTK_TYPE_SCROLLED_WINDOW, "child", box, "hscrollbar-policy",
                       GTK_POLICY_NEVER, "vexpand", TRUE, NULL);
}

static void
show_contents (GtkWindow *parent)
{
  sf_help_show (parent, "index");
}

void
sf_help_show (GtkWindow *parent, const char *page)
{
  g_autofree char *path = g_strdup_printf ("docs/%s.md", page);
  g_autofree char *text = sf_resource_text (path);
  GtkWindow *window = g_object_get_data (G_OBJECT (parent), "sf-help");

  if (!text)
    return;
  if (!window) {
    GtkWidget *bar = gtk_header_bar_new (),
              *contents = gtk_button_new_with_mnemonic (_ ("_Contents"));

    window = g_object_new (GTK_TYPE_WINDOW, "title", _ ("Manual"), "titlebar", bar, "transient-for",
                           parent, "destroy-with-parent", TRUE, "hide-on-close", TRUE,
                           "default-width", 820, "default-height", 700, NULL);
    gtk_header_bar_pack_start (GTK_HEADER_BAR (bar), contents);
    sf_window_close_on_escape (window);
    g_signal_connect_swapped (contents, "clicked", G_CALLBACK (show_contents), parent);
    g_object_set_data (G_OBJECT (parent), "sf-help", window);
  }
  gtk_window_set_child (window, make_page (text));
  gtk_window_set_focus (window, gtk_window_get_child (window));
  gtk_window_present (window);
}
