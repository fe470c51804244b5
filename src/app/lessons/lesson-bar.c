#include "app/lessons/lesson-bar.h"

#include "app/jobs/loader.h"
#include "app/jobs/worker.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/prose-layout.h"
#include "app/widgets/widgets.h"
#include "base/typeset.h"
#include "document/edit.h"
#include "lessons/numbers.h"

typedef struct {
  SfLesson *lesson;
  guint step;
  SfDocument *document;
  SfCache *cache;
} Job;

struct _SfLessonBar {
  GtkWidget parent_instance;
  GtkLabel *heading, *text, *question, *answer;
  GtkWidget *restore, *back;
  GtkButton *next;
  GtkSpinner *waiting;

  SfDocumentList *documents;
  SfSession *session;
  SfWorker *worker;
  SfOpenDocument *open_document;
  SfLesson *lesson; /* or NULL */
  guint step;
  guint next_lesson; /* the index of the built-in one to offer after it, or 0 */
  gboolean answered;
  gboolean wants_play;

  GCancellable *loading; /* while a built-in lesson is being read */
  guint step_after_loading, next_lesson_after_loading;
};

G_DEFINE_FINAL_TYPE (SfLessonBar, sf_lesson_bar, GTK_TYPE_WIDGET)

static void
job_free (gpointer data)
{
  Job *job = data;

  sf_lesson_unref (job->lesson);
  sf_document_unref (job->document);
  sf_cache_unref (job->cache);
  g_free (job);
}

/* Beside the numbers, this key tells that the step's claims do not hold for them. */
#define CLAIMS_FAIL "?"

static void
compute (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  const Job *job = data;
  GHashTable *numbers =
      sf_lesson_compute (job->lesson, job->step, job->document, job->cache, cancellable);

  if (!sf_lesson_check (job->lesson, job->step, numbers, NULL))
    g_hash_table_insert (numbers, g_strdup (CLAIMS_FAIL), NULL);
  sf_worker_post (worker, numbers);
}

static const char *
get_key (const SfLessonBar *self, const char *key)
{
  return self->lesson ? sf_lesson_get_key (self->lesson, self->step, key) : "";
}

static char *
typeset_answer (const SfLessonBar *self, GHashTable *numbers)
{
  if (!self->answered)
    return g_strdup ("");
  if (numbers && g_hash_table_contains (numbers, CLAIMS_FAIL) &&
      sf_open_document_is_modified (self->open_document))
    return g_markup_escape_text (_ ("With your changes the answer no longer holds. The "
                                    "curved arrow brings the step back."),
                                 -1);
  return sf_lesson_typeset (self->lesson, self->step, "answer", numbers);
}

static void
show_step_text (gpointer numbers, gpointer data)
{
  SfLessonBar *self = data;
  g_autofree char *text = sf_lesson_typeset (self->lesson, self->step, "text", numbers);
  g_autofree char *question = sf_lesson_typeset (self->lesson, self->step, "question", numbers);
  g_autofree char *answer = typeset_answer (self, numbers);

  gtk_spinner_set_spinning (self->waiting, !numbers && strstr (answer, "…"));
  sf_label_update (self->text, text);
  sf_label_update (self->question, question);
  sf_label_update (self->answer, answer);
  gtk_widget_set_css_classes (GTK_WIDGET (self->question),
                              (const char *[]){ self->answered ? "dim-label" : "accent", NULL });
  gtk_widget_set_visible (GTK_WIDGET (self->question), *question != '\0');
  gtk_widget_set_visible (GTK_WIDGET (self->answer), *answer != '\0');

  /* The focus rests on this button, so it speaks for the step. */
  g_autofree char *markup = *answer ? g_strdup (answer) : g_strjoin (" ", text, question, NULL);
  g_autofree char *description = sf_markup_to_text (markup);

  sf_accessibility_set_description (self->next, description);
}

static void
highlight_named (GtkWidget *widget, const char *names)
{
  if (*names && sf_list_contains (names, gtk_widget_get_name (widget)))
    gtk_widget_add_css_class (widget, "highlighted");
  else
    gtk_widget_remove_css_class (widget, "highlighted");
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    highlight_named (child, names);
}

void
sf_lesson_bar_highlight_controls (SfLessonBar *self)
{
  GtkRoot *root = gtk_widget_get_root (GTK_WIDGET (self));
  gboolean is_shown = sf_document_list_get_shown (self->documents) == self->open_document;

  if (root)
    highlight_named (GTK_WIDGET (root), is_shown ? get_key (self, "point") : "");
}

