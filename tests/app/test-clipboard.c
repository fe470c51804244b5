/* Pasting and dropping, with real keys and a real pointer. What is pasted or dropped comes from
 * another process: this program, started as `--offer TYPE FILE`. */
#include "command.h"
#include "driver.h"

#define TEXT "text/plain;charset=utf-8"
#define FILES "text/uri-list"
#define DECAY "par k=3\nx' = -k*x\ninit x=1\n"

/* Puts the file's bytes on the clipboard, and shows a window from which they can be dragged. */
static int
offer (const char *type, const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (file);
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);

  g_setenv ("GSK_RENDERER", "cairo", TRUE);
  gtk_init ();

  g_autoptr (GdkContentProvider) content = gdk_content_provider_new_for_bytes (type, bytes);
  GtkWidget *window = g_object_new (GTK_TYPE_WINDOW, "title", "Offer", "decorated", FALSE,
                                    "default-width", 100, "default-height", 100, NULL);

  gtk_widget_add_controller (window, g_object_new (GTK_TYPE_DRAG_SOURCE, "content", content, NULL));
  gdk_clipboard_set_content (gtk_widget_get_clipboard (window), content);
  gtk_widget_show (window);
  g_main_loop_run (loop);
  return 0;
}

static GdkContentFormats *
get_offered (void)
{
  return gdk_clipboard_get_formats (gdk_display_get_clipboard (gdk_display_get_default ()));
}

/* `name` is that of a file in the scratch folder. */
static GSubprocess *
start_offer (const char *type, const char *name)
{
  g_autofree char *path = test_path (name), *program = g_file_read_link ("/proc/self/exe", NULL);
  GSubprocess *process =
      g_subprocess_new (G_SUBPROCESS_FLAGS_NONE, NULL, program, "--offer", type, path, NULL);

  driver_xdotool ("search --sync --onlyvisible --name ^Offer$ windowmove --sync 1400 100");
  wait_until (gdk_content_formats_contain_mime_type (get_offered (), type));
  return process;
}

static void
end_offer (GSubprocess *process)
{
  gsize types;

  g_subprocess_force_exit (process);
  g_object_unref (process);
  wait_until (!gdk_content_formats_get_mime_types (get_offered (), &types) || types == 0);
}

static SfWindow *
open_with_keyboard (void)
{
  SfWindow *window = driver_open ();

  driver_take_keyboard (window);
  return window;
}

/* Presses Ctrl+V outside the editors, and waits until the document or the toast has `expected`. */
static void
paste (SfWindow *window, const char *type, const char *name, const char *expected)
{
  GSubprocess *process = start_offer (type, name);

  g_assert_null (strstr (driver_text (window), expected));
  gtk_widget_grab_focus (driver_find (window, GTK_TYPE_MENU_BUTTON, "selector"));
  driver_xdotool ("key ctrl+v");
  wait_until (strstr (driver_text (window), expected) || strstr (driver_toast (window), expected));
  end_offer (process);
}

static void
write_file_list (const char *first, const char *second)
{
  g_autofree char *a = test_path (first), *b = test_path (second);
  g_autofree char *a_uri = g_filename_to_uri (a, NULL, NULL);
  g_autofree char *b_uri = g_filename_to_uri (b, NULL, NULL);
  g_autofree char *list = g_strdup_printf ("%s\r\n%s\r\n", a_uri, b_uri);

  write_scratch (first, DECAY);
  write_scratch (second, DECAY);
  write_scratch ("list", list);
}

static gboolean
is_open (SfWindow *window, const char *name)
{
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  return sf_document_list_find_file (sf_window_get_documents (window), file) != NULL;
}

