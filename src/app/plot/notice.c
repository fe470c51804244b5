#include "app/plot/notice.h"

#include "app/widgets/widgets.h"

struct _SfNotice {
  GtkWidget parent_instance;

  GtkLabel *text;
  gboolean is_blocking;
};

G_DEFINE_FINAL_TYPE (SfNotice, sf_notice, GTK_TYPE_WIDGET)

GtkWidget *
sf_notice_new (SfSession *session, gboolean is_blocking)
{
  SfNotice *self =
      g_object_new (SF_TYPE_NOTICE, "visible", FALSE, "name", is_blocking ? "failure" : "notice",
                    "valign", GTK_ALIGN_CENTER, NULL);

  self->is_blocking = is_blocking;
  if (!is_blocking)
    gtk_widget_add_css_class (GTK_WIDGET (self), "notice");
  return GTK_WIDGET (self);
}

void
sf_notice_show (SfNotice *self, const GError *error, const SfResult *result)
{
  g_autoptr (GString) text = g_string_new (error ? error->message : "");

  if (result)
    sf_result_append_notes (result, text, self->is_blocking ? "\n" : " ");
  sf_label_update (self->text, text->str);
  gtk_widget_set_visible (GTK_WIDGET (self), text->len > 0);
}

const char *
sf_notice_get_text (SfNotice *self)
{
  return gtk_label_get_text (self->text);
}

static void
sf_notice_dispose (GObject *object)
{
  sf_widget_unparent_children (GTK_WIDGET (object));
  G_OBJECT_CLASS (sf_notice_parent_class)->dispose (object);
}

static void
sf_notice_class_init (SfNoticeClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = sf_notice_dispose;
  gtk_widget_class_set_layout_manager_type (GTK_WIDGET_CLASS (klass), GTK_TYPE_BIN_LAYOUT);
}

static void
sf_notice_init (SfNotice *self)
{
  self->text = g_object_new (GTK_TYPE_LABEL, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR,
                             "max-width-chars", 20, NULL);
  gtk_widget_set_parent (GTK_WIDGET (self->text), GTK_WIDGET (self));
}