static void
on_checked (SfLessonBar *self)
{
  SfDocument *document = sf_session_get_document (self->session);
  gboolean is_ours = sf_session_get_open_document (self->session) == self->open_document;

  if (!self->lesson)
    return;
  gtk_widget_set_visible (self->restore,
                          !is_ours || sf_open_document_is_modified (self->open_document));
  sf_lesson_bar_highlight_controls (self);
  if (!is_ours || !document)
    return;

  Job job = { .lesson = sf_lesson_ref (self->lesson),
              .step = self->step,
              .document = sf_document_ref (document),
              .cache = sf_cache_ref (sf_session_get_cache (self->session)) };

  sf_worker_submit (self->worker, compute, g_memdup2 (&job, sizeof job), job_free);
  if (self->wants_play)
    gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", TRUE);
  self->wants_play = FALSE;
}

#define NUMBER "[-+.e\\d]+"

/* The text without what sliders write: the values of parameters and coordinates, and the settings
 * that are numbers. */
static char *
strip_numbers (const char *text)
{
  g_autoptr (GRegex) settings =
      g_regex_new ("^\\w+ = " NUMBER "(\\n|$)", G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GRegex) values = g_regex_new ("(^(par|coord) |\\G,)[^=\\n]*= ?\\K" NUMBER "(?=,|$)",
                                           G_REGEX_MULTILINE, 0, NULL);
  g_autofree char *study = sf_edit_get_section (text, SF_SECTION_STUDY);
  g_autofree char *words = g_regex_replace_literal (settings, study, -1, 0, "", 0, NULL);
  g_autofree char *rest = sf_edit_set_section (text, SF_SECTION_STUDY, g_strchomp (words));

  return g_regex_replace_literal (values, rest, -1, 0, "", 0, NULL);
}

/* Moving sliders is what a lesson asks for, and no work that could be lost. */
static void
mark_slider_changes_saved (SfLessonBar *self)
{
  g_autofree char *now = strip_numbers (sf_open_document_get_text (self->open_document));
  g_autofree char *then = strip_numbers (sf_open_document_get_saved_text (self->open_document));

  if (!sf_open_document_get_file (self->open_document) && g_str_equal (now, then))
    sf_open_document_set_saved_text (self->open_document,
                                     sf_open_document_get_text (self->open_document));
}

/* One open document serves the steps of one lesson, until the user saves it as their own. */
static void
show_text (SfLessonBar *self, const char *text, gboolean is_new_lesson)
{
  g_autoptr (SfOpenDocument) old = NULL;

  if (self->open_document && (is_new_lesson || sf_open_document_get_file (self->open_document)))
    old = g_steal_pointer (&self->open_document);
  if (!self->open_document)
    self->open_document = sf_open_document_new (text, "lesson", NULL);
  sf_open_document_set_text (self->open_document, text, NULL);
  sf_open_document_set_saved_text (self->open_document, text);
  sf_document_list_show (self->documents, self->open_document);
  if (old && !sf_open_document_get_file (old) && !sf_open_document_is_modified (old))
    sf_document_list_remove (self->documents, old);
}

static gboolean
is_last_step (const SfLessonBar *self)
{
  return self->step + 1 == sf_lesson_count_steps (self->lesson);
}

static const char *
get_next_label (const SfLessonBar *self)
{
  if (!self->answered)
    return _ ("_Show the Answer");
  if (!is_last_step (self))
    return _ ("_Next");
  return self->next_lesson > 0 ? _ ("_Next Lesson") : _ ("_Finish");
}

static void
cancel_loading (SfLessonBar *self)
{
  if (self->loading)
    g_cancellable_cancel (self->loading);
  g_clear_object (&self->loading);
}

static void
show_step (SfLessonBar *self, gboolean is_new_lesson)
{
  const char *title = get_key (self, "title");
  g_autofree char *heading =
      g_strdup_printf (_ ("%s · %u of %u"), *title ? _ (title) : sf_lesson_get_title (self->lesson),
                       self->step + 1, sf_lesson_count_steps (self->lesson));

  cancel_loading (self);
  sf_worker_cancel (self->worker);
  gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", FALSE);
  show_text (self, sf_lesson_get_text (self->lesson, self->step, self->answered), is_new_lesson);
  self->wants_play = self->answered && g_str_equal (get_key (self, "play"), "yes");
  sf_label_update (self->heading, heading);
  gtk_button_set_label (self->next, get_next_label (self));
  gtk_widget_set_sensitive (self->back,
                            self->step > 0 || (self->answered && *get_key (self, "question")));
  gtk_widget_set_visible (GTK_WIDGET (self), TRUE);
  show_step_text (NULL, self);
}

static void
apply_step (SfLessonBar *self)
{
  show_step (self, FALSE);
}

static void
go_to (SfLessonBar *self, guint step, gboolean answered)
{
  self->step = step;
  self->answered = answered || !*get_key (self, "question");
}

static void
leave (SfLessonBar *self)
{
  cancel_loading (self);
  sf_worker_cancel (self->worker);
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", FALSE);
  mark_slider_changes_saved (self);
  sf_lesson_bar_highlight_controls (self);
  gtk_widget_set_visible (GTK_WIDGET (self), FALSE);
}

