#include "app/window/toasts.h"

#include "base/base.h"

/* A toast stays for the time that it takes to notice it, and then to read it without haste. */
#define SECONDS_TO_NOTICE 4
#define CHARACTERS_PER_SECOND 15

/* A message may quote whatever was typed. More would push the sidebar out of the window. */
#define MOST_LINES 24

typedef struct {
  GtkWidget *sidebar;
  GtkWidget *plots;

  /* It is hidden while a toast is added or dismissed, so that neither is animated. libadwaita 1.2
   * crashes if a toast goes before the animation that brought it has ended. */
  GtkWidget *holder;

  AdwToast *toast;      /* the one that is shown, or NULL */
  GtkWidget *neighbour; /* which gives up room for it */
  int width;            /* of that, when the room was made */
} Toasts;

/* libadwaita gives a toast the height of one line, unless its widget asks for more. */
static void
make_room (Toasts *self)
{
  GtkWidget *frame = adw_toast_get_custom_title (self->toast);
  int least_width, height;

  self->width = gtk_widget_get_allocated_width (self->neighbour);
  while (gtk_widget_get_parent (frame) != self->holder)
    frame = gtk_widget_get_parent (frame);
  gtk_widget_set_size_request (frame, -1, -1);
  gtk_widget_measure (frame, GTK_ORIENTATION_HORIZONTAL, -1, &least_width, NULL, NULL, NULL);
  gtk_widget_measure (frame, GTK_ORIENTATION_VERTICAL, MAX (self->width, least_width), NULL,
                      &height, NULL, NULL);
  gtk_widget_set_size_request (frame, -1, height);
  gtk_widget_set_margin_bottom (self->neighbour, height);
}

static gboolean
position_holder (Toasts *self, GtkWidget *holder, GdkRectangle *place, GtkWidget *overlay)
{
  graphene_rect_t above;

  if (!gtk_widget_compute_bounds (self->neighbour, overlay, &above))
    return FALSE;
  *place = (GdkRectangle){ .x = (int) above.origin.x,
                           .y = (int) (above.origin.y + above.size.height),
                           .width = (int) above.size.width,
                           .height = gtk_widget_get_margin_bottom (self->neighbour) };
  return TRUE;
}

static void
on_dismissed (Toasts *self)
{
  gtk_widget_set_margin_bottom (self->neighbour, 0);
  gtk_widget_set_visible (self->holder, FALSE);
  self->toast = NULL;
}

/* With an action that cancels, it stays until the next. */
static void
replace_toast (Toasts *self, const char *message, const char *cancel)
{
  if (self->toast)
    adw_toast_dismiss (self->toast);
  if (!*message)
    return;

  guint seconds = SECONDS_TO_NOTICE + (guint) g_utf8_strlen (message, -1) / CHARACTERS_PER_SECOND;
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "name", "toast-message", "label", message,
                                   "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, "lines",
                                   MOST_LINES, "ellipsize", PANGO_ELLIPSIZE_MIDDLE, "xalign", 0.0,
                                   "natural-wrap-mode", GTK_NATURAL_WRAP_NONE, NULL);

  self->toast = g_object_new (ADW_TYPE_TOAST, "custom-title", label, "timeout", seconds, NULL);
  self->neighbour = gtk_widget_get_visible (self->sidebar) ? self->sidebar : self->plots;
  if (cancel)
    g_object_set (self->toast, "timeout", 0, "button-label", _ ("_Cancel"), "action-name", cancel,
                  NULL);
  g_signal_connect_swapped (self->toast, "dismissed", G_CALLBACK (on_dismissed), self);
  adw_toast_overlay_add_toast (ADW_TOAST_OVERLAY (self->holder), self->toast);
  gtk_widget_set_visible (self->holder, TRUE);
  make_room (self);
}

static void
show_toast (GSimpleAction *action, GVariant *message, gpointer self)
{
  replace_toast (self, g_variant_get_string (message, NULL), NULL);
}

static void
show_waiting (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  const char *message, *cancel;

  g_variant_get (parameter, "(&s&s)", &message, &cancel);
  replace_toast (self, message, cancel);
}

/* The width may have changed, or have been unknown when the toast came. */
static void
on_painted (Toasts *self)
{
  if (self->toast && self->width != gtk_widget_get_allocated_width (self->neighbour))
    make_room (self);
}

static void
on_realize (Toasts *self, GtkWidget *overlay)
{
  g_signal_connect_swapped (gtk_widget_get_frame_clock (overlay), "after-paint",
                            G_CALLBACK (on_painted), self);
}

static void
on_unrealize (Toasts *self, GtkWidget *overlay)
{
  g_signal_handlers_disconnect_by_data (gtk_widget_get_frame_clock (overlay), self);
  replace_toast (self, "", NULL);
}

void
sf_toasts_bind (GActionMap *window, GtkOverlay *overlay, GtkWidget *sidebar, GtkWidget *plots)
{
  static const GActionEntry actions[] = {
    { .name = "tell", .activate = show_toast, .parameter_type = "s" },
    { .name = "wait", .activate = show_waiting, .parameter_type = "(ss)" },
  };
  Toasts *self = g_new (Toasts, 1);

  *self = (Toasts){ .sidebar = sidebar,
                    .plots = plots,
                    .holder = g_object_new (ADW_TYPE_TOAST_OVERLAY, "visible", FALSE, NULL),
                    .neighbour = sidebar };
  g_object_set_data_full (G_OBJECT (window), "sf-toasts", self, g_free);
  g_action_map_add_action_entries (window, actions, G_N_ELEMENTS (actions), self);
  gtk_overlay_add_overlay (overlay, self->holder);
  g_signal_connect_swapped (overlay, "get-child-position", G_CALLBACK (position_holder), self);
  g_signal_connect_swapped (overlay, "realize", G_CALLBACK (on_realize), self);
  g_signal_connect_swapped (overlay, "unrealize", G_CALLBACK (on_unrealize), self);
}
