#include "lessons/lesson.h"

#include "base/number.h"
#include "base/typeset.h"
#include "document/catalogue.h"
#include "document/edit.h"
#include "document/import.h"
#include "studies/registry.h"
#include "studies/study.h"

#define NUMBER_PREFIX "number-"

typedef struct {
  GHashTable *keys;
  char *texts[2]; /* before and after the answer */
} Step;

struct SfLesson {
  char *title;
  GArray *steps;
};

static void
step_clear (gpointer data)
{
  Step *step = data;

  g_hash_table_unref (step->keys);
  g_free (step->texts[0]);
  g_free (step->texts[1]);
}

static void
lesson_clear (gpointer data)
{
  SfLesson *self = data;

  g_free (self->title);
  g_array_unref (self->steps);
}

SfLesson *
sf_lesson_ref (SfLesson *self)
{
  return g_atomic_rc_box_acquire (self);
}

void
sf_lesson_unref (SfLesson *self)
{
  g_atomic_rc_box_release_full (self, lesson_clear);
}

const char *
sf_lesson_get_title (const SfLesson *self)
{
  return _ (self->title);
}

guint
sf_lesson_count_steps (const SfLesson *self)
{
  return self->steps->len;
}

const char *
sf_lesson_get_key (const SfLesson *self, guint step, const char *key)
{
  const char *value = g_hash_table_lookup (g_array_index (self->steps, Step, step).keys, key);

  return value ? value : "";
}

const char *
sf_lesson_get_text (const SfLesson *self, guint step, gboolean answered)
{
  return g_array_index (self->steps, Step, step).texts[answered];
}

gboolean
sf_is_lesson (const char *text)
{
  return g_regex_match_simple ("^\\[lesson\\]", text, G_REGEX_MULTILINE, 0);
}

/* Writes words such as `tskip=2 eps=0.1` into a document. A parameter comes before a setting of its
 * name. */
static char *
apply (const char *text, const char *assignments, GError **error)
{
  g_auto (GStrv) words = g_strsplit (assignments, " ", -1);
  g_autoptr (SfDocument) document = sf_document_new (text, NULL, error);
  g_autofree char *result = g_strdup (text);

  for (guint i = 0; document && words[i]; i++) {
    g_auto (GStrv) parts = g_strsplit (words[i], "=", 2);
    SfSettings trial = document->settings;
    double value;

    if (!parts[0])
      continue;
    if (!parts[1]) {
      sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), words[i], "NAME=VALUE");
      return NULL;
    }

    gboolean is_value = sf_model_get_value (document->model, parts[0], &value, NULL);
    g_autofree char *before = g_steal_pointer (&result);

    if (is_value ? !sf_number_parse (parts[1], &value, error)
                 : !sf_settings_set (&trial, parts[0], parts[1], error))
      return NULL;
    result = is_value ? sf_edit_set_value (before, parts[0], value)
                      : sf_edit_set_entry (before, SF_SECTION_STUDY, parts[0], parts[1]);
  }
  return document ? g_steal_pointer (&result) : NULL;
}

static char *
read_model (const char *name, GFile *folder, GError **error)
{
  g_autoptr (GFile) file =
      folder && strchr (name, '.') ? g_file_resolve_relative_path (folder, name) : NULL;
  char *text = sf_catalogue_get (name);

  if (!text && file && g_file_has_prefix (file, folder))
    return sf_import (file, NULL, error);
  if (!text)
    sf_fail (error, SF_ERROR_INPUT,
             _ ("“%s” is neither a built-in model nor a file beside the lesson."), name);
  return text;
}

/* A step without a model goes on from the one before. */
static gboolean
read_step (SfLesson *self, GKeyFile *file, const char *group, GFile *folder, GError **error)
{
  static const char *const known[] = { "title", "model",  "set",  "point",  "text", "question",
                                       "then",  "answer", "play", "claims", NULL };
  guint index = self->steps->len;
  g_auto (GStrv) keys = g_key_file_get_keys (file, group, NULL, NULL);
  Step fresh = { .keys = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };

  g_array_append_val (self->steps, fresh);
  for (guint i = 0; keys[i]; i++) {
    if (!g_strv_contains (known, keys[i]) && !g_str_has_prefix (keys[i], NUMBER_PREFIX))
      return sf_fail (error, SF_ERROR_INPUT, _ ("A step has no key “%s”."), keys[i]);
    g_hash_table_insert (fresh.keys, g_strdup (keys[i]),
                         g_key_file_get_value (file, group, keys[i], NULL));
  }

  Step *step = &g_array_index (self->steps, Step, index);
  const char *model = sf_lesson_get_key (self, index, "model");
  g_autofree char *text =
      *model || index == 0 ? read_model (model, folder, error) : g_strdup (step[-1].texts[TRUE]);

  if (!text || !(step->texts[FALSE] = apply (text, sf_lesson_get_key (self, index, "set"), error)))
    return FALSE;

  /* The model's own description would give answers away, and its title is not this document's. */
  g_autofree char *header =
      g_strdup_printf ("format = %d\ntitle = %s", SF_FORMAT_VERSION, self->title);
  g_autofree char *described = step->texts[FALSE];

  if (g_str_has_prefix (described, "[slowflow]"))
    step->texts[FALSE] = sf_edit_set_section (described, SF_SECTION_HEADER, header);
  else
    step->texts[FALSE] = g_steal_pointer (&described);
  sf_edit_change_setting (&step->texts[FALSE], "present", sf_lesson_get_key (self, index, "point"));
  return (step->texts[TRUE] =
              apply (step->texts[FALSE], sf_lesson_get_key (self, index, "then"), error)) != NULL;
}

