#include "app/window/chooser.h"

#include "app/widgets/widgets.h"
#include "app/window/document-card.h"
#include "app/window/thumbnails.h"

/* In pixels: a card with its padding in style.css, and what the chooser leaves of the window. */
#define CARD_WIDTH (SF_THUMBNAIL_WIDTH + 12)
#define SPARE_WIDTH 60
#define SPARE_HEIGHT 90

/* So that it does not fill a large screen. */
#define MOST_COLUMNS 6
#define MOST_HEIGHT 860

struct _SfChooser {
  GtkPopover parent_instance;
  GtkWidget *content;
  GtkEditable *search;
  GtkScrolledWindow *scroller;
  GtkGrid *grid;
  GtkWidget *no_results;
  GtkInscription *description;
  SfDocumentList *documents;
  SfThumbnails *thumbnails;
  GPtrArray *cards; /* in the grid, in their order; empty while the chooser is closed */
  int columns;
  double pointer_x, pointer_y;
};

G_DEFINE_FINAL_TYPE (SfChooser, sf_chooser, GTK_TYPE_POPOVER)

static guint close_document_signal;

/* Without case and accents, so that "schrodinger" finds "Schrödinger". */
static char *
fold (const char *text)
{
  g_autofree char *lower = g_utf8_casefold (text, -1);
  g_autofree char *decomposed = g_utf8_normalize (lower, -1, G_NORMALIZE_ALL);
  GString *folded = g_string_new (NULL);

  for (const char *p = decomposed; *p; p = g_utf8_next_char (p))
    if (!g_unichar_ismark (g_utf8_get_char (p)))
      g_string_append_unichar (folded, g_utf8_get_char (p));
  return g_string_free (folded, FALSE);
}

static gboolean
has_all_words (const char *text, const char *query)
{
  g_autofree char *folded = fold (text), *folded_query = fold (query);
  g_auto (GStrv) words = g_strsplit (folded_query, " ", -1);

  for (guint i = 0; words[i]; i++)
    if (!strstr (folded, words[i]))
      return FALSE;
  return TRUE;
}

static const char *
get_title (SfDocumentCard *card)
{
  return sf_open_document_get_title (sf_document_card_get_document (card));
}

/* What Enter in the search chooses: the first whose title fits, or else the first; or NULL. */
static SfDocumentCard *
find_best_match (SfChooser *self)
{
  const char *query = gtk_editable_get_text (self->search);

  if (!*query || self->cards->len == 0)
    return NULL;
  for (guint i = 0; i < self->cards->len; i++)
    if (has_all_words (get_title (self->cards->pdata[i]), query))
      return self->cards->pdata[i];
  return self->cards->pdata[0];
}

static void
show_description (SfChooser *self, SfDocumentCard *card)
{
  gtk_inscription_set_text (self->description, card ? sf_document_card_get_description (card) : "");
}

/* GTK repeats the last motion after each layout, which must not undo what a key has just done. */
static void
on_motion (SfChooser *self, double x, double y)
{
  if (x == self->pointer_x && y == self->pointer_y)
    return;
  self->pointer_x = x;
  self->pointer_y = y;

  GtkWidget *picked = gtk_widget_pick (GTK_WIDGET (self->scroller), x, y, GTK_PICK_DEFAULT);
  GtkWidget *card = picked ? gtk_widget_get_ancestor (picked, SF_TYPE_DOCUMENT_CARD) : NULL;

  if (card)
    show_description (self, SF_DOCUMENT_CARD (card));
}

static void
on_card_focused (SfChooser *self, GtkEventController *focus)
{
  show_description (self, SF_DOCUMENT_CARD (gtk_event_controller_get_widget (focus)));
}

static void
on_chosen (SfChooser *self, SfDocumentCard *card)
{
  sf_document_list_show (self->documents, sf_document_card_get_document (card));
  gtk_popover_popdown (GTK_POPOVER (self));
}

/* An unsaved document is asked about in a dialog, which cannot show beside a popover. */
static void
on_close_requested (SfChooser *self, SfDocumentCard *card)
{
  g_autoptr (SfOpenDocument) document = g_object_ref (sf_document_card_get_document (card));

  if (sf_open_document_is_modified (document))
    gtk_popover_popdown (GTK_POPOVER (self));
  g_signal_emit (self, close_document_signal, 0, document);
}