static void
go_on (SfLessonBar *self)
{
  if (!self->answered) {
    go_to (self, self->step, TRUE);
    apply_step (self);
  } else if (!is_last_step (self)) {
    go_to (self, self->step + 1, FALSE);
    apply_step (self);
  } else if (self->next_lesson > 0)
    sf_lesson_bar_load_lesson (self, self->next_lesson);
  else
    leave (self);
}

static void
go_back (SfLessonBar *self)
{
  if (self->answered && *get_key (self, "question"))
    go_to (self, self->step, FALSE);
  else if (self->step > 0)
    go_to (self, self->step - 1, TRUE);
  apply_step (self);
}

gboolean
sf_lesson_bar_step (SfLessonBar *self, int direction)
{
  g_return_val_if_fail (direction == 1 || direction == -1, FALSE);

  if (!self->lesson)
    return FALSE;

  /* One press too many must not lose the lesson. */
  gboolean would_finish = self->answered && is_last_step (self) && self->next_lesson == 0;

  if (direction < 0)
    go_back (self);
  else if (!would_finish)
    go_on (self);
  return TRUE;
}

static void
start_at (SfLessonBar *self, SfLesson *lesson, guint step, guint next_lesson)
{
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  if (self->open_document)
    mark_slider_changes_saved (self);
  self->lesson = sf_lesson_ref (lesson);
  self->next_lesson = next_lesson;
  go_to (self, MIN (step, sf_lesson_count_steps (lesson) - 1), FALSE);
  show_step (self, TRUE);
  gtk_widget_grab_focus (GTK_WIDGET (self->next));
}

void
sf_lesson_bar_start (SfLessonBar *self, SfLesson *lesson)
{
  g_return_if_fail (lesson && sf_lesson_count_steps (lesson) > 0);

  start_at (self, lesson, 0, 0);
}

static void
on_loaded (GObject *source, GAsyncResult *result, gpointer data)
{
  SfLessonBar *self = SF_LESSON_BAR (source);
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, NULL);

  /* It fails only by being cancelled. */
  if (!loaded)
    return;
  g_clear_object (&self->loading);
  start_at (self, loaded->lesson, self->step_after_loading, self->next_lesson_after_loading);
}

static void
load (SfLessonBar *self, const char *name, guint step, guint next_lesson)
{
  cancel_loading (self);
  self->loading = g_cancellable_new ();
  self->step_after_loading = step;
  self->next_lesson_after_loading = next_lesson;
  sf_load_lesson_async (self, name, self->loading, on_loaded, NULL);
}

void
sf_lesson_bar_load_lesson (SfLessonBar *self, guint index)
{
  g_auto (GStrv) names = sf_lesson_list ();
  guint count = g_strv_length (names);

  g_return_if_fail (count > 0);

  load (self, names[index % count], 0, (index % count + 1) % count);
}

void
sf_lesson_bar_load_gallery (SfLessonBar *self, guint step)
{
  load (self, "gallery", step, 0);
}

gboolean
sf_lesson_bar_is_loading (SfLessonBar *self)
{
  return self->loading != NULL;
}

void
sf_lesson_bar_bind (SfLessonBar *self, SfDocumentList *documents)
{
  self->documents = g_object_ref (documents);
  self->session = g_object_ref (sf_document_list_get_session (documents));
  g_signal_connect_object (self->session, "switched", G_CALLBACK (cancel_loading), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->session, "checked", G_CALLBACK (on_checked), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
}

/* A load holds the bar, and so may end after the window has closed. */
static void
sf_lesson_bar_unroot (GtkWidget *widget)
{
  cancel_loading (SF_LESSON_BAR (widget));
  GTK_WIDGET_CLASS (sf_lesson_bar_parent_class)->unroot (widget);
}

static void
sf_lesson_bar_dispose (GObject *object)
{
  SfLessonBar *self = SF_LESSON_BAR (object);

  cancel_loading (self);
  if (self->session)
    g_signal_handlers_disconnect_by_data (self->session, self);
  g_clear_object (&self->session);
  g_clear_object (&self->documents);
  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  g_clear_object (&self->open_document);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_lesson_bar_parent_class)->dispose (object);
}

static void
sf_lesson_bar_class_init (SfLessonBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_lesson_bar_dispose;
  widget_class->unroot = sf_lesson_bar_unroot;
  gtk_widget_class_set_css_name (widget_class, "lessonbar");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("lesson-bar"));
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, heading);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, text);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, question);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, answer);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, restore);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, back);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, next);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, waiting);
  gtk_widget_class_bind_template_callback (widget_class, apply_step);
  gtk_widget_class_bind_template_callback (widget_class, go_back);
  gtk_widget_class_bind_template_callback (widget_class, go_on);
  gtk_widget_class_bind_template_callback (widget_class, leave);
}

static void
sf_lesson_bar_init (SfLessonBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  gtk_widget_set_layout_manager (GTK_WIDGET (self), sf_prose_layout_new ());
  self->worker =
      sf_worker_new ("sf-lesson", show_step_text, (GDestroyNotify) g_hash_table_unref, self);
}
