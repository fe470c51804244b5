#include "app/sheet.h"

#include "document/document.h"
#include "document/text.h"

#define UNDO_PAUSE (700 * G_TIME_SPAN_MILLISECOND)
#define UNDO_STEPS 500
#define UNDO_BYTES (64 << 20)

struct _SfSheet {
  GObject parent_instance;
  char *text;
  char *saved_text;
  char *name;
  char *title;
  GFile *file;
  GQueue past;
  GQueue future;
  gconstpointer last_source;
  gint64 last_change;
};

G_DEFINE_FINAL_TYPE (SfSheet, sf_sheet, G_TYPE_OBJECT)

static GParamSpec *title_property;
static guint changed_signal;

static void
update_title (SfSheet *self)
{
  g_autofree char *title = sf_document_peek (self->text, "title");
  g_autofree char *file_name =
      self->file ? g_filename_display_basename (
                       g_file_peek_path (self->file) ? g_file_peek_path (self->file) : self->name)
                 : NULL;
  const char *shown = file_name ? file_name : *title ? _ (title) : _ ("Untitled");

  if (g_strcmp0 (shown, self->title) == 0)
    return;
  g_free (self->title);
  self->title = g_strdup (shown);
  g_object_notify_by_pspec (G_OBJECT (self), title_property);
}

static void
set_file (SfSheet *self, GFile *file)
{
  g_autofree char *base = g_file_get_basename (file);
  char *dot = strrchr (base, '.');

  if (dot && dot != base)
    *dot = '\0';
  g_set_object (&self->file, file);
  g_free (self->name);
  self->name = g_filename_display_name (base);
}

SfSheet *
sf_sheet_new (const char *text, const char *name, GFile *file)
{
  SfSheet *self = g_object_new (SF_TYPE_SHEET, NULL);

  self->text = g_strdup (text);
  self->saved_text = g_strdup (text);
  self->name = g_strdup (name ? name : "model");
  if (file)
    set_file (self, file);
  update_title (self);
  return self;
}

const char *
sf_sheet_get_text (SfSheet *self)
{
  return self->text;
}

const char *
sf_sheet_get_saved_text (SfSheet *self)
{
  return self->saved_text;
}

const char *
sf_sheet_get_title (SfSheet *self)
{
  return self->title;
}

const char *
sf_sheet_get_name (SfSheet *self)
{
  return self->name;
}

GFile *
sf_sheet_get_file (SfSheet *self)
{
  return self->file;
}

gboolean
sf_sheet_is_modified (SfSheet *self)
{
  return g_strcmp0 (self->text, self->saved_text) != 0;
}

static void
announce (SfSheet *self)
{
  update_title (self);
  g_signal_emit (self, changed_signal, 0);
}

void
sf_sheet_set_text (SfSheet *self, const char *text, gconstpointer source)
{
  gint64 now = g_get_monotonic_time ();

  if (g_str_equal (text, self->text))
    return;

  g_autofree char *before = self->text;

  self->text = g_strdup (text);
  if (!source || source != self->last_source || now - self->last_change > UNDO_PAUSE)
    g_queue_push_head (&self->past, g_steal_pointer (&before));
  while (self->past.length > UNDO_STEPS ||
         (self->past.length > 10 && self->past.length * strlen (text) > UNDO_BYTES))
    g_free (g_queue_pop_tail (&self->past));
  g_queue_clear_full (&self->future, g_free);
  self->last_source = source;
  self->last_change = now;
  announce (self);
}

static void
travel (SfSheet *self, GQueue *from, GQueue *to)
{
  if (g_queue_is_empty (from))
    return;
  g_queue_push_head (to, self->text);
  self->text = g_queue_pop_head (from);
  self->last_source = NULL;
  announce (self);
}

void
sf_sheet_undo (SfSheet *self)
{
  travel (self, &self->past, &self->future);
}

void
sf_sheet_redo (SfSheet *self)
{
  travel (self, &self->future, &self->past);
}

gboolean
sf_sheet_can_undo (SfSheet *self)
{
  return !g_queue_is_empty (&self->past);
}

gboolean
sf_sheet_can_redo (SfSheet *self)
{
  return !g_queue_is_empty (&self->future);
}

void
sf_sheet_set_saved_text (SfSheet *self, const char *text)
{
  g_autofree char *before G_GNUC_UNUSED = self->saved_text;

  self->saved_text = g_strdup (text);
  announce (self);
}

gboolean
sf_sheet_save (SfSheet *self, GFile *file, GError **error)
{
  if (!sf_file_replace (file, self->text, strlen (self->text), error))
    return FALSE;
  set_file (self, file);
  sf_sheet_set_saved_text (self, self->text);
  return TRUE;
}

static void
sf_sheet_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_value_set_string (value, SF_SHEET (object)->title);
}

static void
sf_sheet_finalize (GObject *object)
{
  SfSheet *self = SF_SHEET (object);

  g_free (self->text);
  g_free (self->saved_text);
  g_free (self->name);
  g_free (self->title);
  g_clear_object (&self->file);
  g_queue_clear_full (&self->past, g_free);
  g_queue_clear_full (&self->future, g_free);
  G_OBJECT_CLASS (sf_sheet_parent_class)->finalize (object);
}

static void
sf_sheet_class_init (SfSheetClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->get_property = sf_sheet_get_property;
  object_class->finalize = sf_sheet_finalize;
  title_property =
      g_param_spec_string ("title", NULL, NULL, NULL, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property (object_class, 1, title_property);
  changed_signal = g_signal_new ("changed", SF_TYPE_SHEET, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
}

static void
sf_sheet_init (SfSheet *self)
{
}