static void
add_card (SfChooser *self, SfDocumentCard *card, int column, int row)
{
  GtkEventController *focus = gtk_event_controller_focus_new ();

  g_signal_connect_swapped (focus, "enter", G_CALLBACK (on_card_focused), self);
  gtk_widget_add_controller (GTK_WIDGET (card), focus);
  g_signal_connect_swapped (card, "chosen", G_CALLBACK (on_chosen), self);
  g_signal_connect_swapped (card, "close-requested", G_CALLBACK (on_close_requested), self);
  gtk_grid_attach (self->grid, GTK_WIDGET (card), column, row, 1, 1);
  g_ptr_array_add (self->cards, card);
}

static gboolean
is_sought (SfChooser *self, SfDocumentCard *card)
{
  g_autofree char *text =
      g_strjoin (" ", get_title (card), sf_document_card_get_description (card),
                 sf_open_document_get_name (sf_document_card_get_document (card)), NULL);

  return has_all_words (text, gtk_editable_get_text (self->search));
}

static void
add_heading (SfChooser *self, const char *heading, int row)
{
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", heading, "xalign", 0.0, "css-classes",
                                   (const char *[]){ "heading", NULL }, NULL);

  gtk_grid_attach (self->grid, label, 0, row, self->columns, 1);
}

/* `group` is NULL for the user's own. Returns the next free row. */
static int
add_group (SfChooser *self, const char *group, int row)
{
  int count = 0;

  for (guint i = 0; i < sf_document_list_count (self->documents); i++) {
    SfOpenDocument *document = sf_document_list_get (self->documents, i);

    if (g_strcmp0 (group, sf_document_list_get_group (self->documents, document)) != 0)
      continue;

    g_autoptr (SfDocumentCard) card = g_object_ref_sink (sf_document_card_new (document, !group));

    if (!is_sought (self, card))
      continue;
    if (count == 0)
      add_heading (self, group ? group : _ ("Your Documents"), row++);
    add_card (self, card, count % self->columns, row + count / self->columns);
    count++;
  }
  return row + (count + self->columns - 1) / self->columns;
}

static void
show_pictures (SfChooser *self)
{
  for (guint i = 0; i < self->cards->len; i++)
    sf_document_card_set_picture (
        self->cards->pdata[i], sf_thumbnails_get (self->thumbnails, sf_document_card_get_document (
                                                                        self->cards->pdata[i])));
}

/* The best match of a search, or without one the document that is shown; or NULL. */
static SfDocumentCard *
find_current (SfChooser *self)
{
  if (*gtk_editable_get_text (self->search))
    return find_best_match (self);
  for (guint i = 0; i < self->cards->len; i++)
    if (sf_document_card_get_document (self->cards->pdata[i]) ==
        sf_document_list_get_shown (self->documents))
      return self->cards->pdata[i];
  return NULL;
}

static void
clear (SfChooser *self)
{
  g_ptr_array_set_size (self->cards, 0);
  for (GtkWidget *child; (child = gtk_widget_get_first_child (GTK_WIDGET (self->grid)));)
    gtk_grid_remove (self->grid, child);
}

static void
fill (SfChooser *self)
{
  g_autoptr (GHashTable) added = g_hash_table_new (g_str_hash, g_str_equal);

  clear (self);

  int row = add_group (self, NULL, 0);

  for (guint i = 0; i < sf_document_list_count (self->documents); i++) {
    const char *group =
        sf_document_list_get_group (self->documents, sf_document_list_get (self->documents, i));

    if (group && g_hash_table_add (added, (gpointer) group))
      row = add_group (self, group, row);
  }

  SfDocumentCard *current = find_current (self);

  if (current)
    gtk_widget_add_css_class (GTK_WIDGET (current), "current");
  show_description (self, current);
  show_pictures (self);
  gtk_widget_set_visible (self->no_results, self->cards->len == 0);
}

static void
scroll_to_top (SfChooser *self)
{
  gtk_adjustment_set_value (gtk_scrolled_window_get_vadjustment (self->scroller), 0);
}

static void
on_search_changed (SfChooser *self)
{
  if (!gtk_widget_get_visible (GTK_WIDGET (self)))
    return;
  if (!gtk_widget_get_focus_child (GTK_WIDGET (self->search)))
    gtk_widget_grab_focus (GTK_WIDGET (self->search));
  fill (self);
  scroll_to_top (self);
}

static void
on_search_activated (SfChooser *self)
{
  SfDocumentCard *current = find_current (self);

  if (current)
    on_chosen (self, current);
}

/* Left to GTK, the focus would go to the card below the middle of the search. */
static gboolean
focus_first_card (GtkWidget *search, GVariant *arguments, gpointer data)
{
  SfChooser *self = data;

  return self->cards->len > 0 && gtk_widget_grab_focus (self->cards->pdata[0]);
}

