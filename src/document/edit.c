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

/* What a span covers. Its column stops at the end of the line, and its length just after that. */
static void
locate (const char *text, SfSpan span, const char **start, const char **end)
{
  for (int line = 1; line < span.line && *text; text++)
    line += *text == '\n';
  for (int column = 1; column < span.column && *text && *text != '\n'; column++)
    text = g_utf8_next_char (text);
  *start = text;
  for (int k = 0; k < span.length && *text && (k == 0 || text[-1] != '\n'); k++)
    text = g_utf8_next_char (text);
  *end = text;
}

char *
sf_edit_remove_entry (const char *text, SfSectionId id, const char *key)
{
  SfSections sections;
  char *rest = g_strdup (text);

  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, id, NULL);

  for (guint i = entries ? entries->len : 0; i-- > 0;) {
    const SfEntry *entry = &g_array_index (entries, SfEntry, i);
    const char *start, *end;

    if (!sf_name_equal (entry->key, key))
      continue;

    g_autofree char *before = rest;

    locate (before, (SfSpan){ entry->key_span.line, 1, G_MAXINT }, &start, &end);
    rest = splice (before, start, end, "");
  }
  return rest;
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

char *
sf_edit_apply_fix (const char *text, const GError *problem, const SfFix *fix)
{
  SfSpan span = fix->kind == SF_FIX_SPELLING ? sf_error_get_span (problem) : fix->span;
  const char *start, *end;

  if (fix->kind == SF_FIX_LIFTING || span.line == 0)
    return NULL;
  locate (text, span, &start, &end);

  g_autofree char *old = g_strndup (start, (gsize) (end - start));

  /* The name u3 may stand in the text as u[j]. */
  if (fix->kind == SF_FIX_SPELLING && !sf_name_equal (old, fix->misspelt))
    return NULL;
  return splice (text, start, end, fix->text);
}
