#include "document/pins.h"

#include "document/edit.h"
#include "document/panel-settings.h"

#define HEADING "^([a-z0-9-]+)\\.pin([1-" G_STRINGIFY (SF_MOST_PINS) "])\\s*:\\s*(#.*)?$"

static void
pinned_text_clear (gpointer data)
{
  SfPinnedText *self = data;

  g_free (self->panel);
  g_free (self->text);
}

static const SfPinnedText *
find (const GArray *pins, const char *panel, guint number)
{
  for (guint i = 0; i < pins->len; i++) {
    const SfPinnedText *pin = &g_array_index (pins, SfPinnedText, i);

    if (pin->number == number && g_str_equal (pin->panel, panel))
      return pin;
  }
  return NULL;
}

/* Reads the pin whose heading is `lines[*index]`, and moves the index to its last line. */
static gboolean
read_pin (GArray *pins, char **lines, int *index, SfSpan span, GError **error)
{
  g_autoptr (GRegex) heading = g_regex_new (HEADING, 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (heading, lines[*index], 0, &match))
    return sf_fail_at (error, span,
                       _ ("A pin begins with a line such as “portrait.pin1:”, with a number up to "
                          "%d. Each of its other lines begins with a bar."),
                       SF_MOST_PINS);

  g_autofree char *panel = g_match_info_fetch (match, 1), *digit = g_match_info_fetch (match, 2);
  guint number = (guint) g_ascii_digit_value (*digit);

  if (find (pins, panel, number))
    return sf_fail_at (error, span, _ ("This pin stands twice. Give it another number."));

  GString *text = g_string_new (NULL);

  while (lines[*index + 1] && *g_strchug (lines[*index + 1]) == '|') {
    const char *line = lines[++*index] + 1;

    g_string_append_printf (text, "%s\n", line + (*line == ' '));
  }

  SfPinnedText pin = { g_steal_pointer (&panel), number, g_string_free (text, FALSE) };

  g_array_append_val (pins, pin);
  return TRUE;
}

GArray *
sf_pins_read (const SfSections *sections, GError **error)
{
  const SfSection *section = &sections->of[SF_SECTION_PINS];
  g_autofree char *body =
      section->start ? g_strndup (section->start, (gsize) (section->end - section->start)) : NULL;
  g_auto (GStrv) lines = g_strsplit (body ? body : "", "\n", -1);
  g_autoptr (GArray) pins = g_array_new (FALSE, FALSE, sizeof (SfPinnedText));

  g_array_set_clear_func (pins, pinned_text_clear);
  for (int i = 0; lines[i]; i++) {
    if (!*g_strstrip (lines[i]) || *lines[i] == '#')
      continue;

    SfSpan span = { section->line + i, 1, (int) g_utf8_strlen (lines[i], -1) };

    if (!read_pin (pins, lines, &i, span, error))
      return NULL;
  }
  return g_steal_pointer (&pins);
}

/* Without empty lines and comments, unless the line before goes on in them. */
static void
append_pin (GString *body, const SfPinnedText *pin)
{
  g_auto (GStrv) lines = g_strsplit (pin->text, "\n", -1);

  g_string_append_printf (body, "%s%s.pin%u:\n", body->len ? "\n" : "", pin->panel, pin->number);
  for (guint i = 0; lines[i]; i++) {
    char first = lines[i][strspn (lines[i], " \t")];

    if ((first && first != '#') || (i > 0 && strchr (lines[i - 1], '\\')))
      g_string_append_printf (body, "| %s\n", lines[i]);
  }
}

GArray *
sf_pins_list (const char *text)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);
  return sf_pins_read (&sections, NULL);
}

/* All that a result depends on. */
static char *
take_state (const char *text, const char *panel, const char *zoom)
{
  static const SfSectionId others[] = { SF_SECTION_HEADER, SF_SECTION_FIGURE, SF_SECTION_PANELS,
                                        SF_SECTION_PINS };
  char *state = sf_edit_remove_entry (text, SF_SECTION_STUDY, "zoom");

  for (gsize i = 0; i < G_N_ELEMENTS (others); i++)
    sf_display_write_section (&state, others[i], "");
  sf_panel_settings_write (&state, panel, "zoom", *zoom ? zoom : NULL);
  return state;
}

guint
sf_pins_add (char **text, const char *panel, const char *zoom)
{
  g_autoptr (GArray) pins = sf_pins_list (*text);
  guint number = 1;

  while (pins && find (pins, panel, number))
    number++;
  if (!pins || number > SF_MOST_PINS)
    return 0;

  g_autofree char *state = take_state (*text, panel, zoom);
  g_autofree char *before = sf_edit_get_section (*text, SF_SECTION_PINS);
  g_autoptr (GString) body = g_string_new (before);

  g_string_append (body, *before ? "\n" : "");
  append_pin (body, &(SfPinnedText){ (char *) panel, number, state });
  sf_display_write_section (text, SF_SECTION_PINS, body->str);
  return number;
}

void
sf_pins_remove (char **text, const char *panel, guint number)
{
  g_autoptr (GArray) pins = sf_pins_list (*text);
  g_autoptr (GString) body = g_string_new (NULL);
  g_autofree char *key = g_strdup_printf (SF_LEGEND_PREFIX "pin%u", number);
  const SfPinnedText *removed = pins ? find (pins, panel, number) : NULL;

  if (!removed)
    return;
  for (guint i = 0; i < pins->len; i++)
    if (&g_array_index (pins, SfPinnedText, i) != removed)
      append_pin (body, &g_array_index (pins, SfPinnedText, i));
  sf_display_write_section (text, SF_SECTION_PINS, body->str);
  sf_panel_settings_write (text, panel, key, NULL);
}
