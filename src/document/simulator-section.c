#include "document/simulator-section.h"

#include "base/names.h"
#include "base/number.h"
#include "document/values.h"

/* In seconds: long enough for any run that one would wait for in a window, and for a start. */
#define USUAL_TIMEOUT 120
#define LONGEST_TIMEOUT 1e7

#define NAME "^([\\pL_][\\pL\\d_]*)(?:\\[\\s*(\\d{1,6})\\s*\\.\\.\\s*(\\d{1,6})\\s*\\])?$"
#define EQUATION "^[ \\t]*\\K[^#\\n=]*('|/dt|\\(t\\+1\\))[ \\t]*=|^[ \\t]*\\K(wiener|global)[ \\t]"

typedef struct {
  SfSimulatorModel *simulator;
  GPtrArray *states; /* names, with arrays written out */
  GPtrArray *outputs;
  SfSpan state_span;
  int last_line; /* of the document */
} Reader;

static void
reader_clear (Reader *self)
{
  g_clear_pointer (&self->simulator, sf_simulator_model_free);
  g_ptr_array_unref (self->states);
  g_ptr_array_unref (self->outputs);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reader, reader_clear)

static gboolean
add_names (GPtrArray *names, const char *word, GError **error)
{
  g_autoptr (GRegex) form = g_regex_new (NAME, 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (form, word, 0, &match))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("“%s” is neither a name nor an array such as u[1..40]."), word);

  g_auto (GStrv) parts = g_match_info_fetch_all (match);

  if (!parts[2]) {
    g_ptr_array_add (names, g_strdup (word));
    return TRUE;
  }

  guint64 first = g_ascii_strtoull (parts[2], NULL, 10),
          last = g_ascii_strtoull (parts[3], NULL, 10);

  if (last < first)
    return sf_fail (error, SF_ERROR_INPUT, _ ("The range %s is empty."), word);
  if (names->len + last - first >= SF_MAX_STATES)
    return sf_fail (error, SF_ERROR_INPUT, _ ("A model can have %d state variables at most."),
                    SF_MAX_STATES);
  for (guint64 k = first; k <= last; k++)
    g_ptr_array_add (names, g_strdup_printf ("%s%u", parts[1], (guint) k));
  return TRUE;
}

static gboolean
read_names (GPtrArray *names, const char *list, GError **error)
{
  g_auto (GStrv) words = g_strsplit (list, ",", -1);
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  g_ptr_array_set_size (names, 0);
  for (guint i = 0; words[i]; i++)
    if (!add_names (names, g_strstrip (words[i]), error))
      return FALSE;
  for (guint i = 0; i < names->len; i++)
    if (!g_hash_table_add (seen, sf_name_fold (names->pdata[i], -1)))
      return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” stands twice in this list."),
                      (char *) names->pdata[i]);
  return TRUE;
}

static gboolean
check_address (const char *text, GError **error)
{
  g_autoptr (GUri) uri = g_uri_parse (text, G_URI_FLAGS_NONE, NULL);

  if (uri &&
      (g_str_equal (g_uri_get_scheme (uri), "http") ||
       g_str_equal (g_uri_get_scheme (uri), "https")) &&
      g_uri_get_host (uri) && *g_uri_get_host (uri) && !g_uri_get_userinfo (uri) &&
      !g_uri_get_query (uri))
    return TRUE;
  return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), text,
                  "http://HOST:PORT");
}

static gboolean
check_command (const char *text, GError **error)
{
  g_auto (GStrv) words = NULL;

  if (g_shell_parse_argv (text, NULL, &words, NULL))
    return TRUE;
  return sf_fail (error, SF_ERROR_INPUT,
                  _ ("Give a command such as “python3 model.py”, and close its quotation marks."));
}

/* The user agrees to what they see, so nothing in it may be invisible or reorder the text. */
static gboolean
check_visible (const char *text, GError **error)
{
  for (const char *p = text; *p; p = g_utf8_next_char (p)) {
    gunichar c = g_utf8_get_char (p);

    if (c != ' ' && (!g_unichar_isgraph (c) || g_unichar_isspace (c)))
      return sf_fail (error, SF_ERROR_INPUT,
                      _ ("This holds the invisible character U+%04X. Remove it."), c);
  }
  return TRUE;
}

static gboolean
take_text (char **field, const char *value)
{
  g_free (*field);
  *field = g_strdup (value);
  return TRUE;
}

