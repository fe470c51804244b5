#include "driver.h"

#include "app/application.h"
#include "app/editor/editor.h"
#include "app/lessons/lesson-bar.h"
#include "app/plot/healing-bar.h"
#include "app/plot/views.h"

static SfApplication *application;

void
driver_init (int *argc, char ***argv)
{
  test_init (argc, argv);
  gtk_disable_setlocale ();
  application = sf_application_new (G_APPLICATION_NON_UNIQUE);
  g_assert_true (g_application_register (G_APPLICATION (application), NULL, NULL));

  /* Without a window manager, GTK 4.8 warns of a cursor that blinks as a popover closes. */
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, "gtk-cursor-blink",
                FALSE, NULL);
}

GtkApplication *
driver_application (void)
{
  return GTK_APPLICATION (application);
}

void
driver_step (gint64 deadline, const char *what)
{
  if (g_get_monotonic_time () > deadline)
    g_error ("Never happened: %s", what);
  if (!g_main_context_iteration (NULL, FALSE))
    g_usleep (1000);
}

SfWindow *
driver_open (void)
{
  SfWindow *window = sf_window_new (GTK_APPLICATION (application));

  gtk_window_present (GTK_WINDOW (window));
  driver_settle (window);
  return window;
}

void
driver_close (SfWindow *window)
{
  gpointer session = sf_window_get_session (window);
  GtkPopover *popover;

  /* A popover with the focus would outlive its window, and GTK's timer for tooltips trips on it. */
  gtk_root_set_focus (GTK_ROOT (window), NULL);
  while ((popover = driver_find (window, GTK_TYPE_POPOVER, NULL)))
    gtk_popover_popdown (popover);
  g_object_add_weak_pointer (session, &session);
  gtk_window_destroy (GTK_WINDOW (window));
  wait_until (g_atomic_pointer_get (&session) == NULL);
}

static GPtrArray *
get_panels (SfWindow *window)
{
  return sf_views_get_panels (driver_find (window, GTK_TYPE_STACK, "views"));
}

/* The bar is hidden until its first lesson starts, so driver_find() would pass it over. */
static gboolean
is_loading_lesson (SfWindow *window)
{
  GObject *bar = gtk_widget_get_template_child (GTK_WIDGET (window), SF_TYPE_WINDOW, "lesson");

  return sf_lesson_bar_is_loading (SF_LESSON_BAR (bar));
}

static gboolean
is_settled (SfWindow *window)
{
  g_autoptr (GPtrArray) panels = get_panels (window);
  SfHealingBar *bar = driver_find (window, SF_TYPE_HEALING_BAR, NULL);
  gboolean settled = sf_session_is_checked (sf_window_get_session (window)) &&
                     gtk_widget_get_mapped (GTK_WIDGET (window)) && !is_loading_lesson (window) &&
                     !(bar && sf_runner_is_busy (sf_healing_bar_get_runner (bar)));

  for (guint i = 0; i < panels->len; i++) {
    SfCanvas *canvas = sf_panel_get_canvas (panels->pdata[i]);

    settled = settled && !sf_runner_is_busy (sf_panel_get_runner (panels->pdata[i])) &&
              !sf_canvas_is_painting (canvas) &&
              (!sf_canvas_get_figure (canvas) || sf_canvas_get_picture (canvas));
  }
  return settled;
}

static void
count_frame (int *frames)
{
  ++*frames;
}

static void
wait_for_frame (SfWindow *window)
{
  GdkFrameClock *clock = gtk_widget_get_frame_clock (GTK_WIDGET (window));
  int frames = 0;
  gulong handler =
      g_signal_connect_swapped (clock, "after-paint", G_CALLBACK (count_frame), &frames);

  gdk_frame_clock_request_phase (clock, GDK_FRAME_CLOCK_PHASE_AFTER_PAINT);
  wait_until (g_atomic_int_get (&frames) > 0);
  g_signal_handler_disconnect (clock, handler);
}

void
driver_settle (SfWindow *window)
{
  /* Results can arrive sooner than the next frame, and its layout can ask for new pictures. */
  do {
    wait_until (is_settled (window));
    wait_for_frame (window);
  } while (!is_settled (window));
}

void
driver_resize (SfWindow *window, int width, int height)
{
  GtkWidget *widget = GTK_WIDGET (window);
  GdkSurface *surface = gtk_native_get_surface (GTK_NATIVE (window));
  int before = gtk_widget_get_width (widget);

  gtk_window_set_default_size (GTK_WINDOW (window), width, height);
  wait_until (gdk_surface_get_width (surface) == width && gtk_widget_get_width (widget) != before);
  driver_settle (window);
}

gpointer
driver_find (gpointer root, GType type, const char *name)
{
  for (GtkWidget *child = gtk_widget_get_first_child (root); child;
       child = gtk_widget_get_next_sibling (child)) {
    if (!gtk_widget_get_visible (child) || !gtk_widget_get_child_visible (child))
      continue;
    if (G_TYPE_CHECK_INSTANCE_TYPE (child, type) &&
        (!name || g_str_equal (gtk_widget_get_name (child), name) ||
         g_strcmp0 (gtk_buildable_get_buildable_id (GTK_BUILDABLE (child)), name) == 0))
      return child;

    gpointer found = driver_find (child, type, name);

    if (found)
      return found;
  }
  return NULL;
}

