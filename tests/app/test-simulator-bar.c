/* Simulators in the real window: consent, a new one, its output, and restarts. */
#include "app/plot/notice.h"
#include "app/simulator/consent.h"
#include "app/simulator/new-simulator.h"
#include "app/simulator/simulator-bar.h"
#include "command.h"
#include "driver.h"

static gpointer
find_in_bar (SfWindow *window, GType type, const char *name)
{
  return driver_find (driver_find (window, SF_TYPE_SIMULATOR_BAR, NULL), type, name);
}

static const char *
read_label (SfWindow *window, const char *name)
{
  GtkLabel *label = find_in_bar (window, GTK_TYPE_LABEL, name);

  return label ? gtk_label_get_text (label) : "";
}

static void
press (SfWindow *window, const char *name)
{
  GtkWidget *button;

  wait_until ((button = find_in_bar (window, GTK_TYPE_BUTTON, name)));
  g_signal_emit_by_name (button, "clicked");
  driver_settle (window);
}

static gboolean
exists (const char *name)
{
  g_autofree char *path = test_path (name);

  return g_file_test (path, G_FILE_TEST_EXISTS);
}

static SfWindow *
create (const char *name)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  sf_new_simulator_create (GTK_APPLICATION_WINDOW (window), file);
  wait_until (driver_find (window, SF_TYPE_SIMULATOR_BAR, NULL));
  driver_settle (window);
  return window;
}

static void
write_program (const char *name, const char *body)
{
  g_autofree char *text =
      g_strdup_printf ("import math, os, slowflow\ndef evolve(u, p, t, seed):\n    %s\n"
                       "slowflow.serve(evolve, states=2, parameters=1)\n",
                       body);

  write_scratch (name, text);
}

static double
get_mapped (SfWindow *window)
{
  const SfResult *result = driver_result (window, 0);

  return result->error ? NAN : test_number (result, -1, "r");
}

static void
test_new_simulator (void)
{
  SfWindow *window = create ("my cells");

  g_assert_true (exists ("my cells.slowflow") && exists ("my_cells-simulator.py"));
  g_assert_cmpstr (read_label (window, "subject"), ==, "python3 my_cells-simulator.py");
  g_assert_error (driver_result (window, 0)->error, SF_ERROR, SF_ERROR_CONSENT);
  press (window, "allow");
  for (guint k = 0; k < 2; k++) {
    g_assert_no_error (driver_result (window, k)->error);
    g_assert_true (sf_figure_has_picture (driver_result (window, k)->figure));
  }

  g_autofree char *count = g_strdup_printf (
      "%" G_GUINT64_FORMAT " runs",
      sf_simulator_get_status (sf_consent_get_simulator (sf_window_get_documents (window))).runs);

  wait_until (g_str_equal (read_label (window, "state"), count));
  driver_close (window);
}

static void
test_saving_restarts (void)
{
  write_program ("decay-simulator.py", "return [u[0] * math.exp(-p[0] * t), 0]");

  SfWindow *window = create ("decay.slowflow");

  sf_session_set_setting (sf_window_get_session (window), "show", "map", NULL);
  sf_session_set_setting (sf_window_get_session (window), "rows", "4", NULL);
  driver_settle (window);
  press (window, "allow");
  assert_close (get_mapped (window), 0.2 * exp (-0.02 * 20), 1e-15);

  write_program ("decay-simulator.py", "return [u[0] +* 1]");
  wait_until (strstr (read_label (window, "output"), "SyntaxError") ||
              strstr (read_label (window, "last_line"), "Error"));
  wait_until (driver_result (window, 0)->error);
  assert_contains (driver_result (window, 0)->error->message, "SyntaxError");

  write_program ("decay-simulator.py",
                 "print('hello'); return [u[0] * math.exp(-2 * p[0] * t), 0]");
  wait_until (fabs (get_mapped (window) - 0.2 * exp (-0.04 * 20)) < 1e-15);
  wait_until (strstr (read_label (window, "last_line"), "hello"));

  /* What it has made is not asked for again. */
  SfDocumentList *documents = sf_window_get_documents (window);
  guint64 runs = sf_simulator_get_status (sf_consent_get_simulator (documents)).runs;

  press (window, "stop");
  assert_contains (read_label (window, "state"), "stopped");
  press (window, "retry");
  assert_close (get_mapped (window), 0.2 * exp (-0.04 * 20), 1e-15);
  g_assert_cmpuint (sf_simulator_get_status (sf_consent_get_simulator (documents)).runs, ==, runs);
  driver_close (window);
}