/* The focus goes to the card that takes the place of the one that had it. */
static void
on_documents_changed (SfChooser *self)
{
  guint position;

  if (!gtk_widget_get_visible (GTK_WIDGET (self)))
    return;

  gboolean had_focus = g_ptr_array_find (
      self->cards, gtk_widget_get_focus_child (GTK_WIDGET (self->grid)), &position);

  gtk_widget_grab_focus (GTK_WIDGET (self->search));
  fill (self);
  if (had_focus && position < self->cards->len)
    gtk_widget_grab_focus (self->cards->pdata[position]);
}

/* Its size follows the window alone, and so stays the same during a search. */
static void
sf_chooser_show (GtkWidget *widget)
{
  SfChooser *self = SF_CHOOSER (widget);
  GtkWidget *window = GTK_WIDGET (gtk_widget_get_root (widget));
  int columns = (gtk_widget_get_width (window) - SPARE_WIDTH) / CARD_WIDTH;

  self->columns = CLAMP (columns, 1, MOST_COLUMNS);
  gtk_widget_set_size_request (GTK_WIDGET (self->grid), self->columns * CARD_WIDTH, -1);
  gtk_widget_set_size_request (
      self->content, -1, CLAMP (gtk_widget_get_height (window) - SPARE_HEIGHT, 0, MOST_HEIGHT));
  gtk_editable_set_text (self->search, "");
  sf_thumbnails_update (self->thumbnails);
  fill (self);
  scroll_to_top (self);
  GTK_WIDGET_CLASS (sf_chooser_parent_class)->show (widget);
  gtk_widget_grab_focus (GTK_WIDGET (self->search));
}

/* The cards hold their documents, which may be closed next. */
static void
sf_chooser_hide (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (sf_chooser_parent_class)->hide (widget);
  gtk_widget_grab_focus (gtk_widget_get_parent (widget));
  clear (SF_CHOOSER (widget));
}

void
sf_chooser_bind (SfChooser *self, SfDocumentList *documents, GtkStack *views)
{
  self->documents = g_object_ref (documents);
  self->thumbnails = sf_thumbnails_new (documents, views);
  g_signal_connect_object (self->thumbnails, "changed", G_CALLBACK (show_pictures), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (sf_document_list_get_model (documents), "items-changed",
                           G_CALLBACK (on_documents_changed), self, G_CONNECT_SWAPPED);
}

static void
sf_chooser_finalize (GObject *object)
{
  SfChooser *self = SF_CHOOSER (object);

  g_clear_object (&self->thumbnails);
  g_clear_object (&self->documents);
  g_ptr_array_unref (self->cards);
  G_OBJECT_CLASS (sf_chooser_parent_class)->finalize (object);
}

static void
sf_chooser_class_init (SfChooserClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = sf_chooser_finalize;
  widget_class->show = sf_chooser_show;
  widget_class->hide = sf_chooser_hide;
  close_document_signal = g_signal_new ("close-document", SF_TYPE_CHOOSER, G_SIGNAL_RUN_LAST, 0,
                                        NULL, NULL, NULL, G_TYPE_NONE, 1, SF_TYPE_OPEN_DOCUMENT);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("chooser"));
  gtk_widget_class_bind_template_child (widget_class, SfChooser, content);
  gtk_widget_class_bind_template_child (widget_class, SfChooser, search);
  gtk_widget_class_bind_template_child (widget_class, SfChooser, scroller);
  gtk_widget_class_bind_template_child (widget_class, SfChooser, grid);
  gtk_widget_class_bind_template_child (widget_class, SfChooser, no_results);
  gtk_widget_class_bind_template_child (widget_class, SfChooser, description);
  gtk_widget_class_bind_template_callback (widget_class, on_motion);
  gtk_widget_class_bind_template_callback (widget_class, on_search_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_search_activated);
  gtk_widget_class_bind_template_callback (widget_class, gtk_popover_popdown);
}

static void
sf_chooser_init (SfChooser *self)
{
  self->cards = g_ptr_array_new ();
  gtk_widget_init_template (GTK_WIDGET (self));
  sf_widget_add_key (GTK_WIDGET (self->search), GDK_KEY_Down, 0,
                     gtk_callback_action_new (focus_first_card, self, NULL));
  gtk_search_entry_set_key_capture_widget (GTK_SEARCH_ENTRY (self->search),
                                           GTK_WIDGET (self->scroller));
}
