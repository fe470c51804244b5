#include "document/sections.h"

#include "base/names.h"
#include "base/number.h"

const char *
sf_section_name (SfSectionId id)
{
  static const char *const names[] = { "slowflow", "model",   "lifting",  "restriction",
                                       "study",    "sliders", "set",      "figure",
                                       "panels",   "pins",    "simulator" };

  G_STATIC_ASSERT (G_N_ELEMENTS (names) == SF_N_SECTIONS);
  g_return_val_if_fail (id < SF_N_SECTIONS, NULL);
  return names[id];
}

static const char *
skip_space (const char *p)
{
  for (gsize n; (n = sf_space_length (p));)
    p += n;
  return p;
}

static const char *
trim_end (const char *start, const char *end)
{
  while (end > start && sf_space_length (g_utf8_prev_char (end)))
    end = g_utf8_prev_char (end);
  return end;
}

static const char *
next_line (const char *line)
{
  const char *end = strchrnul (line, '\n');

  return *end ? end + 1 : end;
}

static gboolean
ends_line (const char *p)
{
  return *p == '\0' || *p == '\n' || *p == '#';
}

static SfSpan
span_of (int line, const char *line_start, const char *start, const char *end)
{
  return (SfSpan){ line, 1 + (int) g_utf8_strlen (line_start, start - line_start),
                   (int) g_utf8_strlen (start, end - start) };
}

/* The word in a line of the form [word]. */
static char *
read_heading (const char *line, int number, SfSpan *span)
{
  const char *open = skip_space (line);

  if (*open != '[')
    return NULL;

  const char *word = skip_space (open + 1), *end = word;

  while (g_ascii_isalpha (*end))
    end++;

  const char *close = skip_space (end);

  if (end - word < 2 || *close != ']' || !ends_line (skip_space (close + 1)))
    return NULL;
  *span = span_of (number, line, word, end);
  return g_ascii_strdown (word, end - word);
}

static gboolean
open_section (SfSections *self, const char *name, SfSpan span, SfSection **opened, GError **error)
{
  SfSuggestion suggestion = { .word = name };

  for (SfSectionId id = 0; id < SF_N_SECTIONS; id++) {
    sf_suggestion_offer (&suggestion, sf_section_name (id));
    if (!g_str_equal (name, sf_section_name (id)))
      continue;
    if (self->of[id].start)
      return sf_fail_at (error, span, _ ("The section [%s] stands twice. Join the two."), name);
    *opened = &self->of[id];
    return TRUE;
  }
  sf_fail_at (error, span, _ ("There is no section [%s]."), name);
  return sf_suggestion_append (&suggestion, error);
}

gboolean
sf_sections_split (SfSections *self, const char *text, GError **error)
{
  SfSection preamble = { text, text, 1 }, unknown, *current = &preamble;
  SfSpan stray = { 0 };
  gboolean ok = TRUE;
  int number = 1;

  *self = (SfSections){ .text = text };
  for (const char *line = text; *line; line = next_line (line), number++) {
    SfSpan span;
    SfSection *opened = &unknown;
    g_autofree char *name = read_heading (line, number, &span);

    if (name && open_section (self, name, span, &opened, ok ? error : NULL)) {
      current = opened;
      *current = (SfSection){ next_line (line), next_line (line), number + 1 };
      continue;
    }
    if (name) {
      ok = FALSE;
      current = &unknown;
    }
    current->end = next_line (line);
    if (current == &preamble && !stray.line && !ends_line (skip_space (line)))
      stray = span_of (number, line, skip_space (line), strchrnul (line, '\n'));
  }

  if (!self->of[SF_SECTION_MODEL].start) {
    if (stray.line || !*preamble.end)
      self->of[SF_SECTION_MODEL] = preamble;
  } else if (ok && stray.line)
    return sf_fail_at (
        error, stray,
        _ ("This line stands before the first section. Move it below a heading such as [model]."));
  return ok;
}

static void
entry_clear (gpointer data)
{
  SfEntry *entry = data;

  g_free (entry->key);
  g_free (entry->value);
}

/* After the last quotation mark that ends the value, so that any text can stand between two. NULL
 * if there is none. */
