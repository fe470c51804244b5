/* Where documents come from, and that none is lost. */
#include "command.h"
#include "driver.h"

#include "app/widgets/dialogs.h"
#include "studies/equations/proposal/proposal.h"

static SfWindow *
open_scratch (const char *name, const char *text)
{
  SfWindow *window = driver_open ();

  write_scratch (name, text);
  driver_open_file (window, name);
  return window;
}

static gboolean
has_draft (const char *part)
{
  g_auto (Command) command = run_command ("grep -qs '%s' slowflow/drafts/*.draft", part);

  return command.status == 0;
}

static void
test_ode_file (void)
{
  SfWindow *window = open_scratch (
      "mine.ode", "par e=.02\nset other {e=.01}\nv'=w^2-v\nw'=-e*v\ninit w=1\n@ total=30\ndone\n");

  wait_until (strstr (driver_text (window), "w = w_0"));
  driver_settle (window);
  g_assert_no_error (driver_result (window, 1)->error);
  gtk_drop_down_set_selected (driver_find (window, GTK_TYPE_DROP_DOWN, "preset"), 1);
  driver_settle (window);
  g_assert_cmpfloat (
      sf_session_get_document (sf_window_get_session (window))->model->parameters.values[0], ==,
      0.01);
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
test_warnings (void)
{
  SfWindow *window = open_scratch ("odd.ode", "v'=w^2-v\nw'=-0.02*v\nw(0) = -1\nsome notes\n");
  GtkExpander *list = driver_find (window, GTK_TYPE_EXPANDER, "warnings_expander");

  assert_contains (gtk_expander_get_label (list), "2 warnings");
  assert_contains (gtk_label_get_text (GTK_LABEL (gtk_expander_get_child (list))),
                   "Line 3: XPPAUT reads 0");
  driver_choose_model (window, "hopf");
  driver_settle (window);
  g_assert_false (gtk_widget_get_visible (GTK_WIDGET (list)));
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

/* While this is set, a proposal waits to be cancelled. */
static int proposals_wait, proposals_cancelled;

/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__ (sf_propose) __real_sf_propose, __wrap_sf_propose;

char *
__wrap_sf_propose (const SfDocument *document, GCancellable *cancellable, GError **error)
{
  while (g_atomic_int_get (&proposals_wait)) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error)) {
      g_atomic_int_inc (&proposals_cancelled);
      return NULL;
    }
    g_usleep (1000);
  }
  return __real_sf_propose (document, cancellable, error);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static void
test_slow_proposal (void)
{
  for (int cancels = 0; cancels < 2; cancels++) {
    g_atomic_int_set (&proposals_wait, TRUE);
    g_atomic_int_set (&proposals_cancelled, 0);

    SfWindow *window = open_scratch ("slow.ode", "v'=w^2-v\nw'=-0.02*v\ninit w=1\n@ total=30\n");

    g_assert_no_error (driver_result (window, 0)->error);
    g_assert_null (strstr (driver_text (window), "[lifting]"));
    if (cancels) {
      driver_activate (window, "win.cancel-proposal");
      wait_until (g_atomic_int_get (&proposals_cancelled) == 2);
    }
    g_atomic_int_set (&proposals_wait, FALSE);
    wait_until (cancels || strstr (driver_text (window), "w = w_0"));
    driver_settle (window);
    g_assert_cmpint (strstr (driver_text (window), "[lifting]") == NULL, ==, cancels);
    sf_drafts_remove_all (sf_window_get_drafts (window));
    driver_close (window);
  }
}

static void
test_templates (void)
{
  SfWindow *window = driver_open ();

  for (const char *const *name = (const char *[]){ "ode", "noise", "array", NULL }; *name; name++) {
    g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.new", "s", *name));
    driver_settle (window);
    g_assert_cmpstr (test_messages (driver_result (window, 1)), ==, "");
  }
  driver_close (window);
}

