/* Saving: the name of the file, failures, and what happens while the disk is slow. */
#include "command.h"
#include "document/text.h"
#include "driver.h"

#define DECAY "par k=1\nx'=-k*x\n"

/* GIO reports a change of a file within milliseconds, and reading it takes no longer. */
#define TIME_TO_NOTICE (300 * G_TIME_SPAN_MILLISECOND)

/* While the first is set, a write puts its file in place and then does not return. */
static int disk_is_slow, writes;

/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__ (sf_file_replace) __real_sf_file_replace, __wrap_sf_file_replace;

gboolean
__wrap_sf_file_replace (GFile *file, gconstpointer data, gsize length, GError **error)
{
  gboolean ok = __real_sf_file_replace (file, data, length, error);

  g_atomic_int_inc (&writes);
  while (g_atomic_int_get (&disk_is_slow))
    g_usleep (1000);
  return ok;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static SfOpenDocument *
get_shown (SfWindow *window)
{
  return sf_document_list_get_shown (sf_window_get_documents (window));
}

static SfWindow *
open_decay (void)
{
  SfWindow *window = driver_open ();

  write_scratch ("decay.slowflow", DECAY);
  driver_open_file (window, "decay.slowflow");
  return window;
}

static void
close_without_drafts (SfWindow *window)
{
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
assert_file_has (const char *name, const char *part)
{
  g_autofree char *path = test_path (name);
  g_autofree char *text = test_read (path);

  assert_contains (text, part);
}

static void
start_save_as (SfWindow *window, const char *name)
{
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_saver_save_as (sf_window_get_saver (window), file);
}

static void
wait_for_saver (SfWindow *window)
{
  wait_until (!sf_saver_is_busy (sf_window_get_saver (window)));
}

static void
assert_nothing_is_noticed (SfWindow *window)
{
  gint64 end = g_get_monotonic_time () + TIME_TO_NOTICE;

  wait_until (g_get_monotonic_time () > end);
  g_assert_null (driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG));
  g_assert_cmpstr (driver_toast (window), ==, "");
}

static void
test_extension (void)
{
  static const char *const names[][2] = { { "plain", "plain.slowflow" },
                                          { "eps=0.1", "eps=0.1.slowflow" },
                                          { "dot.", "dot.slowflow" },
                                          { "model.ode", "model.ode.slowflow" },
                                          { "LOUD.SLOWFLOW", "LOUD.SLOWFLOW" } };
  SfWindow *window = open_decay ();

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    driver_save_as (window, names[i][0]);
    assert_file_has (names[i][1], DECAY);
    g_assert_cmpstr (sf_open_document_get_title (get_shown (window)), ==, names[i][1]);
  }

  write_scratch ("taken.slowflow", "precious");
  start_save_as (window, "taken");
  driver_answer ("Replace the File?", "close");
  assert_file_has ("taken.slowflow", "precious");
  start_save_as (window, "taken");
  driver_answer ("Replace the File?", "replace");
  wait_for_saver (window);
  assert_file_has ("taken.slowflow", DECAY);
  driver_close (window);
}

static void
assert_failure_says (const char *name, const char *reason)
{
  g_autofree char *path = test_path (name);
  g_autofree char *expected = g_strdup_printf ("“%s” could not be written: %s.", path, reason);
  AdwMessageDialog *dialog;

  wait_until ((dialog = driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG)));
  assert_contains (adw_message_dialog_get_body (dialog), expected);
}

static void
test_failure (void)
{
  g_auto (Command) command = run_command ("ln -s /dev/full full.slowflow");
  SfWindow *window = open_decay ();
  GtkDialog *chooser;

  g_assert_cmpint (command.status, ==, 0);
  driver_enter (window, "k", "2");
  start_save_as (window, "full.slowflow");
  assert_failure_says ("full.slowflow", "No space left on device");
  driver_answer ("Could Not Be Saved", "close");
  g_assert_true (sf_open_document_is_modified (get_shown (window)));

  start_save_as (window, "nowhere/mine.slowflow");
  assert_failure_says ("nowhere/mine.slowflow", "No such file or directory");
  driver_answer ("Could Not Be Saved", "save-as");
  wait_until ((chooser = driver_find_dialog (GTK_TYPE_FILE_CHOOSER_DIALOG)));
  gtk_dialog_response (chooser, GTK_RESPONSE_CANCEL);
  wait_for_saver (window);
  g_assert_cmpstr (sf_open_document_get_title (get_shown (window)), ==, "decay.slowflow");
  close_without_drafts (window);
}

