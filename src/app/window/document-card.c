#include "app/window/document-card.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "app/window/thumbnails.h"
#include "document/document.h"

struct _SfDocumentCard {
  GtkWidget parent_instance;
  GtkWidget *button;
  GtkWidget *frame;
  GtkPicture *picture;
  GtkWidget *icon;
  GtkWidget *unsaved;
  GtkLabel *title;
  GtkWidget *close;
  SfOpenDocument *document;
  char *description;
};

G_DEFINE_FINAL_TYPE (SfDocumentCard, sf_document_card, GTK_TYPE_WIDGET)

static guint chosen_signal, close_requested_signal;

static char *
describe (SfOpenDocument *document, gboolean is_own)
{
  GFile *file = sf_open_document_get_file (document);
  g_autofree char *text = sf_document_peek (sf_open_document_get_text (document), "description");
  const char *description = *text ? _ (text) : "";

  if (!is_own)
    return g_strdup (description);
  if (!file)
    return g_strchomp (g_strconcat (_ ("This document has no file yet."), "\n", description, NULL));

  /* The card shows the file's name, so the document's own title stands here. */
  g_autofree char *place = g_file_get_parse_name (file);
  g_autofree char *title = sf_document_peek (sf_open_document_get_text (document), "title");

  return g_strchomp (g_strconcat (place, "\n", *title ? _ (title) : "",
                                  *title && *description ? " – " : "", description, NULL));
}

SfDocumentCard *
sf_document_card_new (SfOpenDocument *document, gboolean is_own)
{
  SfDocumentCard *self =
      g_object_new (SF_TYPE_DOCUMENT_CARD, "name", sf_open_document_get_name (document), NULL);
  const char *title = sf_open_document_get_title (document);
  gboolean is_unsaved = sf_open_document_is_modified (document);
  g_autofree char *unsaved_title = g_strdup_printf (_ ("%s, unsaved"), title);
  g_autofree char *close = g_strdup_printf (_ ("Close “%s”"), title);

  self->document = g_object_ref (document);
  self->description = describe (document, is_own);
  gtk_label_set_text (self->title, title);
  gtk_widget_set_visible (self->unsaved, is_unsaved);
  gtk_widget_set_visible (self->close, is_own);
  sf_accessibility_set_name (self->button, is_unsaved ? unsaved_title : title);
  sf_accessibility_set_description (self->button, self->description);
  sf_accessibility_set_name (self->close, close);
  return self;
}

SfOpenDocument *
sf_document_card_get_document (SfDocumentCard *self)
{
  return self->document;
}

const char *
sf_document_card_get_description (SfDocumentCard *self)
{
  return self->description;
}

void
sf_document_card_set_picture (SfDocumentCard *self, GdkTexture *texture)
{
  gtk_picture_set_paintable (self->picture, GDK_PAINTABLE (texture));
  gtk_widget_set_visible (self->icon, !texture);
}

static void
choose (SfDocumentCard *self)
{
  g_signal_emit (self, chosen_signal, 0);
}

static void
request_close (SfDocumentCard *self)
{
  if (gtk_widget_get_visible (self->close))
    g_signal_emit (self, close_requested_signal, 0);
}

static gboolean
on_delete (GtkWidget *self, GVariant *arguments, gpointer data)
{
  request_close (SF_DOCUMENT_CARD (self));
  return TRUE;
}

static gboolean
sf_document_card_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (SF_DOCUMENT_CARD (widget)->button);
}

/* The arrow keys go from card to card, and only Tab visits the button that closes one. */
static gboolean
sf_document_card_focus (GtkWidget *widget, GtkDirectionType direction)
{
  if (direction == GTK_DIR_TAB_FORWARD || direction == GTK_DIR_TAB_BACKWARD)
    return GTK_WIDGET_CLASS (sf_document_card_parent_class)->focus (widget, direction);
  return !gtk_widget_get_focus_child (widget) && gtk_widget_grab_focus (widget);
}

static void
sf_document_card_dispose (GObject *object)
{
  SfDocumentCard *self = SF_DOCUMENT_CARD (object);

  g_clear_object (&self->document);
  g_clear_pointer (&self->description, g_free);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_document_card_parent_class)->dispose (object);
}

static void
sf_document_card_class_init (SfDocumentCardClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_document_card_dispose;
  widget_class->grab_focus = sf_document_card_grab_focus;
  widget_class->focus = sf_document_card_focus;
  chosen_signal = g_signal_new ("chosen", SF_TYPE_DOCUMENT_CARD, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 0);
  close_requested_signal = g_signal_new ("close-requested", SF_TYPE_DOCUMENT_CARD,
                                         G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
  gtk_widget_class_add_binding (widget_class, GDK_KEY_Delete, 0, on_delete, NULL);
  gtk_widget_class_set_css_name (widget_class, "documentcard");
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("document-card"));
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, button);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, frame);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, picture);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, icon);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, unsaved);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, title);
  gtk_widget_class_bind_template_child (widget_class, SfDocumentCard, close);
  gtk_widget_class_bind_template_callback (widget_class, choose);
  gtk_widget_class_bind_template_callback (widget_class, request_close);
}

static void
sf_document_card_init (SfDocumentCard *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  gtk_widget_set_size_request (self->frame, SF_THUMBNAIL_WIDTH, SF_THUMBNAIL_HEIGHT);
}