static void
test_changed_on_disk (void)
{
  SfWindow *window = open_scratch ("shared.slowflow", "par k=1\nx'=-k*x\n");

  write_scratch ("shared.slowflow", "par k=2\nx'=-k*x\n");
  wait_until (strstr (driver_text (window), "k=2"));
  driver_settle (window);
  driver_enter (window, "k", "3");
  write_scratch ("shared.slowflow", "par k=4\nx'=-k*x\n");
  driver_answer ("The File Has Changed", "reload");
  assert_contains (driver_text (window), "k=4");
  g_assert_true (gtk_widget_activate_action (GTK_WIDGET (window), "win.undo", NULL));
  assert_contains (driver_text (window), "k=3");
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
test_lesson_leaves_no_draft (void)
{
  SfWindow *window = driver_open ();

  driver_start_lesson (window, 2);
  driver_settle (window);
  driver_enter (window, "tskip", "1.234");
  driver_enter (window, "eps", "0.02");
  driver_enter (window, "lambda", "0.25");
  driver_enter (window, "z", "0.125");
  driver_enter (window, "perturbation", "1e-5");
  wait_until (has_draft ("1.234"));
  driver_start_lesson (window, 3);
  driver_settle (window);

  /* What is typed is work, and stays. */
  driver_type (window, "restriction", "r = v + 0.567*w");
  driver_start_lesson (window, 4);
  wait_until (has_draft ("0.567"));
  g_assert_false (has_draft ("1.234"));

  /* So does a typed number that no slider stands for. */
  driver_settle (window);
  driver_type (window, "lifting", "coord z=-0.1\nv = z\nw = 0.789");
  driver_start_lesson (window, 5);
  wait_until (has_draft ("0.789"));
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
test_drafts (void)
{
  SfWindow *window = driver_open ();

  driver_enter (window, "kappa", "1.234");
  wait_until (has_draft ("kappa=1.234"));
  driver_close (window);

  window = driver_open ();
  sf_drafts_offer_to_restore (sf_window_get_drafts (window));
  driver_answer ("Restore Unsaved Changes?", "restore");
  assert_contains (driver_text (window), "kappa=1.234");

  gpointer session = sf_window_get_session (window);

  g_object_add_weak_pointer (session, &session);
  gtk_window_close (GTK_WINDOW (window));
  g_assert_true (has_draft ("kappa=1.234"));
  driver_answer ("Save Changes?", "discard");
  wait_until (g_atomic_pointer_get (&session) == NULL);
  g_assert_false (has_draft ("kappa"));
}

static void
test_frozen_draft (void)
{
  g_auto (Command) command =
      run_command ("mkdir -p slowflow/drafts && cp '%s/format-1.draft' slowflow/drafts", SAMPLES);
  SfWindow *window = driver_open ();

  g_assert_cmpint (command.status, ==, 0);
  sf_drafts_offer_to_restore (sf_window_get_drafts (window));
  driver_answer ("Restore Unsaved Changes?", "restore");
  g_assert_cmpstr (driver_text (window), ==, "[model]\npar k=2 # ε\nx' = -k*x\n");
  sf_drafts_remove_all (sf_window_get_drafts (window));
  driver_close (window);
}

static void
test_save_and_open (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("mine.slowflow");
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GFile) impossible = g_file_get_child (file, "below");

  driver_enter (window, "tskip", "10");
  driver_save_as (window, "mine.slowflow");
  driver_enter (window, "tskip", "20");
  sf_saver_save_as (sf_window_get_saver (window), impossible);
  driver_answer ("Could Not Be Saved", "close");
  gtk_window_close (GTK_WINDOW (window));
  driver_answer ("Save Changes?", "cancel");
  driver_activate (window, "win.save");
  wait_until (!sf_saver_is_busy (sf_window_get_saver (window)));
  driver_close (window);

  window = driver_open ();
  sf_opener_open (sf_window_get_opener (window), impossible);
  driver_answer ("Could Not Be Opened", "close");
  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (
      sf_open_document_get_file (sf_session_get_open_document (sf_window_get_session (window))));
  assert_close (driver_lifted_y (window), -0.006448080054859953, 1e-12);
  assert_contains (driver_text (window), "# substrate");
  driver_close (window);
}

static void
test_close_with_two_changes (void)
{
  SfWindow *window = open_scratch ("kept.slowflow", "par k=1\nx'=-k*x\n");
  g_autofree char *path = test_path ("kept.slowflow");
  gpointer session = sf_window_get_session (window);

  driver_enter (window, "k", "5");
  driver_choose_model (window, "linear-gap");
  driver_settle (window);
  driver_enter (window, "tskip", "7");

  /* Cancelling the second question takes back the answer to the first. */
  gtk_window_close (GTK_WINDOW (window));
  driver_answer ("Save Changes?", "discard");
  driver_answer ("Save Changes?", "cancel");

  g_object_add_weak_pointer (session, &session);
  gtk_window_close (GTK_WINDOW (window));
  assert_contains (driver_text (window), "k=5");
  driver_answer ("Save Changes?", "save");
  driver_answer ("Save Changes?", "discard");
  wait_until (g_atomic_pointer_get (&session) == NULL);

  g_autofree char *saved = test_read (path);

  assert_contains (saved, "k=5");
}

static void
test_lesson_file (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("mine.lesson");
  g_autoptr (GFile) file = g_file_new_for_path (path);

  write_scratch (
      "mine.lesson",
      "[lesson]\ntitle = Mine\n[one]\nmodel = linear-gap\nset = tskip=1.75\ntext = Look.\n");
  sf_opener_open (sf_window_get_opener (window), file);
  wait_until (strstr (driver_text (window), "tskip = 1.75"));
  g_assert_cmpstr (gtk_label_get_text (driver_find (window, GTK_TYPE_LABEL, "text")), ==, "Look.");
  driver_close (window);
}

/* As when the program is started without a file. */
static SfWindow *
start (void)
{
  g_application_activate (G_APPLICATION (driver_application ()));
  return SF_WINDOW (gtk_application_get_active_window (driver_application ()));
}

static void
quit (SfWindow *window, const char *answer)
{
  gpointer session = sf_window_get_session (window);

  driver_settle (window);
  g_object_add_weak_pointer (session, &session);
  gtk_window_close (GTK_WINDOW (window));
  if (answer)
    driver_answer ("Save Changes?", answer);
  wait_until (g_atomic_pointer_get (&session) == NULL);
}

static void
test_last_document (void)
{
  SfWindow *window = driver_open ();
  g_autofree char *path = test_path ("last.slowflow");

  /* The question about another document does not make that the last. */
  driver_enter (window, "kappa", "2");
  driver_choose_model (window, "linear-gap");
  quit (window, "discard");
  window = start ();
  assert_contains (driver_text (window), "chosen gap");
  driver_settle (window);
  driver_enter (window, "gap", "6.5");
  driver_save_as (window, "last.slowflow");
  quit (window, NULL);

  window = start ();
  wait_until (strstr (driver_text (window), "gap=6.5"));
  quit (window, NULL);

  g_assert_cmpint (remove (path), ==, 0);
  window = start ();
  wait_until (strstr (driver_toast (window), "last.slowflow"));
  g_assert_null (driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG));
  assert_contains (driver_text (window), "Michaelis-Menten, rotated");
  quit (window, NULL);
}

