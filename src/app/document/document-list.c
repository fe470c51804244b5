#include "app/document/document-list.h"

#include "app/simulator/examples.h"
#include "document/catalogue.h"

struct _SfDocumentList {
  GObject parent_instance;
  GListStore *store;
  SfSession *session;
  GStrv names;  /* of the built-in models, which are the last in the store */
  GStrv groups; /* of those */
};

G_DEFINE_FINAL_TYPE (SfDocumentList, sf_document_list, G_TYPE_OBJECT)

static guint removed_signal;

static guint
count_own (SfDocumentList *self)
{
  return sf_document_list_count (self) - g_strv_length (self->names);
}

static SfOpenDocument *
open_built_in (const char *name)
{
  g_autofree char *built_in = sf_catalogue_get (name),
                  *example = built_in ? NULL : sf_examples_get (name);
  const char *text = built_in ? built_in : example;

  return sf_open_document_new (text ? text : "", name, NULL);
}

/* The examples of simulators count among the built-in models. */
static void
list_built_ins (SfDocumentList *self)
{
  g_auto (GStrv) models = sf_catalogue_list (), own_groups = sf_catalogue_list_groups (),
                 examples = sf_examples_list ();
  g_autoptr (GStrvBuilder) names = g_strv_builder_new (), groups = g_strv_builder_new ();

  g_strv_builder_addv (names, (const char **) models);
  g_strv_builder_addv (groups, (const char **) own_groups);
  for (guint i = 0; examples[i]; i++) {
    g_strv_builder_add (names, examples[i]);
    g_strv_builder_add (groups, N_ ("Simulators"));
  }
  self->names = g_strv_builder_end (names);
  self->groups = g_strv_builder_end (groups);
}

SfDocumentList *
sf_document_list_new (SfSession *session)
{
  g_return_val_if_fail (SF_IS_SESSION (session), NULL);

  SfDocumentList *self = g_object_new (SF_TYPE_DOCUMENT_LIST, NULL);

  self->session = g_object_ref (session);
  list_built_ins (self);
  for (guint i = 0; self->names[i]; i++) {
    g_autoptr (SfOpenDocument) document = open_built_in (self->names[i]);

    g_list_store_append (self->store, document);
  }
  return self;
}

GListModel *
sf_document_list_get_model (SfDocumentList *self)
{
  return G_LIST_MODEL (self->store);
}

SfSession *
sf_document_list_get_session (SfDocumentList *self)
{
  return self->session;
}

guint
sf_document_list_count (SfDocumentList *self)
{
  return g_list_model_get_n_items (G_LIST_MODEL (self->store));
}

SfOpenDocument *
sf_document_list_get (SfDocumentList *self, guint position)
{
  g_return_val_if_fail (position < sf_document_list_count (self), NULL);

  /* The store has a reference of its own. */
  g_autoptr (SfOpenDocument) document =
      g_list_model_get_item (G_LIST_MODEL (self->store), position);

  return document;
}

guint
sf_document_list_get_position (SfDocumentList *self, SfOpenDocument *document)
{
  guint position;

  return g_list_store_find (self->store, document, &position) ? position : G_MAXUINT;
}

SfOpenDocument *
sf_document_list_find_file (SfDocumentList *self, GFile *file)
{
  for (guint i = 0; i < sf_document_list_count (self); i++)
    if (sf_open_document_has_file (sf_document_list_get (self, i), file))
      return sf_document_list_get (self, i);
  return NULL;
}

SfOpenDocument *
sf_document_list_find_built_in (SfDocumentList *self, const char *name)
{
  for (guint i = 0; self->names[i]; i++)
    if (g_str_equal (self->names[i], name))
      return sf_document_list_get (self, count_own (self) + i);
  return NULL;
}

const char *
sf_document_list_get_group (SfDocumentList *self, SfOpenDocument *document)
{
  guint position;

  if (!g_list_store_find (self->store, document, &position) || position < count_own (self))
    return NULL;
  return _ (self->groups[position - count_own (self)]);
}

void
sf_document_list_make_own (SfDocumentList *self, SfOpenDocument *document)
{
  if (!sf_document_list_get_group (self, document))
    return;

  guint position = sf_document_list_get_position (self, document);
  g_autoptr (SfOpenDocument) original = open_built_in (self->names[position - count_own (self)]);

  g_list_store_insert (self->store, 0, document);
  g_list_store_splice (self->store, position + 1, 1, (gpointer *) &original, 1);
}

SfOpenDocument *
sf_document_list_get_shown (SfDocumentList *self)
{
  return sf_session_get_open_document (self->session);
}

void
sf_document_list_show (SfDocumentList *self, SfOpenDocument *document)
{
  g_return_if_fail (SF_IS_OPEN_DOCUMENT (document));

  if (!g_list_store_find (self->store, document, NULL))
    g_list_store_insert (self->store, 0, document);
  sf_session_set_open_document (self->session, document);
}

void
sf_document_list_remove (SfDocumentList *self, SfOpenDocument *document)
{
  guint position;

  if (!g_list_store_find (self->store, document, &position) || position >= count_own (self))
    return;
  if (document == sf_document_list_get_shown (self))
    sf_document_list_show (self, sf_document_list_get (self, position == 0 ? 1 : 0));

  g_autoptr (SfOpenDocument) removed = g_object_ref (document);

  g_list_store_remove (self->store, position);
  g_signal_emit (self, removed_signal, 0, removed);
}

static void
sf_document_list_finalize (GObject *object)
{
  SfDocumentList *self = SF_DOCUMENT_LIST (object);

  g_object_unref (self->store);
  g_object_unref (self->session);
  g_strfreev (self->names);
  g_strfreev (self->groups);
  G_OBJECT_CLASS (sf_document_list_parent_class)->finalize (object);
}

static void
sf_document_list_class_init (SfDocumentListClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_document_list_finalize;
  removed_signal = g_signal_new ("removed", SF_TYPE_DOCUMENT_LIST, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 1, SF_TYPE_OPEN_DOCUMENT);
}

static void
sf_document_list_init (SfDocumentList *self)
{
  self->store = g_list_store_new (SF_TYPE_OPEN_DOCUMENT);
}
