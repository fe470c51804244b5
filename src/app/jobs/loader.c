#include "app/jobs/loader.h"

#include "document/edit.h"
#include "document/import.h"
#include "studies/equations/proposal/proposal.h"

void
sf_loaded_free (SfLoaded *self)
{
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  g_free (self->text);
  g_free (self->remark);
  g_free (self);
}

static void
propose_lifting (SfLoaded *self, const SfDocument *document, GCancellable *cancellable)
{
  g_autoptr (GError) error = NULL;
  char *text = sf_propose (document, cancellable, &error);

  self->lacks_proposal = sf_error_is_cancelled (error);
  if (self->lacks_proposal)
    return;
  self->remark = g_strdup (text ? _ ("A lifting and a restriction were proposed from the spectrum.")
                                : error->message);
  if (text) {
    g_free (self->text);
    self->text = text;
  }
}

static gboolean
is_xppaut_file (GFile *file)
{
  g_autofree char *uri = g_file_get_uri (file);

  return g_regex_match_simple ("\\.ode$", uri, G_REGEX_CASELESS, 0);
}

static gboolean
read_file (SfLoaded *self, GFile *file, GCancellable *patience, GError **error)
{
  self->text = sf_import (file, NULL, error);
  if (!self->text)
    return FALSE;

  if (sf_is_lesson (self->text)) {
    g_autoptr (GFile) folder = g_file_get_parent (file);

    self->lesson = sf_lesson_new (self->text, folder, error);
    return self->lesson != NULL;
  }

  /* A model with a mistake opens all the same, and the editor shows that. */
  if (is_xppaut_file (file)) {
    g_autoptr (GError) mistake = NULL;
    g_autoptr (SfDocument) document = sf_document_new (self->text, NULL, &mistake);

    if (document && !document->model->lifting)
      propose_lifting (self, document, patience);
  }
  return sf_document_check_format (self->text, error);
}

static void
return_loaded (GTask *task, SfLoaded *loaded)
{
  g_task_return_pointer (task, loaded, (GDestroyNotify) sf_loaded_free);
}

static void
load_file (GTask *task, gpointer source, gpointer file, GCancellable *patience)
{
  g_autoptr (SfLoaded) loaded = g_new0 (SfLoaded, 1);
  GError *error = NULL;

  if (read_file (loaded, file, patience, &error))
    return_loaded (task, g_steal_pointer (&loaded));
  else
    g_task_return_error (task, error);
}

static void
replace_section (char **text, SfSectionId id, const char *body)
{
  g_autofree char *before = *text;

  *text = sf_edit_set_section (before, id, body);
}

static void
remove_entry (char **text, SfSectionId id, const char *key)
{
  g_autofree char *before = *text;

  *text = sf_edit_remove_entry (before, id, key);
}

/* Takes out the lines of a section whose keys are neither settings nor parameters of the model. */
static void
drop_foreign_entries (char **text, SfSectionId id, const SfModel *model)
{
  SfSections sections;

  sf_sections_split (&sections, *text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, id, NULL);

  for (guint k = 0; entries && k < entries->len; k++) {
    const char *key = g_array_index (entries, SfEntry, k).key;

    if (!sf_setting_find (key) && sf_quantities_find (&model->parameters, key) < 0)
      remove_entry (text, id, key);
  }
}

/* Where the lifting is left over from other equations, so are these. */
static void
drop_outdated_settings (char **text)
{
  static const char *const keys[] = { "tskip", "delta",  "sweep",  "xaxis",  "yaxis",
                                      "zaxis", "xrange", "yrange", "zrange", "starts" };

  for (gsize k = 0; k < G_N_ELEMENTS (keys); k++)
    remove_entry (text, SF_SECTION_STUDY, keys[k]);
}

/* The document without its lifting and restriction, which may be left over from other equations,
 * and without the values and ranges of their coordinates. */
