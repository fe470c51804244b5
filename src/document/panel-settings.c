#include "document/panel-settings.h"

#include "base/names.h"
#include "document/edit.h"
#include "document/zoom.h"

/* It breaks a title as a line end does, and leaves the document's line whole. */
#define LINE_SEPARATOR "\u2028"

static gboolean
is_text_key (const char *key)
{
  static const char *const keys[] = { "title", "xlabel", "ylabel", "zlabel", NULL };

  return g_strv_contains (keys, key) ||
         (g_str_has_prefix (key, SF_LEGEND_PREFIX) && key[strlen (SF_LEGEND_PREFIX)]);
}

gboolean
sf_panel_settings_check (const char *key, const char *value, GError **error)
{
  static const char *const keys[] = { "zoom",   "xscale", "yscale", "title",
                                      "xlabel", "ylabel", "zlabel", NULL };
  g_autofree char *folded = sf_name_fold (key, -1);
  const char *dot = strchr (folded, '.'), *own = dot ? dot + 1 : NULL;
  SfZoom zoom;

  if (!own || dot == folded)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("“%s” should name a panel and a key, such as portrait.title."), key);
  if (is_text_key (own))
    return TRUE;
  if (g_str_equal (own, "zoom"))
    return sf_zoom_parse (value, 0, &zoom, error);
  if (g_str_equal (own, "xscale") || g_str_equal (own, "yscale"))
    return sf_choice_parse (own, "linear|log", value, error) >= 0;
  sf_fail (error, SF_ERROR_INPUT, _ ("A panel has no key “%s”."), own);
  return sf_suggest_among (own, (char *const *) keys, error);
}

gboolean
sf_panel_settings_read_entry (SfDocument *document, const SfEntry *entry, GError **error)
{
  gsize length = strlen (entry->value);
  gboolean is_quoted = length >= 2 && entry->value[0] == '"' && entry->value[length - 1] == '"';
  g_autofree char *value =
      is_quoted ? g_strndup (entry->value + 1, length - 2) : g_strdup (entry->value);

  if (!sf_panel_settings_check (entry->key, value, error)) {
    sf_error_set_span (*error, entry->key_span);
    return FALSE;
  }
  g_hash_table_insert (document->panels, sf_name_fold (entry->key, -1), g_steal_pointer (&value));
  return TRUE;
}

const char *
sf_panel_settings_get (const SfDocument *document, const char *panel, const char *key)
{
  g_autofree char *joined = g_strconcat (panel, ".", key, NULL);
  g_autofree char *folded = sf_name_fold (joined, -1);

  return g_hash_table_lookup (document->panels, folded);
}

char *
sf_panel_settings_describe_appearance (const SfDocument *document, const char *panel)
{
  g_autofree char *prefix = g_strconcat (panel, ".", NULL);
  GString *text = g_string_new (NULL);
  GHashTableIter iter;
  gpointer key, value;

  g_hash_table_iter_init (&iter, document->panels);
  while (g_hash_table_iter_next (&iter, &key, &value))
    if (g_str_has_prefix (key, prefix) && !g_str_equal ((char *) key + strlen (prefix), "zoom"))
      g_string_append_printf (text, "%s=%s\n", (char *) key, (char *) value);
  return g_string_free (text, FALSE);
}

static char *
quote (const char *text)
{
  GString *quoted = g_string_new (text);

  g_string_replace (quoted, "\r", "", 0);
  g_string_replace (quoted, "\n", LINE_SEPARATOR, 0);
  return g_string_free (g_string_append_c (g_string_prepend_c (quoted, '"'), '"'), FALSE);
}

void
sf_panel_settings_write (char **text, const char *panel, const char *key, const char *value)
{
  g_autofree char *joined = g_strconcat (panel, ".", key, NULL);
  g_autofree char *written = value && is_text_key (key) ? quote (value) : g_strdup (value);

  sf_display_write (text, SF_SECTION_PANELS, joined, written);
}

static void
replace_text (char **text, char *replacement)
{
  g_free (*text);
  *text = replacement;
}

/* A document states the oldest format that can hold it, so that older versions read what they can.
 */
static void
update_format (char **text)
{
  const char *stated = sf_sections_get_value (*text, SF_SECTION_HEADER, "format");
  SfSections sections;

  sf_sections_split (&sections, *text, NULL);

  gboolean is_second = sections.of[SF_SECTION_FIGURE].start ||
                       sections.of[SF_SECTION_PANELS].start || sections.of[SF_SECTION_PINS].start ||
                       sections.of[SF_SECTION_SIMULATOR].start;

  if (g_str_equal (stated, is_second ? "1" : "2"))
    replace_text (text,
                  sf_edit_set_entry (*text, SF_SECTION_HEADER, "format", is_second ? "2" : "1"));
}

void
sf_display_write_section (char **text, SfSectionId id, const char *body)
{
  replace_text (text,
                *body ? sf_edit_set_section (*text, id, body) : sf_sections_remove (*text, id));
  update_format (text);
}

void
sf_display_write (char **text, SfSectionId id, const char *key, const char *value)
{
  replace_text (text, value ? sf_edit_set_entry (*text, id, key, value)
                            : sf_edit_remove_entry (*text, id, key));

  g_autofree char *body = sf_edit_get_section (*text, id);

  if (!*body)
    replace_text (text, sf_sections_remove (*text, id));
  update_format (text);
}

void
sf_display_write_figure (char **text, const SfExport *options)
{
  for (const SfExportOption *option = sf_export_options; option->name; option++) {
    g_autofree char *value = sf_export_describe_option (options, option);

    if (!option->is_for_animation || options->format == SF_FORMAT_GIF)
      sf_display_write (text, SF_SECTION_FIGURE, option->name, value);
  }
}
