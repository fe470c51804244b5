#include "app/widgets/markdown.h"

static char *
replace (char *text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);
  g_autofree char *before = text;

  return g_regex_replace (regex, before, -1, 0, replacement, 0, NULL);
}

/* No rule but the last looks into code. */
#define OUTSIDE_CODE "`[^`]*`(*SKIP)(*FAIL)|"

char *
sf_markdown_to_markup (const char *text)
{
  static const char *const rules[][2] = {
    { OUTSIDE_CODE "_\\*", "<sub>∗</sub>" },
    { OUTSIDE_CODE "\\*\\*([^*]+)\\*\\*", "<b>\\1</b>" },
    { OUTSIDE_CODE "\\*(\\w[^*]*)\\*", "<i>\\1</i>" },
    { OUTSIDE_CODE "\\[([^]]*)\\]\\(([a-z-]*\\.md)[^)]*\\)", "<a href=\"\\2\">\\1</a>" },
    { OUTSIDE_CODE "\\[([^]]*)\\]\\(#[^)]*\\)", "\\1" },
    { OUTSIDE_CODE "\\b([td])_(skip|tan|tr)", "<i>\\1</i><sub>\\2</sub>" },
    { OUTSIDE_CODE "\\^(\\w+)", "<sup>\\1</sup>" },
    { "`([^`]*)`", "<tt>\\1</tt>" },
  };
  char *markup = g_markup_escape_text (text, -1);

  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++)
    markup = replace (markup, rules[i][0], rules[i][1]);
  return markup;
}

/* It takes the focus, which lets a screen reader go through the page: for its links if it has any,
 * and else because it can be selected. Links in text that can be selected do not answer to Enter.
 */
static GtkWidget *
make_label (const char *text, const char *style, GCallback on_link)
{
  g_autofree char *joined = replace (g_strdup (text), "\\n *", " ");
  g_autofree char *markup = sf_markdown_to_markup (joined);
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", markup, "use-markup", TRUE,
                                   "selectable", !strstr (markup, "<a "), "wrap", TRUE, "wrap-mode",
                                   PANGO_WRAP_WORD_CHAR, "xalign", 0.0, "yalign", 0.0,
                                   "css-classes", (const char *[]){ style, NULL }, NULL);

  g_signal_connect (label, "activate-link", on_link, NULL);
  return label;
}

static GtkWidget *
make_table (const char *block, GCallback on_link)
{
  g_auto (GStrv) lines = g_strsplit (block, "\n", -1);
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-spacing", 18, "row-spacing", 6, NULL);

  for (int row = 0; lines[row]; row++) {
    g_auto (GStrv) cells = g_regex_split_simple ("(?:^| )\\|(?= |$)", lines[row], 0, 0);

    for (int column = 1; row != 1 && cells[0] && cells[column]; column++) {
      if (!*g_strstrip (cells[column]))
        continue;

      GtkWidget *label = make_label (cells[column], row == 0 ? "heading" : "body", on_link);

      gtk_label_set_width_chars (GTK_LABEL (label),
                                 (int) MIN (g_utf8_strlen (cells[column], -1), 18));
      gtk_grid_attach (grid, label, column, row, 1, 1);
    }
  }
  return GTK_WIDGET (grid);
}

#define ITEM "^(-|\\d+\\.) "

static GtkWidget *
make_list (const char *block, GCallback on_link)
{
  g_auto (GStrv) parts = g_regex_split_simple (ITEM, block, G_REGEX_MULTILINE, 0);
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-spacing", 8, "row-spacing", 6, NULL);

  for (int k = 1; parts[k] && parts[k + 1]; k += 2) {
    gtk_grid_attach (grid,
                     g_object_new (GTK_TYPE_LABEL, "label", *parts[k] == '-' ? "•" : parts[k],
                                   "yalign", 0.0, "css-classes", (const char *[]){ "body", NULL },
                                   NULL),
                     0, k / 2, 1, 1);
    gtk_grid_attach (grid, make_label (g_strstrip (parts[k + 1]), "body", on_link), 1, k / 2, 1, 1);
  }
  return GTK_WIDGET (grid);
}

/* Pictures are left out. */
static void
add_prose (GtkBox *box, const char *text, GCallback on_link)
{
  g_auto (GStrv) blocks = g_strsplit (text, "\n\n", -1);

  for (guint i = 0; blocks[i]; i++) {
    const char *block = g_strstrip (blocks[i]);
    gsize level = strspn (block, "#");

    if (*block == '|')
      gtk_box_append (box, make_table (block, on_link));
    else if (g_regex_match_simple (ITEM, block, 0, 0))
      gtk_box_append (box, make_list (block, on_link));
    else if (*block && *block != '!')
      gtk_box_append (box, make_label (block + (level ? level + 1 : 0),
                                       level == 1 ? "title-1"
                                       : level    ? "title-3"
                                                  : "body",
                                       on_link));
  }
}

GtkWidget *
sf_markdown_new_page (const char *text, GCallback on_link)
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
      add_prose (box, parts[i], on_link);
  return GTK_WIDGET (box);
}