static void
test_paste_equations (void)
{
  SfWindow *window = open_with_keyboard ();

  write_scratch ("text", "v' = w^2 − v\r\ndw/dt = −0.02*v\r\ninit w=1\r\n");
  paste (window, TEXT, "text", "v' = w^2 − v\ndw/dt = −0.02*v\n");
  wait_until (strstr (driver_text (window), "[lifting]"));
  g_assert_no_error (driver_result (window, 0)->error);
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
test_paste_figures (void)
{
  write_scratch ("decay", DECAY);

  g_auto (Command) command =
      run_command ("slowflow-cli trajectory decay --set k=4 --dpi 600 -o a.png && "
                   "slowflow-cli trajectory decay --set k=5 -o a.svg");
  SfWindow *window = open_with_keyboard ();

  g_assert_cmpint (command.status, ==, 0);
  paste (window, "image/png", "a.png", "k=4");
  paste (window, "image/svg+xml", "a.svg", "k=5");
  g_assert_cmpstr (driver_toast (window), ==, "");
  g_assert_null (strstr (driver_text (window), "[lifting]"));
  driver_close (window);
}

static void
test_paste_files (void)
{
  SfWindow *window = open_with_keyboard ();

  write_file_list ("one file.slowflow", "größe.slowflow");
  paste (window, FILES, "list", DECAY);
  wait_until (is_open (window, "one file.slowflow") && is_open (window, "größe.slowflow"));
  driver_close (window);
}

static void
test_paste_no_model (void)
{
  g_auto (Command) command = run_command ("convert -size 8x8 xc:red photo.png");
  SfWindow *window = open_with_keyboard ();
  guint count = sf_document_list_count (sf_window_get_documents (window));

  g_assert_cmpint (command.status, ==, 0);
  write_scratch ("text", "Don't forget that 1 + 1 = 2.\ndelta = 3\n");
  paste (window, TEXT, "text", "no model on the clipboard");
  paste (window, "image/png", "photo.png", "carries no document");
  g_assert_cmpuint (sf_document_list_count (sf_window_get_documents (window)), ==, count);

  /* Equations with a mistake are no such thing. This time they come from the program itself. */
  gdk_clipboard_set_text (gtk_widget_get_clipboard (GTK_WIDGET (window)), "x' = -bw*(x\n");
  driver_activate (window, "win.paste");
  wait_until (g_str_equal (driver_text (window), "x' = -bw*(x\n"));
  gdk_clipboard_set_content (gtk_widget_get_clipboard (GTK_WIDGET (window)), NULL);
  driver_close (window);
}

static void
test_paste_into_editor (void)
{
  SfWindow *window = open_with_keyboard ();
  SfSession *session = sf_window_get_session (window);
  SfOpenDocument *before = sf_session_get_open_document (session);

  write_scratch ("text", "coord z=−0.25\r\nv = z\r\nw = −5e−1\r\n");

  GSubprocess *process = start_offer (TEXT, "text");

  driver_xdotool ("key alt+l ctrl+a ctrl+v");
  wait_until (strstr (driver_text (window), "[lifting]\ncoord z=−0.25\nv = z\nw = −5e−1\n"));
  end_offer (process);
  g_assert_true (sf_session_get_open_document (session) == before);
  g_assert_null (strchr (driver_text (window), '\r'));

  SfPoint lifted = test_point (driver_result (window, 0), "lifted_x", 0);

  g_assert_no_error (sf_session_get_error (session));
  assert_close (lifted.x, -0.25, 1e-15);
  assert_close (lifted.y, -0.5, 1e-15);

  /* A slider replaces the whole number, with its sign. */
  driver_enter (window, "z", "0.125");
  assert_contains (driver_text (window), "coord z=0.125\nv = z\nw = −5e−1\n");
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

/* They are dropped on an editor, which would otherwise take their names as text. */
static void
test_drop_files (void)
{
  SfWindow *window = driver_open ();
  SfOpenDocument *before = sf_document_list_get_shown (sf_window_get_documents (window));
  double x, y;

  write_file_list ("first.slowflow", "second.slowflow");
  g_assert_true (gtk_widget_translate_coordinates (driver_find (window, GTK_TYPE_TEXT_VIEW, NULL),
                                                   GTK_WIDGET (window), 40, 25, &x, &y));

  GSubprocess *process = start_offer (FILES, "list");
  GtkWidget *widget = GTK_WIDGET (window);

  /* A drag begins only after the button has been down for a moment, and then moves far enough. */
  driver_xdotool ("mousemove 1450 150 sleep 0.2 mousedown 1 sleep 0.2 mousemove 1430 150");
  for (int step = 0; !(gtk_widget_get_state_flags (widget) & GTK_STATE_FLAG_DROP_ACTIVE); step++) {
    g_assert_cmpint (step, <, 600);
    driver_xdotool ("mousemove %d %d sleep 0.1", (int) x + step % 2, (int) y);
  }
  driver_xdotool ("mousemove %d %d sleep 0.2 mouseup 1", (int) x + 2, (int) y);
  wait_until (is_open (window, "first.slowflow") && is_open (window, "second.slowflow"));
  end_offer (process);
  g_assert_cmpstr (driver_text (window), ==, DECAY);
  g_assert_false (sf_open_document_is_modified (before));
  driver_close (window);
}

int
main (int argc, char **argv)
{
  if (argc == 4 && g_str_equal (argv[1], "--offer"))
    return offer (argv[2], argv[3]);
  driver_init (&argc, &argv);
  g_test_add_func ("/clipboard/equations-open-and-get-a-lifting", test_paste_equations);
  g_test_add_func ("/clipboard/figures-open", test_paste_figures);
  g_test_add_func ("/clipboard/files-open", test_paste_files);
  g_test_add_func ("/clipboard/other-things-are-refused", test_paste_no_model);
  g_test_add_func ("/clipboard/an-editor-takes-crlf-and-minus-signs", test_paste_into_editor);
  g_test_add_func ("/clipboard/dropped-files-open", test_drop_files);
  return g_test_run ();
}
