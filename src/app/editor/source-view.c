#include "app/editor/source-view.h"

#include "app/widgets/widgets.h"

/* A change of the text takes a few frames to work its way through the layout. */
#define LAYOUT_FRAMES 4

/* In pixels, so that it does not touch the edge of the pane. */
#define FOOTER_MARGIN 12

struct _SfSourceView {
  GtkSourceView parent_instance;
  GtkWidget *footer;
  int frames_to_follow;
};

G_DEFINE_FINAL_TYPE (SfSourceView, sf_source_view, GTK_SOURCE_TYPE_VIEW)

static GtkSourceLanguageManager *languages;

static void
follow_style (GtkSourceBuffer *buffer)
{
  const char *name =
      adw_style_manager_get_dark (adw_style_manager_get_default ()) ? "Adwaita-dark" : "Adwaita";

  gtk_source_buffer_set_style_scheme (buffer,
                                      gtk_source_style_scheme_manager_get_scheme (
                                          gtk_source_style_scheme_manager_get_default (), name));
}

/* Sliders change the text too, so there is one history for the whole document. */
static void
forward_to_window (GtkWidget *widget, const char *action, GVariant *parameter)
{
  gtk_widget_activate_action (widget, g_str_equal (action, "text.undo") ? "win.undo" : "win.redo",
                              NULL);
}

static void
reveal_footer (GtkWidget *footer, GtkWidget *pane)
{
  graphene_rect_t bounds;

  if (footer && gtk_widget_get_mapped (footer) &&
      gtk_widget_compute_bounds (footer, gtk_widget_get_first_child (pane), &bounds))
    gtk_adjustment_clamp_page (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (pane)),
                               bounds.origin.y,
                               bounds.origin.y + bounds.size.height + FOOTER_MARGIN);
}

/* The view scrolls only its own text. This scrolls the pane that it stands in, with room for a
 * message below. */
static gboolean
reveal_cursor (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  GtkTextView *view = GTK_TEXT_VIEW (widget);
  GtkWidget *pane = gtk_widget_get_ancestor (widget, GTK_TYPE_VIEWPORT);
  GdkRectangle cursor;
  graphene_point_t top;

  gtk_text_view_get_cursor_locations (view, NULL, &cursor, NULL);

  /* Its own scrolling is lost if it changes size on the way. */
  gtk_adjustment_clamp_page (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (view)), cursor.y,
                             cursor.y + cursor.height + gtk_text_view_get_top_margin (view) +
                                 gtk_text_view_get_bottom_margin (view));
  gtk_text_view_buffer_to_window_coords (view, GTK_TEXT_WINDOW_WIDGET, 0, cursor.y, NULL,
                                         &cursor.y);
  if (pane)
    reveal_footer (SF_SOURCE_VIEW (widget)->footer, pane);
  if (pane &&
      gtk_widget_compute_point (
          widget, gtk_widget_get_first_child (pane),
          &GRAPHENE_POINT_INIT (0, (float) CLAMP (cursor.y, 0, gtk_widget_get_height (widget))),
          &top))
    gtk_adjustment_clamp_page (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (pane)),
                               top.y - 2.0 * cursor.height, top.y + 5.0 * cursor.height);
  return --SF_SOURCE_VIEW (widget)->frames_to_follow > 0;
}

void
sf_source_view_set_footer (SfSourceView *self, GtkWidget *footer)
{
  self->footer = footer;
}

void
sf_source_view_follow_cursor (SfSourceView *self)
{
  if (!gtk_widget_is_focus (GTK_WIDGET (self)))
    return;
  if (self->frames_to_follow == 0)
    gtk_widget_add_tick_callback (GTK_WIDGET (self), reveal_cursor, NULL, NULL);
  self->frames_to_follow = LAYOUT_FRAMES;
}

static void
sf_source_view_constructed (GObject *object)
{
  G_OBJECT_CLASS (sf_source_view_parent_class)->constructed (object);

  GtkSourceBuffer *buffer = GTK_SOURCE_BUFFER (gtk_text_view_get_buffer (GTK_TEXT_VIEW (object)));

  gtk_text_buffer_set_enable_undo (GTK_TEXT_BUFFER (buffer), FALSE);
  gtk_widget_action_set_enabled (GTK_WIDGET (object), "text.undo", TRUE);
  gtk_widget_action_set_enabled (GTK_WIDGET (object), "text.redo", TRUE);
  gtk_source_buffer_set_language (buffer,
                                  gtk_source_language_manager_get_language (languages, "slowflow"));
  follow_style (buffer);

  /* Neither a click nor a slider that rewrites the text should move the pane under the pointer. */
  g_signal_connect_object (buffer, "end-user-action", G_CALLBACK (sf_source_view_follow_cursor),
                           object, G_CONNECT_SWAPPED);

  g_signal_connect (object, "move-cursor", G_CALLBACK (sf_source_view_follow_cursor), NULL);
  g_signal_connect_object (adw_style_manager_get_default (), "notify::dark",
                           G_CALLBACK (follow_style), buffer, G_CONNECT_SWAPPED);
}

static gboolean
update_scrollbar (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  g_signal_emit_by_name (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (widget)), "changed");
  return G_SOURCE_REMOVE;
}

/* A text may find its height only while it is drawn. The scrollbar, which is drawn next and cannot
 * be laid out again by then, hears of that a frame later. */
static void
sf_source_view_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  GtkWidget *range = gtk_widget_get_first_child (
      gtk_scrolled_window_get_vscrollbar (GTK_SCROLLED_WINDOW (gtk_widget_get_parent (widget))));
  GtkAdjustment *place = gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (widget));
  double value = gtk_adjustment_get_value (place), upper = gtk_adjustment_get_upper (place);

  g_signal_handlers_block_matched (place, G_SIGNAL_MATCH_DATA, 0, 0, NULL, NULL, range);
  GTK_WIDGET_CLASS (sf_source_view_parent_class)->snapshot (widget, snapshot);
  g_signal_handlers_unblock_matched (place, G_SIGNAL_MATCH_DATA, 0, 0, NULL, NULL, range);
  if (value != gtk_adjustment_get_value (place) || upper != gtk_adjustment_get_upper (place))
    gtk_widget_add_tick_callback (widget, update_scrollbar, NULL, NULL);
}

static void
sf_source_view_class_init (SfSourceViewClass *klass)
{
  GTK_WIDGET_CLASS (klass)->snapshot = sf_source_view_snapshot;
  G_OBJECT_CLASS (klass)->constructed = sf_source_view_constructed;
  gtk_widget_class_install_action (GTK_WIDGET_CLASS (klass), "text.undo", NULL, forward_to_window);
  gtk_widget_class_install_action (GTK_WIDGET_CLASS (klass), "text.redo", NULL, forward_to_window);
  gtk_widget_class_add_binding_action (GTK_WIDGET_CLASS (klass), GDK_KEY_F1, 0, "win.help", "s",
                                       "language");

  languages = gtk_source_language_manager_new ();
  gtk_source_language_manager_append_search_path (languages,
                                                  "resource://" SF_RESOURCE_PREFIX "/language");
}

static void
sf_source_view_init (SfSourceView *self)
{
  g_object_set (self, "monospace", TRUE, "accepts-tab", FALSE, "wrap-mode", GTK_WRAP_WORD_CHAR,
                "indent", -16, "left-margin", 8, "right-margin", 6, "top-margin", 6,
                "bottom-margin", 6, NULL);
}