static void
test_draft_of_last_document (void)
{
  SfWindow *window = open_scratch ("drafted.slowflow", "par k=1\nx'=-k*x\n");
  guint count = sf_document_list_count (sf_window_get_documents (window));

  driver_enter (window, "k", "8.5");
  wait_until (has_draft ("k=8.5"));
  driver_close (window);

  window = start ();
  wait_until (strstr (driver_text (window), "par k=1\n"));
  driver_answer ("Restore Unsaved Changes?", "restore");
  assert_contains (driver_text (window), "k=8.5");
  g_assert_cmpuint (sf_document_list_count (sf_window_get_documents (window)), ==, count);
  quit (window, "discard");
}

static graphene_rect_t
get_bounds (gpointer widget, SfWindow *window)
{
  graphene_rect_t bounds;

  g_assert_true (gtk_widget_compute_bounds (widget, GTK_WIDGET (window), &bounds));
  return bounds;
}

static void
assert_toast_is_whole_and_apart (SfWindow *window, const char *message)
{
  sf_show_toast (window, message);
  driver_settle (window);

  GtkLabel *label = driver_find (window, GTK_TYPE_LABEL, "toast-message");
  graphene_rect_t toast = get_bounds (label, window), whole = get_bounds (window, window);
  int height;

  g_assert_cmpstr (gtk_label_get_text (label), ==, message);
  g_assert_false (pango_layout_is_ellipsized (gtk_label_get_layout (label)));
  pango_layout_get_pixel_size (gtk_label_get_layout (label), NULL, &height);
  g_assert_cmpfloat (toast.size.height, >=, (float) height);
  g_assert_true (graphene_rect_contains_rect (&whole, &toast));
  for (const char *const *id = (const char *[]){ "views", "healing_bar", "sidebar", NULL }; *id;
       id++) {
    GtkWidget *part = driver_find (window, GTK_TYPE_WIDGET, *id);
    graphene_rect_t bounds = part ? get_bounds (part, window) : *graphene_rect_zero ();

    g_assert_false (graphene_rect_intersection (&toast, &bounds, NULL));
  }
}