gpointer
driver_find_dialog (GType type)
{
  GListModel *windows = gtk_window_get_toplevels ();

  for (guint i = 0; i < g_list_model_get_n_items (windows); i++) {
    g_autoptr (GtkWidget) window = g_list_model_get_item (windows, i);

    if (G_TYPE_CHECK_INSTANCE_TYPE (window, type) && gtk_widget_get_mapped (window))
      return window;
  }
  return NULL;
}

SfPanel *
driver_panel (SfWindow *window, guint position)
{
  g_autoptr (GPtrArray) panels = get_panels (window);

  g_assert_cmpuint (position, <, panels->len);
  return panels->pdata[position];
}

const SfResult *
driver_result (SfWindow *window, guint position)
{
  driver_settle (window);

  const SfResult *result =
      sf_runner_get_result (sf_panel_get_runner (driver_panel (window, position)));

  g_assert_nonnull (result);
  return result;
}

const char *
driver_text (SfWindow *window)
{
  return sf_session_get_text (sf_window_get_session (window));
}

double
driver_lifted_y (SfWindow *window)
{
  return test_point (driver_result (window, 0), "lifted_y", 0).x;
}

void
driver_activate (SfWindow *window, const char *action)
{
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), action, NULL));
  driver_settle (window);
}

void
driver_answer (const char *heading, const char *response)
{
  AdwMessageDialog *dialog;

  wait_until ((dialog = driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG)));
  assert_contains (adw_message_dialog_get_heading (dialog), heading);
  g_assert_true (adw_message_dialog_has_response (dialog, response));
  g_object_ref (dialog);
  adw_message_dialog_response (dialog, response);
  gtk_window_destroy (GTK_WINDOW (dialog));
  g_object_unref (dialog);
}

void
driver_show_study (SfWindow *window, const char *name, guint position)
{
  const SfStudy *study = sf_study_find (name, NULL);

  wait_until (sf_session_is_checked (sf_window_get_session (window)));
  if (!sf_views_show (driver_find (window, GTK_TYPE_STACK, "views"), study, position))
    g_error ("The window does not offer the study %s", name);
}

void
driver_start_lesson (SfWindow *window, int index)
{
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.lesson", "i", index));
  wait_until (!is_loading_lesson (window));
  g_assert_nonnull (driver_find (window, SF_TYPE_LESSON_BAR, NULL));
}

void
driver_choose_model (SfWindow *window, const char *name)
{
  SfDocumentList *documents = sf_window_get_documents (window);

  for (guint i = 0; i < sf_document_list_count (documents); i++)
    if (g_str_equal (sf_open_document_get_name (sf_document_list_get (documents, i)), name))
      sf_document_list_show (documents, sf_document_list_get (documents, i));
  g_assert_cmpstr (sf_open_document_get_name (sf_document_list_get_shown (documents)), ==, name);
}

void
driver_enter (SfWindow *window, const char *slider, const char *text)
{
  GtkWidget *entry =
      driver_find (driver_find (window, SF_TYPE_SLIDER, slider), GTK_TYPE_ENTRY, NULL);

  gtk_editable_set_text (GTK_EDITABLE (entry), text);
  g_signal_emit_by_name (entry, "activate");
}

GtkTextBuffer *
driver_buffer (SfWindow *window, const char *editor)
{
  return gtk_text_view_get_buffer (
      driver_find (driver_find (window, SF_TYPE_EDITOR, editor), GTK_TYPE_TEXT_VIEW, NULL));
}

void
driver_type (SfWindow *window, const char *editor, const char *text)
{
  GtkTextBuffer *buffer = driver_buffer (window, editor);

  gtk_text_buffer_set_text (buffer, "", 0);
  for (const char *p = text; *p; p = g_utf8_next_char (p))
    gtk_text_buffer_insert_at_cursor (buffer, p, (int) (g_utf8_next_char (p) - p));
}

void
driver_save_as (SfWindow *window, const char *name)
{
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_saver_save_as (sf_window_get_saver (window), file);
  wait_until (!sf_saver_is_busy (sf_window_get_saver (window)));
}

SfOpenDocument *
driver_open_file (SfWindow *window, const char *name)
{
  SfDocumentList *documents = sf_window_get_documents (window);
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (sf_open_document_has_file (sf_document_list_get_shown (documents), file));
  driver_settle (window);
  return sf_document_list_get_shown (documents);
}

const char *
driver_toast (SfWindow *window)
{
  GtkLabel *label = driver_find (window, GTK_TYPE_LABEL, "toast-message");

  return label ? gtk_label_get_text (label) : "";
}

void
driver_xdotool (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree char *commands = g_strdup_vprintf (format, arguments);

  va_end (arguments);

  g_autofree char *line = g_strconcat ("xdotool ", commands, NULL);
  g_auto (GStrv) words = NULL;

  g_assert_true (g_shell_parse_argv (line, NULL, &words, NULL));

  g_autoptr (GSubprocess) process =
      g_subprocess_newv ((const char *const *) words, G_SUBPROCESS_FLAGS_NONE, NULL);

  g_assert_nonnull (process);
  wait_until (!g_subprocess_get_identifier (process));
  g_assert_true (g_subprocess_wait_check (process, NULL, NULL));
}

void
driver_take_keyboard (SfWindow *window)
{
  driver_xdotool ("search --sync --onlyvisible --name '– Slowflow$' windowfocus --sync");
  wait_until (gtk_window_is_active (GTK_WINDOW (window)));
}
