#include "app/widgets/markdown.h"

#include <cmark-gfm-core-extensions.h>
#include <cmark-gfm.h>

/* Markdown would take the stars of two Φ_* in a paragraph for emphasis. So the parser gets this
 * character of private use in place of each `_*`. */
#define STAR_SUBSCRIPT "\uE000"

/* A column of a table is not squeezed below this many characters, if it has as many. */
#define LEAST_COLUMN_CHARS 18

static void append_blocks (GtkBox *box, cmark_node *parent, GCallback on_link);

static cmark_node *
parse (const char *text)
{
  g_autoptr (GString) source = g_string_new (text);
  cmark_parser *parser = cmark_parser_new (CMARK_OPT_DEFAULT);

  g_string_replace (source, "_*", STAR_SUBSCRIPT, 0);
  cmark_gfm_core_extensions_ensure_registered ();
  cmark_parser_attach_syntax_extension (parser, cmark_find_syntax_extension ("table"));
  cmark_parser_feed (parser, source->str, source->len);

  cmark_node *document = cmark_parser_finish (parser);

  cmark_parser_free (parser);
  return document;
}

/* The node's text as markup, with `star_subscript` for each `_*`. */
static char *
escape_literal (cmark_node *node, const char *star_subscript)
{
  g_autofree char *escaped = g_markup_escape_text (cmark_node_get_literal (node), -1);
  GString *markup = g_string_new (escaped);

  g_string_replace (markup, STAR_SUBSCRIPT, star_subscript, 0);
  return g_string_free (markup, FALSE);
}

static char *
replace (const char *text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);

  return g_regex_replace (regex, text, -1, 0, replacement, 0, NULL);
}

static void
append_text (GString *markup, cmark_node *node)
{
  g_autofree char *plain = escape_literal (node, "<sub>∗</sub>");
  g_autofree char *lowered = replace (plain, "\\b([td])_(skip|tan|tr)", "<i>\\1</i><sub>\\2</sub>");
  g_autofree char *raised = replace (lowered, "\\^(\\w+)", "<sup>\\1</sup>");

  g_string_append (markup, raised);
}

static void
append_code (GString *markup, cmark_node *node)
{
  g_autofree char *code = escape_literal (node, "_*");

  g_string_append_printf (markup, "<tt>%s</tt>", code);
}

/* The tag that opens a link to a page of the manual, or NULL if it leads elsewhere. */
static char *
make_link_tag (cmark_node *link)
{
  const char *url = cmark_node_get_url (link);
  g_autofree char *page = g_strndup (url, strcspn (url, "#"));

  if (!g_regex_match_simple ("^[\\w-]+\\.md$", page, 0, 0))
    return NULL;
  return g_strdup_printf ("<a href=\"%s\">", page);
}

/* Appends the markup of the parent's inline nodes, between two tags. */
static void
append_inlines (GString *markup, cmark_node *parent, const char *opening, const char *closing)
{
  g_string_append (markup, opening);
  for (cmark_node *node = cmark_node_first_child (parent); node; node = cmark_node_next (node)) {
    g_autofree char *link_tag = NULL;

    switch (cmark_node_get_type (node)) {
    case CMARK_NODE_TEXT:
    case CMARK_NODE_HTML_INLINE:
      append_text (markup, node);
      break;
    case CMARK_NODE_CODE:
      append_code (markup, node);
      break;
    case CMARK_NODE_SOFTBREAK:
      g_string_append_c (markup, ' ');
      break;
    case CMARK_NODE_LINEBREAK:
      g_string_append_c (markup, '\n');
      break;
    case CMARK_NODE_EMPH:
      append_inlines (markup, node, "<i>", "</i>");
      break;
    case CMARK_NODE_STRONG:
      append_inlines (markup, node, "<b>", "</b>");
      break;
    case CMARK_NODE_LINK:
      link_tag = make_link_tag (node);
      append_inlines (markup, node, link_tag ? link_tag : "", link_tag ? "</a>" : "");
      break;
    default:
      break;
    }
  }
  g_string_append (markup, closing);
}

/* NULL if the node has no text.
 *
 * It takes the focus, which lets a screen reader go through the page: for its links if it has any,
 * and else because it can be selected. Links in text that can be selected do not answer to Enter.
 */
static GtkWidget *
make_label (cmark_node *node, const char *style, GCallback on_link)
{
  g_autoptr (GString) markup = g_string_new (NULL);

  append_inlines (markup, node, "", "");
  if (!*g_strstrip (markup->str))
    return NULL;

  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", markup->str, "use-markup", TRUE,
                                   "selectable", !strstr (markup->str, "<a "), "wrap", TRUE,
                                   "wrap-mode", PANGO_WRAP_WORD_CHAR, "xalign", 0.0, "yalign", 0.0,
                                   "css-classes", (const char *[]){ style, NULL }, NULL);

  g_signal_connect (label, "activate-link", on_link, NULL);
  return label;
}

