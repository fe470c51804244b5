#include "document/edit.h"

#include "base/names.h"
#include "base/number.h"

static char *
splice (const char *text, const char *start, const char *end, const char *replacement)
{
  GString *out = g_string_new_len (text, start - text);

  g_string_append (out, replacement);
  g_string_append (out, end);
  return g_string_free (out, FALSE);
}

static const char *
body_end (const SfSection *section)
{
  const char *end = section->end;

  while (end > section->start && end[-1] == '\n')
    end--;
  return end;
}

char *
sf_edit_get_section (const char *text, SfSectionId id)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  const SfSection *section = &sections.of[id];

  return section->start ? g_strndup (section->start, (gsize) (body_end (section) - section->start))
                        : g_strdup ("");
}

/* What it takes to leave an empty line. */
static const char *
separator_after (const char *text)
{
  if (!*text || g_str_has_suffix (text, "\n\n"))
    return "";
  return g_str_has_suffix (text, "\n") ? "\n" : "\n\n";
}

char *
sf_edit_set_section (const char *text, SfSectionId id, const char *body)
{
  SfSections sections;
  g_autoptr (GString) lines = g_string_new (body);

  sf_sections_split (&sections, text, NULL);
  while (lines->len > 0 && lines->str[lines->len - 1] == '\n')
    g_string_truncate (lines, lines->len - 1);

  const SfSection *section = &sections.of[id];

  if (!section->start) {
    if (lines->len == 0)
      return g_strdup (text);
    return g_strdup_printf ("%s%s[%s]\n%s\n", text, separator_after (text), sf_section_name (id),
                            lines->str);
  }

  const char *end = body_end (section);

  if (section->start > text && section->start[-1] != '\n')
    g_string_prepend_c (lines, '\n');
  if (end == section->end && *end)
    g_string_append_c (lines, '\n');
  return splice (text, section->start, end, lines->str);
}

/* The last line with this key, since that is the one that counts. */
static char *
replace_entry (const SfSections *sections, SfSectionId id, const char *key, const char *value)
{
  g_autoptr (GArray) entries = sf_section_read_entries (sections, id, NULL);

  for (guint i = entries ? entries->len : 0; i-- > 0;) {
    const SfEntry *entry = &g_array_index (entries, SfEntry, i);

    if (sf_name_equal (entry->key, key))
      return splice (sections->text, entry->value_start, entry->value_end, value);
  }
  return NULL;
}

char *
sf_edit_set_entry (const char *text, SfSectionId id, const char *key, const char *value)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  char *replaced = replace_entry (&sections, id, key, value);

  if (replaced)
    return replaced;

  g_autofree char *body = sf_edit_get_section (text, id);
  g_autofree char *longer = g_strdup_printf ("%s%s%s = %s", body, *body ? "\n" : "", key, value);

  return sf_edit_set_section (text, id, longer);
}

void
sf_edit_change_setting (char **text, const char *key, const char *value)
{
  g_autofree char *before = *text;

  *text = sf_edit_set_entry (before, SF_SECTION_STUDY, key, value);
}

char *
sf_edit_set_value (const char *text, const char *name, double value)
{
  SfNumberText number = sf_number_exact (value);
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  char *replaced = replace_entry (&sections, SF_SECTION_SET, name, number.text);

  if (replaced)
    return replaced;

  SfSource source = sf_sections_get_source (&sections);
  const char *start, *end;

  if (!sf_source_find_value (&source, name, &start, &end))
    return sf_edit_set_entry (text, SF_SECTION_SET, name, number.text);

  g_autofree char *replacement = g_strconcat (start == end ? "=" : "", number.text, NULL);

  return splice (text, start, end, replacement);
}
