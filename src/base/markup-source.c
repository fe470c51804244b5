#include "base/markup-source.h"

typedef struct {
  GString *text;
  guint depth;       /* of the elements that are set as mathematics */
  gsize formula_end; /* the length of the text when its last formula closed */
} Writer;

static gboolean
is_script (const char *element)
{
  return g_str_equal (element, "sub") || g_str_equal (element, "sup");
}

static void
on_start (GMarkupParseContext *context, const char *element, const char **names,
          const char **values, gpointer data, GError **error)
{
  Writer *self = data;

  if (!is_script (element) && !g_str_equal (element, "i"))
    return;
  if (self->depth == 0 && self->formula_end > 0 && self->formula_end == self->text->len &&
      is_script (element))
    g_string_truncate (self->text, self->text->len - 1);
  else if (self->depth == 0)
    g_string_append_c (self->text, '$');
  self->depth++;
  if (is_script (element))
    g_string_append (self->text, g_str_equal (element, "sub") ? "_{" : "^{");
}

static void
on_end (GMarkupParseContext *context, const char *element, gpointer data, GError **error)
{
  Writer *self = data;

  if (is_script (element))
    g_string_append_c (self->text, '}');
  else if (!g_str_equal (element, "i"))
    return;
  if (--self->depth == 0)
    self->formula_end = g_string_append_c (self->text, '$')->len;
}

static void
on_text (GMarkupParseContext *context, const char *piece, gsize length, gpointer data,
         GError **error)
{
  g_string_append_len (((Writer *) data)->text, piece, (gssize) length);
}

char *
sf_text_from_markup (const char *markup)
{
  static const GMarkupParser parser = { .start_element = on_start,
                                        .end_element = on_end,
                                        .text = on_text };
  Writer self = { .text = g_string_new (NULL) };
  g_autofree char *wrapped = g_strconcat ("<m>", markup, "</m>", NULL);
  g_autoptr (GMarkupParseContext) context =
      g_markup_parse_context_new (&parser, G_MARKUP_DEFAULT_FLAGS, &self, NULL);

  if (!g_markup_parse_context_parse (context, wrapped, -1, NULL))
    g_string_assign (self.text, markup);
  return g_string_free (self.text, FALSE);
}