static gboolean
read_timeout (double *timeout, const char *text, GError **error)
{
  if (!sf_number_parse (text, timeout, error))
    return FALSE;
  if (*timeout <= 0 || *timeout > LONGEST_TIMEOUT)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The timeout is a positive number of seconds, up to %g."), LONGEST_TIMEOUT);
  return TRUE;
}

static gboolean
read_entry (Reader *self, const SfEntry *entry, GError **error)
{
  static const char *const keys[] = { "url",     "start",  "name",    "state",
                                      "outputs", "random", "timeout", NULL };
  SfSimulatorModel *simulator = self->simulator;
  const char *key = entry->key, *value = entry->value;

  if (sf_name_equal (key, "url"))
    return check_visible (value, error) && check_address (value, error) &&
           take_text (&simulator->url, value);
  if (sf_name_equal (key, "start"))
    return check_visible (value, error) && check_command (value, error) &&
           take_text (&simulator->command, value);
  if (sf_name_equal (key, "name"))
    return take_text (&simulator->name, value);
  if (sf_name_equal (key, "outputs"))
    return read_names (self->outputs, value, error);
  if (sf_name_equal (key, "timeout"))
    return read_timeout (&simulator->timeout, value, error);
  if (sf_name_equal (key, "state")) {
    self->state_span = entry->value_span;
    return read_names (self->states, value, error);
  }
  if (sf_name_equal (key, "random")) {
    int choice = sf_choice_parse ("random", "no|yes", value, error);

    simulator->is_random = choice > 0;
    return choice >= 0;
  }
  sf_fail_at (error, entry->key_span, _ ("A simulator has no key “%s”."), key);
  return sf_suggest_among (key, (char *const *) keys, error);
}

static gboolean
read_section (Reader *self, const SfSections *sections, GError **error)
{
  g_autoptr (GArray) entries = sf_section_read_entries (sections, SF_SECTION_SIMULATOR, error);
  SfSpan heading = { sections->of[SF_SECTION_SIMULATOR].line - 1, 1, 0 };

  if (!entries)
    return FALSE;
  for (guint i = 0; i < entries->len; i++) {
    const SfEntry *entry = &g_array_index (entries, SfEntry, i);

    if (read_entry (self, entry, error))
      continue;
    if (!sf_error_get_span (*error).line)
      sf_error_set_span (*error, entry->value_span);
    return FALSE;
  }
  if (!self->simulator->url == !self->simulator->command)
    return sf_fail_at (error, heading,
                       _ ("A simulator needs either the address of its server, as in “url = "
                          "http://127.0.0.1:4242”, or a command that starts it, as in “start = "
                          "python3 model.py”."));
  if (self->states->len == 0)
    return sf_fail_at (error, heading,
                       _ ("A simulator needs the names of its state, as in “state = x, y”."));
  return TRUE;
}

static char *
copy_part (const SfSourceText *part)
{
  return part->start ? g_strndup (part->start, (gsize) (part->end - part->start)) : g_strdup ("");
}

/* The line of the first match outside a comment, or 0. */
static int
find_line (const SfSourceText *part, const char *pattern)
{
  g_autofree char *text = copy_part (part);
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);

  for (int i = 0; lines[i]; i++) {
    lines[i][strcspn (lines[i], "#")] = '\0';
    if (g_regex_match_simple (pattern, lines[i], G_REGEX_CASELESS, 0))
      return part->line + i;
  }
  return 0;
}

/* Enters each output among the variables, after those of the state, unless it is one of those. */
static void
place_outputs (Reader *self)
{
  SfSimulatorModel *simulator = self->simulator;
  g_autoptr (GHashTable) places = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  simulator->n_inputs = self->states->len;
  simulator->has_outputs = self->outputs->len > 0;
  simulator->n_outputs = simulator->has_outputs ? self->outputs->len : self->states->len;
  simulator->places = g_new (guint, simulator->n_outputs);
  for (guint i = 0; i < self->states->len; i++)
    g_hash_table_insert (places, sf_name_fold (self->states->pdata[i], -1),
                         GUINT_TO_POINTER (i + 1));
  for (guint k = 0; k < simulator->n_outputs; k++) {
    const char *name = (simulator->has_outputs ? self->outputs : self->states)->pdata[k];
    g_autofree char *key = sf_name_fold (name, -1);
    guint place = GPOINTER_TO_UINT (g_hash_table_lookup (places, key));

    simulator->places[k] = place > 0 ? place - 1 : self->states->len;
    if (place == 0)
      g_ptr_array_add (self->states, g_strdup (name));
  }
}