static void
test_toasts (void)
{
  const char *message =
      "The lifting <b>&</b> does not move the slow variable near z = 0.3, so no y "
      "can be found. Let a variable that the restriction measures depend on z, "
      "or choose a shorter healing time.";
  SfWindow *window = driver_open ();
  GtkWidget *views = driver_find (window, GTK_TYPE_STACK, "views");

  driver_resize (window, 1024, 700);

  int height = gtk_widget_get_height (views);

  assert_toast_is_whole_and_apart (window, message);
  g_assert_cmpint (gtk_widget_get_height (views), ==, height);
  driver_activate (window, "win.present");
  assert_toast_is_whole_and_apart (window, message);
  driver_activate (window, "win.present");
  g_assert_cmpstr (driver_toast (window), ==, "");
  g_assert_cmpint (gtk_widget_get_height (views), ==, height);
  driver_close (window);
}

/* Any use of a toast that is gone is fatal here, or is found by the sanitizers. */
static void
test_toasts_in_quick_succession (void)
{
  SfWindow *window = driver_open ();

  driver_activate (window, "win.present");
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", TRUE, NULL);
  sf_show_toast (window, "One");
  sf_show_toast (window, "Two");
  sf_show_toast (window, "Three");
  g_assert_cmpstr (driver_toast (window), ==, "Three");

  gint64 animations_end = g_get_monotonic_time () + 600 * G_TIME_SPAN_MILLISECOND;

  wait_until (g_get_monotonic_time () > animations_end);
  g_assert_cmpstr (driver_toast (window), ==, "Three");
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, NULL);
  driver_close (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/files/an-ode-file-gets-a-lifting", test_ode_file);
  g_test_add_func ("/files/a-file-does-not-wait-for-a-slow-proposal", test_slow_proposal);
  g_test_add_func ("/files/warnings-stand-at-the-top", test_warnings);
  g_test_add_func ("/files/templates-run", test_templates);
  g_test_add_func ("/files/a-change-on-disk-is-noticed", test_changed_on_disk);
  g_test_add_func ("/files/drafts-outlive-the-window", test_drafts);
  g_test_add_func ("/files/draft-format-1-still-opens", test_frozen_draft);
  g_test_add_func ("/files/a-lesson-leaves-no-draft", test_lesson_leaves_no_draft);
  g_test_add_func ("/files/saves-and-opens", test_save_and_open);
  g_test_add_func ("/files/closing-asks-about-each-change", test_close_with_two_changes);
  g_test_add_func ("/files/a-lesson-file-starts-its-lesson", test_lesson_file);
  g_test_add_func ("/files/the-last-document-comes-back", test_last_document);
  g_test_add_func ("/files/a-draft-replaces-its-reopened-file", test_draft_of_last_document);
  g_test_add_func ("/files/toasts-are-whole-and-cover-nothing", test_toasts);
  g_test_add_func ("/files/toasts-can-follow-each-other-at-once", test_toasts_in_quick_succession);
  return g_test_run ();
}