static const char *
find_closing_quote (const char *value)
{
  for (const char *end = strchrnul (value, '\n'); end > value + 1; end--)
    if (end[-1] == '"' && ends_line (skip_space (end)))
      return end;
  return NULL;
}

/* In the header's free text, # opens a comment only when it stands alone. */
static const char *
find_value_end (const char *value, SfSectionId id)
{
  const char *quote = id == SF_SECTION_PANELS && *value == '"' ? find_closing_quote (value) : NULL;

  if (quote)
    return quote;
  for (const char *end = value;; end++) {
    end += strcspn (end, "#\n");
    if (*end != '#' || id != SF_SECTION_HEADER)
      return end;
    if (g_ascii_isspace (end[-1]) && g_ascii_isspace (end[1]))
      return end;
  }
}

GArray *
sf_section_read_entries (const SfSections *self, SfSectionId id, GError **error)
{
  const SfSection *section = &self->of[id];
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (SfEntry));
  int number = section->line;

  g_array_set_clear_func (entries, entry_clear);
  for (const char *line = section->start; line && line < section->end;
       line = next_line (line), number++) {
    const char *key = skip_space (line), *equals = key + strcspn (key, "=#\n");

    if (ends_line (key))
      continue;
    if (*equals != '=' || equals == key) {
      sf_fail_at (error, span_of (number, line, key, equals),
                  _ ("A line in [%s] has the form “name = value”."), sf_section_name (id));
      return NULL;
    }

    const char *key_end = trim_end (key, equals), *value = skip_space (equals + 1);
    const char *end = trim_end (value, find_value_end (value, id));
    SfEntry entry = { .key = g_strndup (key, (gsize) (key_end - key)),
                      .value = g_strndup (value, (gsize) (end - value)),
                      .value_start = value,
                      .value_end = end,
                      .key_span = span_of (number, line, key, key_end),
                      .value_span = span_of (number, line, value, end) };

    g_array_append_val (entries, entry);
  }
  return g_steal_pointer (&entries);
}

static const char *
line_start (const char *text, const char *p)
{
  while (p > text && p[-1] != '\n')
    p--;
  return p;
}

char *
sf_sections_remove (const char *text, SfSectionId id)
{
  SfSections sections;
  GString *rest = g_string_new (text);

  sf_sections_split (&sections, text, NULL);

  const SfSection *section = &sections.of[id];

  if (!section->start || section->start == text)
    return g_string_free (rest, FALSE);

  const char *heading = line_start (text, section->start - 1);

  /* The empty line before a last section goes with it. */
  if (!*section->end && heading - text >= 2 && heading[-2] == '\n')
    heading--;
  return g_string_free (g_string_erase (rest, heading - text, section->end - heading), FALSE);
}

/* The last value that [study] gives a key, interned; empty if there is none. */
static const char *
find_setting (const GArray *settings, const char *key)
{
  for (guint i = settings ? settings->len : 0; i-- > 0;) {
    const SfEntry *entry = &g_array_index (settings, SfEntry, i);

    if (sf_name_equal (entry->key, key))
      return g_intern_string (entry->value);
  }
  return "";
}

const char *
sf_sections_get_value (const char *text, SfSectionId id, const char *key)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) settings = sf_section_read_entries (&sections, id, NULL);

  return find_setting (settings, key);
}

SfSource
sf_sections_get_source (const SfSections *self)
{
  g_autoptr (GArray) settings = sf_section_read_entries (self, SF_SECTION_STUDY, NULL);
  const char *stepper = find_setting (settings, "stepper");
  double start;

  return (SfSource){
    .parts = { [SF_SOURCE_MODEL] = self->of[SF_SECTION_MODEL],
               [SF_SOURCE_LIFTING] = self->of[SF_SECTION_LIFTING],
               [SF_SOURCE_RESTRICTION] = self->of[SF_SECTION_RESTRICTION] },
    .preset = find_setting (settings, "preset"),
    .start = sf_number_parse (find_setting (settings, "start"), &start, NULL) ? start : NAN,
    .stays_random = *stepper && !sf_name_equal (stepper, "auto") && !sf_name_equal (stepper, "ode"),
    .is_xppaut = self->of[SF_SECTION_MODEL].start == self->text,
  };
}
