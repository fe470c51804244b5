#include "lessons/numbers.h"

#include "base/number.h"
#include "base/typeset.h"
#include "lessons/assignments.h"
#include "studies/registry.h"
#include "studies/study.h"

/* Of a number in a text that does not ask for others, as in {name:3}. */
#define DEFAULT_DIGITS 2

/* `row` is `first`, `last`, the number that the row starts with, or a word in it. */
static double
find_cell (const SfTable *table, const char *column, const char *row)
{
  guint rows = sf_table_count_rows (table), place;
  double number = NAN;

  if (rows == 0 || !g_ptr_array_find_with_equal_func (table->columns, column, g_str_equal, &place))
    return NAN;
  if (g_str_equal (row, "first") || g_str_equal (row, "last"))
    return sf_table_get (table, *row == 'f' ? 0 : rows - 1, place)->number;
  sf_number_parse (row, &number, NULL);
  for (guint i = 0; i < rows; i++)
    for (guint k = 0; k < table->columns->len; k++) {
      const SfCell *cell = sf_table_get (table, i, k);

      if (cell->text ? g_str_equal (cell->text, row) : k == 0 && cell->number == number)
        return sf_table_get (table, i, place)->number;
    }
  return NAN;
}

/* `words` are the study, the column, the row, and changes to the document. Runs are shared through
 * `results`. */
static double
compute_number (char **words, const SfDocument *document, SfRequest request, GHashTable *results)
{
  const SfStudy *study = g_strv_length (words) >= 3 ? sf_study_find (words[0], NULL) : NULL;
  g_autoptr (GError) error = NULL;
  g_autofree char *text =
      study ? sf_apply_assignments (document->text, words[3] ? words[3] : "", &error) : NULL;
  g_autoptr (SfDocument) changed =
      text ? sf_document_new (text, request.cancellable, &error) : NULL;

  if (!changed)
    return NAN;

  g_autofree char *key = g_strconcat (words[0], text, NULL);

  request.document = changed;
  request.settings = changed->settings;
  if (!g_hash_table_contains (results, key))
    g_hash_table_insert (results, g_strdup (key), sf_study_run (study, &request));

  const SfResult *result = g_hash_table_lookup (results, key);

  return result->error ? NAN : find_cell (result->table, words[1], words[2]);
}

GHashTable *
sf_lesson_compute (const SfLesson *self, guint step, const SfDocument *document, SfCache *cache,
                   GCancellable *cancellable)
{
  GHashTable *numbers = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GHashTable) results =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) sf_result_unref);
  g_autoptr (GHashTable) definitions = sf_lesson_get_number_definitions (self, step);
  GHashTableIter iter;
  gpointer name, definition;

  g_hash_table_iter_init (&iter, definitions);
  while (g_hash_table_iter_next (&iter, &name, &definition)) {
    g_auto (GStrv) words = g_strsplit (definition, " ", 4);
    double value = compute_number (
        words, document, (SfRequest){ .cache = cache, .cancellable = cancellable }, results);

    g_hash_table_insert (numbers, g_strdup (name), g_memdup2 (&value, sizeof value));
  }
  return numbers;
}

static gboolean
fill_in (const GMatchInfo *match, GString *out, gpointer numbers)
{
  g_autofree char *name = g_match_info_fetch (match, 1);
  g_autofree char *digits = g_match_info_fetch (match, 2);
  const double *value = numbers ? g_hash_table_lookup (numbers, name) : NULL;
  int precision = digits && *digits ? *digits - '0' : DEFAULT_DIGITS;

  g_string_append_printf (out, "<b>%s</b>",
                          value ? sf_number_markup (*value, precision).text : "…");
  return FALSE;
}

char *
sf_lesson_typeset (const SfLesson *self, guint step, const char *key, GHashTable *numbers)
{
  const char *text = sf_lesson_get_key (self, step, key);
  g_autofree char *markup = sf_markup_from_text (*text ? _ (text) : "");
  g_autoptr (GRegex) regex = g_regex_new ("\\{(\\w+)(?::([1-9]))?\\}", 0, 0, NULL);

  return g_regex_replace_eval (regex, markup, -1, 0, 0, fill_in, numbers, NULL);
}

/* A claim is a formula of the language, with the numbers as its constants. */
gboolean
sf_lesson_check (const SfLesson *self, guint step, GHashTable *numbers, GError **error)
{
  g_auto (GStrv) claims = g_strsplit (sf_lesson_get_key (self, step, "claims"), ";", -1);
  g_autoptr (GString) constants = g_string_new ("[model]\nstill'=0\n");
  GHashTableIter iter;
  gpointer name, value;

  g_hash_table_iter_init (&iter, numbers);
  while (g_hash_table_iter_next (&iter, &name, &value)) {
    if (!isfinite (*(double *) value))
      return sf_fail (error, SF_ERROR_UNDEFINED, _ ("Step %u: the number “%s” cannot be computed."),
                      step + 1, (char *) name);
    g_string_append_printf (constants, "number %s=%s\n", (char *) name,
                            sf_number_exact (*(double *) value).text);
  }
  for (guint i = 0; claims[i]; i++) {
    g_autofree char *text = g_strdup_printf ("%spar holds=(%s)\n", constants->str, claims[i]);
    g_autoptr (GError) failure = NULL;
    g_autoptr (SfDocument) document = sf_document_new (text, NULL, &failure);

    if (!document || document->model->parameters.values[0] != 1)
      return sf_fail (error, SF_ERROR_UNDEFINED, _ ("Step %u: the claim “%s” does not hold. %s"),
                      step + 1, g_strstrip (claims[i]), failure ? failure->message : "");
  }
  return TRUE;
}