static GtkWidget *
make_code_block (cmark_node *node)
{
  g_autoptr (GString) code = g_string_new (cmark_node_get_literal (node));

  g_string_replace (code, STAR_SUBSCRIPT, "_*", 0);
  return g_object_new (GTK_TYPE_LABEL, "label", g_strchomp (code->str), "selectable", TRUE, "wrap",
                       TRUE, "xalign", 0.0, "css-classes",
                       (const char *[]){ "monospace", "card", NULL }, NULL);
}

static void
attach_cells (GtkGrid *grid, cmark_node *row, int top, GCallback on_link)
{
  int left = 0;

  for (cmark_node *cell = cmark_node_first_child (row); cell;
       cell = cmark_node_next (cell), left++) {
    GtkWidget *label = make_label (cell, top == 0 ? "heading" : "body", on_link);

    if (!label)
      continue;

    glong length = g_utf8_strlen (gtk_label_get_text (GTK_LABEL (label)), -1);

    /* A character of code is wider than the average one, by which a label counts. */
    if (strstr (gtk_label_get_label (GTK_LABEL (label)), "<tt>"))
      length += 2;
    gtk_label_set_width_chars (GTK_LABEL (label), (int) MIN (length, LEAST_COLUMN_CHARS));
    gtk_grid_attach (grid, label, left, top, 1, 1);
  }
}

static GtkWidget *
make_table (cmark_node *table, GCallback on_link)
{
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-spacing", 18, "row-spacing", 6, NULL);
  int top = 0;

  for (cmark_node *row = cmark_node_first_child (table); row; row = cmark_node_next (row))
    attach_cells (grid, row, top++, on_link);
  return GTK_WIDGET (grid);
}

/* The blocks of a list's item or of a quotation. */
static GtkWidget *
make_group (cmark_node *parent, GCallback on_link)
{
  GtkWidget *box = gtk_box_new (GTK_ORIENTATION_VERTICAL, 6);

  append_blocks (GTK_BOX (box), parent, on_link);
  return box;
}

static GtkWidget *
make_marker (cmark_node *list, int index)
{
  g_autofree char *number = g_strdup_printf ("%d.", cmark_node_get_list_start (list) + index);
  const char *text = cmark_node_get_list_type (list) == CMARK_ORDERED_LIST ? number : "•";

  return g_object_new (GTK_TYPE_LABEL, "label", text, "yalign", 0.0, "css-classes",
                       (const char *[]){ "body", NULL }, NULL);
}

static GtkWidget *
make_list (cmark_node *list, GCallback on_link)
{
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-spacing", 8, "row-spacing", 6, NULL);
  int top = 0;

  for (cmark_node *item = cmark_node_first_child (list); item; item = cmark_node_next (item)) {
    gtk_grid_attach (grid, make_marker (list, top), 0, top, 1, 1);
    gtk_grid_attach (grid, make_group (item, on_link), 1, top, 1, 1);
    top++;
  }
  return GTK_WIDGET (grid);
}

/* NULL for a block that shows nothing. */
static GtkWidget *
make_block (cmark_node *node, GCallback on_link)
{
  /* An extension's types are numbered when it is registered, and have no constants. */
  if (g_str_equal (cmark_node_get_type_string (node), "table"))
    return make_table (node, on_link);

  switch (cmark_node_get_type (node)) {
  case CMARK_NODE_HEADING:
    return make_label (node, cmark_node_get_heading_level (node) == 1 ? "title-1" : "title-3",
                       on_link);
  case CMARK_NODE_PARAGRAPH:
    return make_label (node, "body", on_link);
  case CMARK_NODE_CODE_BLOCK:
    return make_code_block (node);
  case CMARK_NODE_LIST:
    return make_list (node, on_link);
  case CMARK_NODE_BLOCK_QUOTE:
    return make_group (node, on_link);
  case CMARK_NODE_THEMATIC_BREAK:
    return gtk_separator_new (GTK_ORIENTATION_HORIZONTAL);
  default:
    return NULL;
  }
}

static void
append_blocks (GtkBox *box, cmark_node *parent, GCallback on_link)
{
  for (cmark_node *node = cmark_node_first_child (parent); node; node = cmark_node_next (node)) {
    GtkWidget *block = make_block (node, on_link);

    if (block)
      gtk_box_append (box, block);
  }
}

GtkWidget *
sf_markdown_new_page (const char *text, GCallback on_link)
{
  g_return_val_if_fail (text != NULL && on_link != NULL, NULL);

  cmark_node *document = parse (text);
  GtkBox *box = g_object_new (GTK_TYPE_BOX, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 14,
                              "css-classes", (const char *[]){ "manual", NULL }, NULL);

  append_blocks (box, document, on_link);
  cmark_node_free (document);
  return GTK_WIDGET (box);
}