static void
test_slow_start (void)
{
  write_program ("slow-simulator.py", "import time; time.sleep(1000)");

  SfWindow *window = create ("slow.slowflow");

  g_assert_nonnull (driver_find (window, SF_TYPE_NOTICE, "failure"));
  g_signal_emit_by_name (find_in_bar (window, GTK_TYPE_BUTTON, "allow"), "clicked");
  wait_until (!driver_find (window, SF_TYPE_NOTICE, "failure"));
  driver_close (window);
}

#define AFTER_COMMAND "\nstate = x\n[lifting]\ncoord z=1\nx = z\n[restriction]\nr = x\n"

static void
test_consent (void)
{
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);

  write_scratch ("a.slowflow", "[simulator]\nstart = touch first" AFTER_COMMAND);
  write_scratch ("b.slowflow", "[simulator]\nstart = touch first" AFTER_COMMAND);
  driver_open_file (window, "a.slowflow");
  driver_settle (window);
  g_assert_false (exists ("first"));
  press (window, "allow");
  g_assert_true (exists ("first"));

  /* Another file, another command and another name for the file each ask again. */
  driver_open_file (window, "b.slowflow");
  driver_settle (window);
  press (window, "allow");
  sf_open_document_set_text (sf_session_get_open_document (session),
                             "[simulator]\nstart = touch second" AFTER_COMMAND, NULL);
  driver_settle (window);
  g_assert_cmpstr (read_label (window, "subject"), ==, "touch second");
  g_assert_false (exists ("second"));
  press (window, "allow");
  g_assert_true (exists ("second"));
  driver_save_as (window, "c.slowflow");
  driver_settle (window);
  g_assert_nonnull (find_in_bar (window, GTK_TYPE_BUTTON, "allow"));

  sf_opener_open_text (sf_window_get_opener (window),
                       "[simulator]\nstart = touch third" AFTER_COMMAND, FALSE);
  driver_settle (window);
  assert_contains (read_label (window, "caution"), "save the document");
  driver_close (window);
}

static void
test_examples (void)
{
  SfWindow *window = driver_open ();
  SfSession *session = sf_window_get_session (window);
  SfDocumentList *documents = sf_window_get_documents (window);

  sf_document_list_show (documents, sf_document_list_find_built_in (documents, "opinions"));
  wait_until (sf_session_is_checked (session));
  wait_until (sf_simulator_get_status (sf_consent_get_simulator (documents)).runs > 0);

  g_autoptr (GString) text = g_string_new (sf_session_get_text (session));

  g_assert_cmpuint (g_string_replace (text, "./opinions", "./opinions --changed", 1), ==, 1);
  sf_open_document_set_text (sf_session_get_open_document (session), text->str, NULL);
  driver_settle (window);
  g_assert_null (sf_consent_get_simulator (documents));
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/simulator-bar/a-new-simulator-works-once-allowed", test_new_simulator);
  g_test_add_func ("/simulator-bar/saving-the-program-restarts-it", test_saving_restarts);
  g_test_add_func ("/simulator-bar/an-old-failure-goes-while-a-slow-one-runs", test_slow_start);
  g_test_add_func ("/simulator-bar/consent-is-for-one-command-in-one-file", test_consent);
  g_test_add_func ("/simulator-bar/our-examples-start-unless-they-are-changed", test_examples);
  return g_test_run ();
}