static void
start_slow_save (SfWindow *window)
{
  g_atomic_int_set (&disk_is_slow, TRUE);
  g_atomic_int_set (&writes, 0);
  driver_activate (window, "win.save");
  wait_until (g_atomic_int_get (&writes) == 1);
}

static void
test_edits_during_a_save (void)
{
  SfWindow *window = open_decay ();

  driver_enter (window, "k", "2");
  start_slow_save (window);
  driver_enter (window, "k", "3");
  assert_nothing_is_noticed (window);
  g_atomic_int_set (&disk_is_slow, FALSE);
  wait_for_saver (window);
  assert_nothing_is_noticed (window);
  assert_file_has ("decay.slowflow", "k=2");
  assert_contains (driver_text (window), "k=3");
  g_assert_true (sf_open_document_is_modified (get_shown (window)));

  /* The file is watched again. */
  write_scratch ("decay.slowflow", "par k=4\nx'=-k*x\n");
  driver_answer ("The File Has Changed", "close");
  close_without_drafts (window);
}

static void
test_closing_waits (void)
{
  SfWindow *window = open_decay ();
  gpointer session = sf_window_get_session (window);

  g_object_add_weak_pointer (session, &session);
  driver_enter (window, "k", "2");
  start_slow_save (window);
  driver_enter (window, "k", "3");
  driver_activate (window, "win.save");
  gtk_window_close (GTK_WINDOW (window));
  driver_settle (window);
  assert_contains (driver_toast (window), "will close once");
  g_atomic_int_set (&disk_is_slow, FALSE);
  wait_until (g_atomic_pointer_get (&session) == NULL);
  assert_file_has ("decay.slowflow", "k=3");
}

static void
test_failure_keeps_the_window (void)
{
  SfWindow *window = open_decay ();
  g_auto (Command) command = run_command ("ln -sf nowhere decay.slowflow && mkdir nowhere");

  g_assert_cmpint (command.status, ==, 0);
  driver_enter (window, "k", "2");
  gtk_window_close (GTK_WINDOW (window));
  driver_answer ("Save Changes?", "save");
  driver_answer ("Could Not Be Saved", "close");

  /* The wish to close is forgotten, too. */
  driver_save_as (window, "elsewhere.slowflow");
  driver_settle (window);
  g_assert_true (gtk_widget_get_visible (GTK_WIDGET (window)));
  driver_close (window);
}

static void
write_into_text (SfWindow *window)
{
  sf_session_set_value (sf_window_get_session (window), "k", 9, NULL);
}

static void
test_saving_signal (void)
{
  SfWindow *window = open_decay ();

  g_signal_connect_swapped (sf_window_get_saver (window), "saving", G_CALLBACK (write_into_text),
                            window);
  driver_save_as (window, "signalled.slowflow");
  assert_file_has ("signalled.slowflow", "k=9");
  g_assert_false (sf_open_document_is_modified (get_shown (window)));
  driver_close (window);
}

static void
test_over_an_open_file (void)
{
  SfWindow *window = open_decay ();
  guint count = sf_document_list_count (sf_window_get_documents (window));

  driver_choose_model (window, "linear-gap");
  driver_save_as (window, "decay.slowflow");
  assert_nothing_is_noticed (window);
  assert_contains (driver_text (window), "chosen gap");
  g_assert_cmpuint (sf_document_list_count (sf_window_get_documents (window)), ==, count);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/saving/adds-the-extension", test_extension);
  g_test_add_func ("/saving/a-failure-names-the-file-and-offers-save-as", test_failure);
  g_test_add_func ("/saving/edits-meanwhile-stay-unsaved", test_edits_during_a_save);
  g_test_add_func ("/saving/closing-waits-for-it", test_closing_waits);
  g_test_add_func ("/saving/takes-the-text-after-its-signal", test_saving_signal);
  g_test_add_func ("/saving/over-an-open-file-leaves-one-document", test_over_an_open_file);
  g_test_add_func ("/saving/a-failure-keeps-the-window-open", test_failure_keeps_the_window);
  return g_test_run ();
}
