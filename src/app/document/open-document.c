#include "app/document/open-document.h"

#include "document/document.h"
#include "document/text.h"

/* Longer than the gap between two keys or two steps of a drag, and shorter than a pause to think.
 */
#define UNDO_PAUSE (700 * G_TIME_SPAN_MILLISECOND)

/* Each step is a whole text, so a long one has fewer, but never fewer than the least. */
#define MOST_UNDO_STEPS 500
#define LEAST_UNDO_STEPS 10
#define MOST_UNDO_BYTES (64 << 20)

struct _SfOpenDocument {
  GObject parent_instance;
  char *text;
  char *saved_text;
  char *name;
  char *title;
  GFile *file;
  GQueue undo_stack;
  GQueue redo_stack;
  gconstpointer last_source;
  gint64 last_change;
};

G_DEFINE_FINAL_TYPE (SfOpenDocument, sf_open_document, G_TYPE_OBJECT)

static GParamSpec *title_property;
static guint changed_signal;

static char *
make_title (const SfOpenDocument *self)
{
  if (self->file) {
    const char *path = g_file_peek_path (self->file);

    return g_filename_display_basename (path ? path : self->name);
  }

  g_autofree char *title = sf_document_peek (self->text, "title");

  return g_strdup (*title ? _ (title) : _ ("Untitled"));
}

static void
update_title (SfOpenDocument *self)
{
  g_autofree char *title = make_title (self);

  if (g_strcmp0 (title, self->title) == 0)
    return;
  g_free (self->title);
  self->title = g_steal_pointer (&title);
  g_object_notify_by_pspec (G_OBJECT (self), title_property);
}

static void
set_file (SfOpenDocument *self, GFile *file)
{
  g_autofree char *base = g_file_get_basename (file);
  char *dot = strrchr (base, '.');

  if (dot && dot != base)
    *dot = '\0';
  g_set_object (&self->file, file);
  g_free (self->name);
  self->name = g_filename_display_name (base);
}

SfOpenDocument *
sf_open_document_new (const char *text, const char *name, GFile *file)
{
  SfOpenDocument *self = g_object_new (SF_TYPE_OPEN_DOCUMENT, NULL);

  self->text = g_strdup (text);
  self->saved_text = g_strdup (text);
  self->name = g_strdup (name ? name : "model");
  if (file)
    set_file (self, file);
  update_title (self);
  return self;
}

const char *
sf_open_document_get_text (SfOpenDocument *self)
{
  return self->text;
}

const char *
sf_open_document_get_saved_text (SfOpenDocument *self)
{
  return self->saved_text;
}

const char *
sf_open_document_get_title (SfOpenDocument *self)
{
  return self->title;
}

const char *
sf_open_document_get_name (SfOpenDocument *self)
{
  return self->name;
}

GFile *
sf_open_document_get_file (SfOpenDocument *self)
{
  return self->file;
}

gboolean
sf_open_document_has_file (SfOpenDocument *self, GFile *file)
{
  return self->file && g_file_equal (self->file, file);
}

gboolean
sf_open_document_is_modified (SfOpenDocument *self)
{
  return g_strcmp0 (self->text, self->saved_text) != 0;
}

static void
emit_changed (SfOpenDocument *self)
{
  update_title (self);
  g_signal_emit (self, changed_signal, 0);
}

static gboolean
is_history_too_long (const SfOpenDocument *self)
{
  guint steps = self->undo_stack.length;

  if (steps <= LEAST_UNDO_STEPS)
    return FALSE;
  return steps > MOST_UNDO_STEPS || steps * strlen (self->text) > MOST_UNDO_BYTES;
}

void
sf_open_document_set_text (SfOpenDocument *self, const char *text, gconstpointer source)
{
  g_return_if_fail (text != NULL);

  gint64 now = g_get_monotonic_time ();
  g_autofree char *unified = sf_text_unify_line_ends (text);

  if (g_str_equal (unified, self->text))
    return;

  g_autofree char *before = self->text;

  self->text = g_steal_pointer (&unified);
  if (!source || source != self->last_source || now - self->last_change > UNDO_PAUSE)
    g_queue_push_head (&self->undo_stack, g_steal_pointer (&before));
  while (is_history_too_long (self))
    g_free (g_queue_pop_tail (&self->undo_stack));
  g_queue_clear_full (&self->redo_stack, g_free);
  self->last_source = source;
  self->last_change = now;
  emit_changed (self);
}

static void
move_in_history (SfOpenDocument *self, GQueue *from, GQueue *to)
{
  if (g_queue_is_empty (from))
    return;
  g_queue_push_head (to, self->text);
  self->text = g_queue_pop_head (from);
  self->last_source = NULL;
  emit_changed (self);
}

void
sf_open_document_undo (SfOpenDocument *self)
{
  move_in_history (self, &self->undo_stack, &self->redo_stack);
}

void
sf_open_document_redo (SfOpenDocument *self)
{
  move_in_history (self, &self->redo_stack, &self->undo_stack);
}

gboolean
sf_open_document_can_undo (SfOpenDocument *self)
{
  return !g_queue_is_empty (&self->undo_stack);
}

gboolean
sf_open_document_can_redo (SfOpenDocument *self)
{
  return !g_queue_is_empty (&self->redo_stack);
}

void
sf_open_document_set_saved_text (SfOpenDocument *self, const char *text)
{
  g_autofree char *before G_GNUC_UNUSED = self->saved_text;

  self->saved_text = g_strdup (text);
  emit_changed (self);
}

void
sf_open_document_mark_saved (SfOpenDocument *self, GFile *file, const char *text)
{
  set_file (self, file);
  sf_open_document_set_saved_text (self, text);
}

static void
sf_open_document_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_value_set_string (value, SF_OPEN_DOCUMENT (object)->title);
}

static void
sf_open_document_finalize (GObject *object)
{
  SfOpenDocument *self = SF_OPEN_DOCUMENT (object);

  g_free (self->text);
  g_free (self->saved_text);
  g_free (self->name);
  g_free (self->title);
  g_clear_object (&self->file);
  g_queue_clear_full (&self->undo_stack, g_free);
  g_queue_clear_full (&self->redo_stack, g_free);
  G_OBJECT_CLASS (sf_open_document_parent_class)->finalize (object);
}

static void
sf_open_document_class_init (SfOpenDocumentClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->get_property = sf_open_document_get_property;
  object_class->finalize = sf_open_document_finalize;
  title_property =
      g_param_spec_string ("title", NULL, NULL, NULL, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property (object_class, 1, title_property);
  changed_signal = g_signal_new ("changed", SF_TYPE_OPEN_DOCUMENT, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
}

static void
sf_open_document_init (SfOpenDocument *self)
{
}