static SfDocument *
strip_lifting (const char *original, gboolean is_left_over, GCancellable *cancellable,
               GError **error)
{
  g_autofree char *text = sf_edit_set_section (original, SF_SECTION_LIFTING, "");

  replace_section (&text, SF_SECTION_RESTRICTION, "");
  if (is_left_over)
    drop_outdated_settings (&text);

  g_autofree char *bare_text = sf_edit_set_section (text, SF_SECTION_SET, "");

  replace_section (&bare_text, SF_SECTION_SLIDERS, "");

  g_autoptr (SfDocument) bare = sf_document_new (bare_text, cancellable, error);

  if (!bare)
    return NULL;
  drop_foreign_entries (&text, SF_SECTION_SET, bare->model);
  drop_foreign_entries (&text, SF_SECTION_SLIDERS, bare->model);
  return sf_document_new (text, cancellable, error);
}

/* A lifting with a mistake would keep even the model's own plots and sliders from showing. */
static void
go_on_without_lifting (SfLoaded *self, const SfDocument *stripped)
{
  g_autofree char *reason = self->remark;

  self->text = g_strdup (stripped->text);
  self->remark = g_strjoin (" ", reason, _ ("The old lifting and restriction were removed."), NULL);
}

static void
load_proposal (GTask *task, gpointer source, gpointer text, GCancellable *cancellable)
{
  GError *error = NULL;
  g_autoptr (SfDocument) whole = sf_document_new (text, cancellable, NULL);
  g_autoptr (SfDocument) document = strip_lifting (text, whole == NULL, cancellable, &error);

  if (!document) {
    g_prefix_error (&error, "%s ", _ ("Mend this mistake first:"));
    g_task_return_error (task, error);
    return;
  }

  SfLoaded *loaded = g_new0 (SfLoaded, 1);

  propose_lifting (loaded, document, cancellable);
  if (!whole && !loaded->text && !loaded->lacks_proposal)
    go_on_without_lifting (loaded, document);
  return_loaded (task, loaded);
}

static void
load_lesson (GTask *task, gpointer source, gpointer name, GCancellable *cancellable)
{
  SfLoaded *loaded = g_new0 (SfLoaded, 1);

  loaded->lesson = sf_lesson_get (name);
  g_assert (loaded->lesson);
  return_loaded (task, loaded);
}

/* A task may be freed on its own thread, where no widget may be. So the source is held here. */
typedef struct {
  GObject *source;
  GAsyncReadyCallback callback;
  gpointer data;
} Caller;

static void
call_back (GObject *no_source, GAsyncResult *result, gpointer data)
{
  g_autofree Caller *caller = data;

  caller->callback (caller->source, result, caller->data);
  g_object_unref (caller->source);
}

static GTask *
make_task (gpointer source, GCancellable *cancellable, GAsyncReadyCallback callback, gpointer data)
{
  Caller *caller = g_new (Caller, 1);

  *caller = (Caller){ .source = g_object_ref (source), .callback = callback, .data = data };
  return g_task_new (NULL, cancellable, call_back, caller);
}

void
sf_load_file_async (gpointer source, GFile *file, GCancellable *patience,
                    GAsyncReadyCallback callback, gpointer data)
{
  g_return_if_fail (G_IS_FILE (file));

  g_autoptr (GTask) task = make_task (source, patience, callback, data);

  g_task_set_check_cancellable (task, FALSE);
  g_task_set_task_data (task, g_object_ref (file), g_object_unref);
  g_task_run_in_thread (task, load_file);
}

void
sf_load_proposal_async (gpointer source, const char *text, GCancellable *cancellable,
                        GAsyncReadyCallback callback, gpointer data)
{
  g_autoptr (GTask) task = make_task (source, cancellable, callback, data);

  g_task_set_task_data (task, g_strdup (text), g_free);
  g_task_run_in_thread (task, load_proposal);
}

void
sf_load_lesson_async (gpointer source, const char *name, GCancellable *cancellable,
                      GAsyncReadyCallback callback, gpointer data)
{
  g_autoptr (GTask) task = make_task (source, cancellable, callback, data);

  g_task_set_task_data (task, g_strdup (name), g_free);
  g_task_run_in_thread (task, load_lesson);
}

SfLoaded *
sf_load_finish (GAsyncResult *result, GError **error)
{
  g_return_val_if_fail (G_IS_TASK (result), NULL);

  return g_task_propagate_pointer (G_TASK (result), error);
}
