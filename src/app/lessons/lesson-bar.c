#include "app/lessons/lesson-bar.h"

#include "app/jobs/worker.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/prose-layout.h"
#include "app/widgets/widgets.h"
#include "base/typeset.h"
#include "document/edit.h"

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

  SfWindow *window;
  SfSession *session;
  SfWorker *worker;
  SfOpenDocument *open_document;
  SfLesson *lesson; /* or NULL */
  guint step;
  int following;
  gboolean answered;
  gboolean wants_play;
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

static void
show_step_text (gpointer numbers, gpointer data)
{
  SfLessonBar *self = data;
  gboolean claims_fail = numbers && g_hash_table_contains (numbers, CLAIMS_FAIL) &&
                         sf_open_document_is_modified (self->open_document);
  g_autofree char *text = sf_lesson_typeset (self->lesson, self->step, "text", numbers);
  g_autofree char *question = sf_lesson_typeset (self->lesson, self->step, "question", numbers);
  g_autofree char *answer =
      !self->answered ? g_strdup ("")
      : claims_fail ? g_markup_escape_text (_ ("With your changes the answer no longer holds. The "
                                               "curved arrow brings the step back."),
                                            -1)
                    : sf_lesson_typeset (self->lesson, self->step, "answer", numbers);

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
  highlight_named (GTK_WIDGET (self->window),
                   sf_session_get_open_document (self->session) == self->open_document
                       ? get_key (self, "point")
                       : "");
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

  Job job = { sf_lesson_ref (self->lesson), self->step, sf_document_ref (document),
              sf_cache_ref (sf_session_get_cache (self->session)) };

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

/* An open document serves the steps of one lesson, until the user saves it as their own. */
static void
show_text (SfLessonBar *self, const char *text, gboolean is_new_lesson)
{
  g_autoptr (SfOpenDocument) old =
      self->open_document && (is_new_lesson || sf_open_document_get_file (self->open_document))
          ? g_steal_pointer (&self->open_document)
          : NULL;

  if (!self->open_document)
    self->open_document = sf_open_document_new (text, "lesson", NULL);
  sf_open_document_set_text (self->open_document, text, NULL);
  sf_open_document_set_saved_text (self->open_document, text);
  sf_window_show_open_document (self->window, self->open_document);
  if (old && !sf_open_document_get_file (old) && !sf_open_document_is_modified (old))
    sf_window_drop_open_document (self->window, old);
}

static gboolean
is_last_step (const SfLessonBar *self)
{
  return self->step + 1 == sf_lesson_count_steps (self->lesson);
}

static void
show_step (SfLessonBar *self, gboolean is_new_lesson)
{
  const char *title = get_key (self, "title");
  g_autofree char *heading =
      g_strdup_printf (_ ("%s · %u of %u"), *title ? _ (title) : sf_lesson_get_title (self->lesson),
                       self->step + 1, sf_lesson_count_steps (self->lesson));

  sf_worker_cancel (self->worker);
  gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", FALSE);
  show_text (self, sf_lesson_get_text (self->lesson, self->step, self->answered), is_new_lesson);
  self->wants_play = self->answered && g_str_equal (get_key (self, "play"), "yes");
  sf_label_update (self->heading, heading);
  gtk_button_set_label (self->next, !self->answered        ? _ ("_Show the Answer")
                                    : !is_last_step (self) ? _ ("_Next")
                                    : self->following > 0  ? _ ("_Next Lesson")
                                                           : _ ("_Finish"));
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
  if (!self->answered || !is_last_step (self)) {
    go_to (self, self->step + (self->answered ? 1 : 0), !self->answered);
    apply_step (self);
  } else if (self->following > 0)
    gtk_widget_activate_action (GTK_WIDGET (self), "win.lesson", "i", self->following);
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
  /* One press too many must not lose the lesson. */
  if (self->lesson &&
      (direction < 0 || !self->answered || !is_last_step (self) || self->following > 0))
    (direction > 0 ? go_on : go_back) (self);
  return self->lesson != NULL;
}

void
sf_lesson_bar_start (SfLessonBar *self, SfLesson *lesson, guint step, int following)
{
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  if (self->open_document)
    mark_slider_changes_saved (self);
  self->lesson = lesson;
  self->following = following;
  go_to (self, MIN (step, sf_lesson_count_steps (lesson) - 1), FALSE);
  show_step (self, TRUE);
  gtk_widget_grab_focus (GTK_WIDGET (self->next));
}

void
sf_lesson_bar_bind (SfLessonBar *self, SfWindow *window)
{
  self->window = window;
  self->session = sf_window_get_session (window);
  g_signal_connect_object (self->session, "checked", G_CALLBACK (on_checked), self,
                           G_CONNECT_SWAPPED | G_CONNECT_AFTER);
}

static void
sf_lesson_bar_dispose (GObject *object)
{
  SfLessonBar *self = SF_LESSON_BAR (object);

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
