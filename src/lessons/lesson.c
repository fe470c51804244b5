#include "lessons/lesson.h"

#include "document/catalogue.h"
#include "document/edit.h"
#include "document/import.h"
#include "lessons/assignments.h"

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
  g_return_val_if_fail (step < self->steps->len, "");

  const char *value = g_hash_table_lookup (g_array_index (self->steps, Step, step).keys, key);

  return value ? value : "";
}

GHashTable *
sf_lesson_get_number_definitions (const SfLesson *self, guint step)
{
  g_return_val_if_fail (step < self->steps->len, NULL);

  GHashTable *definitions = g_hash_table_new (g_str_hash, g_str_equal);
  GHashTableIter iter;
  gpointer key, value;

  g_hash_table_iter_init (&iter, g_array_index (self->steps, Step, step).keys);
  while (g_hash_table_iter_next (&iter, &key, &value))
    if (g_str_has_prefix (key, NUMBER_PREFIX))
      g_hash_table_insert (definitions, (char *) key + strlen (NUMBER_PREFIX), value);
  return definitions;
}

const char *
sf_lesson_get_text (const SfLesson *self, guint step, gboolean answered)
{
  g_return_val_if_fail (step < self->steps->len, NULL);

  return g_array_index (self->steps, Step, step).texts[answered ? 1 : 0];
}

gboolean
sf_is_lesson (const char *text)
{
  return g_regex_match_simple ("^\\[lesson\\]", text, G_REGEX_MULTILINE, 0);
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

  if (!text)
    return FALSE;
  step->texts[FALSE] = sf_apply_assignments (text, sf_lesson_get_key (self, index, "set"), error);
  if (!step->texts[FALSE])
    return FALSE;

  /* The model's own description would give answers away, and its title is not this document's. */
  g_autofree char *header = g_strdup_printf ("format = 1\ntitle = %s", self->title);
  g_autofree char *described = step->texts[FALSE];

  if (g_str_has_prefix (described, "[slowflow]"))
    step->texts[FALSE] = sf_edit_set_section (described, SF_SECTION_HEADER, header);
  else
    step->texts[FALSE] = g_steal_pointer (&described);
  sf_edit_change_setting (&step->texts[FALSE], "present", sf_lesson_get_key (self, index, "point"));
  step->texts[TRUE] =
      sf_apply_assignments (step->texts[FALSE], sf_lesson_get_key (self, index, "then"), error);
  return step->texts[TRUE] != NULL;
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
