#include "app/editor/completion.h"

#include "lang/lang.h"

#define MOST_WORDS 30
#define SHORTEST_START 2

G_DECLARE_FINAL_TYPE (SfWord, sf_word, SF, WORD, GObject)

struct _SfWord {
  GObject parent_instance;
  const char *text; /* interned */
};

G_DEFINE_FINAL_TYPE_WITH_CODE (SfWord, sf_word, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (GTK_SOURCE_TYPE_COMPLETION_PROPOSAL, NULL))

static void
sf_word_class_init (SfWordClass *klass)
{
}

static void
sf_word_init (SfWord *self)
{
}

G_DECLARE_FINAL_TYPE (SfCompletion, sf_completion, SF, COMPLETION, GObject)

struct _SfCompletion {
  GObject parent_instance;
  SfSession *session;
};

static void provider_init (GtkSourceCompletionProviderInterface *provider);

G_DEFINE_FINAL_TYPE_WITH_CODE (SfCompletion, sf_completion, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (GTK_SOURCE_TYPE_COMPLETION_PROVIDER,
                                                      provider_init))

static void
offer (GListStore *store, const char *start, const char *text)
{
  if (strlen (text) <= strlen (start) || g_ascii_strncasecmp (text, start, strlen (start)) != 0 ||
      g_list_model_get_n_items (G_LIST_MODEL (store)) >= MOST_WORDS)
    return;

  g_autoptr (SfWord) word = g_object_new (sf_word_get_type (), NULL);

  word->text = g_intern_string (text);
  g_list_store_append (store, word);
}

static void
refilter (GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
          GListModel *words)
{
  static const char *const keywords[] = { "coord",  "expect",   "gauss", "init",
                                          "number", "previous", "shift", "special",
                                          "table",  "uniform",  "wiener" };
  const SfDocument *document = sf_session_get_document (SF_COMPLETION (provider)->session);
  g_autofree char *start = gtk_source_completion_context_get_word (context);
  GListStore *store = G_LIST_STORE (words);

  g_list_store_remove_all (store);
  if (!document ||
      (strlen (start) < SHORTEST_START && gtk_source_completion_context_get_activation (context) !=
                                              GTK_SOURCE_COMPLETION_ACTIVATION_USER_REQUESTED))
    return;

  const SfModel *model = document->model;
  const SfQuantities *lists[] = { &model->parameters, &model->coords,  &model->restrictions,
                                  &model->aux,        &model->wieners, &model->states };

  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++)
    for (guint i = 0; i < lists[k]->n; i++)
      offer (store, start, lists[k]->names[i]);
  for (const SfFunction *function = sf_functions; function->name; function++)
    offer (store, start, function->name);
  for (gsize k = 0; k < G_N_ELEMENTS (keywords); k++)
    offer (store, start, keywords[k]);
}

static GListModel *
populate (GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
          GError **error)
{
  GListModel *words = G_LIST_MODEL (g_list_store_new (GTK_SOURCE_TYPE_COMPLETION_PROPOSAL));

  refilter (provider, context, words);
  return words;
}

static void
display (GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
         GtkSourceCompletionProposal *word, GtkSourceCompletionCell *cell)
{
  gtk_source_completion_cell_set_text (cell, gtk_source_completion_cell_get_column (cell) ==
                                                     GTK_SOURCE_COMPLETION_COLUMN_TYPED_TEXT
                                                 ? SF_WORD (word)->text
                                                 : NULL);
}

static void
activate (GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
          GtkSourceCompletionProposal *word)
{
  const char *text = SF_WORD (word)->text;
  GtkTextBuffer *buffer = GTK_TEXT_BUFFER (gtk_source_completion_context_get_buffer (context));
  GtkTextIter start, end;

  if (!gtk_source_completion_context_get_bounds (context, &start, &end))
    return;
  gtk_text_buffer_delete (buffer, &start, &end);
  gtk_text_buffer_insert (buffer, &start, text, -1);
}

static void
provider_init (GtkSourceCompletionProviderInterface *provider)
{
  provider->populate = populate;
  provider->refilter = refilter;
  provider->display = display;
  provider->activate = activate;
}

static void
sf_completion_class_init (SfCompletionClass *klass)
{
}

static void
sf_completion_init (SfCompletion *self)
{
}

void
sf_completion_add (GtkSourceView *view, SfSession *session)
{
  g_autoptr (SfCompletion) self = g_object_new (sf_completion_get_type (), NULL);

  self->session = session;
  g_object_set (gtk_source_view_get_completion (view), "show-icons", FALSE, NULL);
  gtk_source_completion_add_provider (gtk_source_view_get_completion (view),
                                      GTK_SOURCE_COMPLETION_PROVIDER (self));
}