SfLesson *
sf_lesson_new (const char *text, GFile *folder, GError **error)
{
  g_autoptr (GKeyFile) file = g_key_file_new ();
  g_autoptr (GError) failure = NULL;
  g_autoptr (SfLesson) self = g_atomic_rc_box_new0 (SfLesson);

  self->steps = g_array_new (FALSE, FALSE, sizeof (Step));
  g_array_set_clear_func (self->steps, step_clear);
  if (g_key_file_load_from_data (file, text, strlen (text), G_KEY_FILE_NONE, &failure) &&
      g_key_file_get_integer (file, "lesson", "format", NULL) > 1)
    sf_fail (&failure, SF_ERROR_INPUT,
             _ ("This lesson has a newer format. Open it with a newer version."));

  g_auto (GStrv) groups = g_key_file_get_groups (file, NULL);

  self->title = failure ? NULL : g_key_file_get_value (file, "lesson", "title", &failure);
  for (guint i = 0; groups[i] && !failure; i++)
    if (!g_str_equal (groups[i], "lesson") && !read_step (self, file, groups[i], folder, &failure))
      g_prefix_error (&failure, "[%s] ", groups[i]);
  if (!failure && (self->steps->len == 0 || !*self->title))
    sf_fail (&failure, SF_ERROR_INPUT, _ ("A lesson needs a title and a step."));
  if (!failure)
    return g_steal_pointer (&self);
  sf_fail (error, SF_ERROR_INPUT, "%s", failure->message);
  return NULL;
}

SfLesson *
sf_lesson_get (const char *name)
{
  g_autofree char *path = g_strdup_printf ("lessons/%s.lesson", name);
  g_autofree char *text = sf_resource_text (path);

  return text ? sf_lesson_new (text, NULL, NULL) : NULL;
}

GStrv
sf_lesson_list (void)
{
  g_autofree char *index = sf_resource_text ("lessons/index");

  return g_strsplit (g_strstrip (index), "\n", -1);
}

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
  for (guint k = 0; k < rows * table->columns->len; k++) {
    const SfCell *cell = sf_table_get (table, k / table->columns->len, k % table->columns->len);

    if (cell->text ? g_str_equal (cell->text, row)
                   : k % table->columns->len == 0 && cell->number == number)
      return sf_table_get (table, k / table->columns->len, place)->number;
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
  g_autofree char *text = study ? apply (document->text, words[3] ? words[3] : "", &error) : NULL;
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
  GHashTableIter iter;
  gpointer key, recipe;

  g_hash_table_iter_init (&iter, g_array_index (self->steps, Step, step).keys);
  while (g_hash_table_iter_next (&iter, &key, &recipe)) {
    if (!g_str_has_prefix (key, NUMBER_PREFIX))
      continue;

    g_auto (GStrv) words = g_strsplit (recipe, " ", 4);
    double value = compute_number (
        words, document, (SfRequest){ .cache = cache, .cancellable = cancellable }, results);

    g_hash_table_insert (numbers, g_strdup ((char *) key + strlen (NUMBER_PREFIX)),
                         g_memdup2 (&value, sizeof value));
  }
  return numbers;
}

static gboolean
fill_in (const GMatchInfo *match, GString *out, gpointer numbers)
{
  g_autofree char *name = g_match_info_fetch (match, 1);
  g_autofree char *digits = g_match_info_fetch (match, 2);
  const double *value = numbers ? g_hash_table_lookup (numbers, name) : NULL;

  g_string_append_printf (
      out, "<b>%s</b>",
      !value ? "…" : sf_number_markup (*value, digits && *digits ? *digits - '0' : 2).text);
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