static int
count_lines (const char *text)
{
  int count = 1;

  for (; *text; text++)
    count += *text == '\n';
  return count;
}

/* Gives a part a line for each of the variables from `first` on. Those lie beyond the end of the
 * document, so that a mistake in them can be told from one in its own lines. */
static GString *
extend_part (const Reader *self, SfSourceText *part, guint first, const char *format)
{
  g_autofree char *own = copy_part (part);
  GString *text = g_string_new (own);

  for (int k = 0; k < self->last_line; k++)
    g_string_append_c (text, '\n');
  for (guint i = first; i < self->states->len; i++)
    g_string_append_printf (text, format, (char *) self->states->pdata[i]);
  *part = (SfSourceText){ text->str, text->str + text->len, MAX (part->line, 1) };
  return text;
}

static gboolean
check_restriction (const SfModel *model, const SfSimulatorModel *simulator, int line,
                   GError **error)
{
  const SfFormulas *measured = model->observables ? model->observables : model->restriction;
  g_autofree guint8 *used = sf_graph_mark (measured->graph, measured->outputs, measured->n_outputs);

  for (guint k = 0; k < simulator->n_outputs; k++)
    used[measured->inputs[simulator->places[k]]] = FALSE;
  for (guint i = 0; i < model->states.n; i++)
    if (used[measured->inputs[i]])
      return sf_fail_at (error, (SfSpan){ line, 1, 0 },
                         _ ("The simulator does not return “%s”, so the restriction cannot measure "
                            "it. Add it to its outputs."),
                         model->states.names[i]);
  return TRUE;
}

static gboolean
check_parts (const SfSource *source, GError **error)
{
  int equation = find_line (&source->parts[SF_SOURCE_MODEL], EQUATION);
  int distribution = find_line (&source->parts[SF_SOURCE_LIFTING], "~");

  if (equation)
    return sf_fail_at (error, (SfSpan){ equation, 1, 0 },
                       _ ("A document with a simulator has parameters and helpers, but no "
                          "equations, noises or events."));
  if (distribution)
    return sf_fail_at (error, (SfSpan){ distribution, 1, 0 },
                       _ ("The lifting of a simulator is not random. Pass on the numbers that "
                          "describe the distribution, and let the simulator draw from its seed."));
  if (!find_line (&source->parts[SF_SOURCE_LIFTING], "\\S"))
    return sf_fail_at (error, (SfSpan){ MAX (source->parts[SF_SOURCE_LIFTING].line, 1), 1, 0 },
                       _ ("A simulator needs a lifting and a restriction. Begin with a coordinate, "
                          "as in “coord z=0.5”, and give each variable of the state a formula."));
  return TRUE;
}

SfModel *
sf_simulator_section_compile (const SfSections *sections, SfSource source, SfPrevious previous,
                              GPtrArray *warnings, GCancellable *cancellable, GError **error)
{
  g_auto (Reader) self = { .simulator = g_new0 (SfSimulatorModel, 1),
                           .states = g_ptr_array_new_with_free_func (g_free),
                           .outputs = g_ptr_array_new_with_free_func (g_free) };

  self.last_line = count_lines (sections->text);
  self.simulator->name = g_strdup ("forward");
  self.simulator->timeout = USUAL_TIMEOUT;
  if (!read_section (&self, sections, error) || !check_parts (&source, error))
    return NULL;
  place_outputs (&self);

  /* The compiler learns the variables from equations that nothing runs. */
  g_autoptr (GString) equations G_GNUC_UNUSED =
      extend_part (&self, &source.parts[SF_SOURCE_MODEL], 0, "%s' = 0\n");
  g_autoptr (GString) lifting G_GNUC_UNUSED =
      extend_part (&self, &source.parts[SF_SOURCE_LIFTING], self.simulator->n_inputs, "%s = 0\n");

  source.is_xppaut = FALSE;
  source.has_expectations = self.simulator->is_random &&
                            find_line (&source.parts[SF_SOURCE_RESTRICTION], "\\bexpect\\s*\\(");

  g_autoptr (SfModel) model = sf_model_compile (&source, previous, warnings, cancellable, error);

  if (!model && sf_error_get_span (*error).line > self.last_line)
    sf_error_set_span (*error, self.state_span);
  if (!model ||
      !check_restriction (model, self.simulator, source.parts[SF_SOURCE_RESTRICTION].line, error))
    return NULL;
  model->simulator = g_steal_pointer (&self.simulator);
  return g_steal_pointer (&model);
}
