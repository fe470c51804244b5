#include "app/lesson-bar.h"

#include "app/spoken.h"
#include "app/widgets.h"
#include "app/worker.h"
#include "base/names.h"
#include "lang/catalog.h"

typedef struct {
  SfLesson *lesson;
  guint step;
  SfDocument *document;
  SfCache *cache;
} Job;

struct _SfLessonBar {
  GtkWidget parent_instance;
  GtkLabel *heading, *text, *question;
  GtkWidget *restore, *back;
  GtkButton *next;

  SfWindow *window;
  SfSession *session;
  SfWorker *worker;
  SfSheet *sheet;
  SfLesson *lesson; /* or NULL */
  guint step;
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

static void
compute (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  const Job *job = data;

  sf_worker_post (
      worker, sf_lesson_compute (job->lesson, job->step, job->document, job->cache, cancellable));
}

static const char *
get_key (const SfLessonBar *self, const char *key)
{
  return self->lesson ? sf_lesson_get_key (self->lesson, self->step, key) : "";
}

static void
show_words (gpointer numbers, gpointer data)
{
  SfLessonBar *self = data;
  g_autofree char *text = sf_lesson_typeset (self->lesson, self->step, "text", numbers);
  g_autofree char *question =
      sf_lesson_typeset (self->lesson, self->step, self->answered ? "answer" : "question", numbers);

  sf_label_update (self->text, text);
  sf_label_update (self->question, question);
  gtk_widget_set_visible (GTK_WIDGET (self->question), *question != '\0');

  /* The focus rests on this button, so it speaks for the step. */
  g_autofree char *markup = g_strjoin (" ", text, question, NULL);
  g_autofree char *spoken = sf_markup_to_text (markup);

  sf_spoken_set_description (self->next, spoken);
}

static void
point_at (GtkWidget *widget, const char *names)
{
  if (*names && sf_list_contains (names, gtk_widget_get_name (widget)))
    gtk_widget_add_css_class (widget, "pointed");
  else
    gtk_widget_remove_css_class (widget, "pointed");
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child;
       child = gtk_widget_get_next_sibling (child))
    point_at (child, names);
}

static void
on_checked (SfLessonBar *self)
{
  SfDocument *document = sf_session_get_document (self->session);
  gboolean is_ours = sf_session_get_sheet (self->session) == self->sheet;

  if (!self->lesson)
    return;
  gtk_widget_set_visible (self->restore, !is_ours || sf_sheet_is_modified (self->sheet));
  point_at (GTK_WIDGET (self->window), is_ours ? get_key (self, "point") : "");
  if (!is_ours || !document)
    return;

  Job job = { sf_lesson_ref (self->lesson), self->step, sf_document_ref (document),
              sf_cache_ref (sf_session_get_cache (self->session)) };

  sf_worker_submit (self->worker, compute, g_memdup2 (&job, sizeof job), job_free);
  if (self->wants_play)
    gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", TRUE);
  self->wants_play = FALSE;
}

static void
apply_step (SfLessonBar *self)
{
  guint count = sf_lesson_count_steps (self->lesson);
  const char *text = sf_lesson_get_text (self->lesson, self->step, self->answered),
             *title = get_key (self, "title");
  g_autofree char *heading =
      g_strdup_printf (_ ("%s · %u of %u"), *title ? _ (title) : sf_lesson_get_title (self->lesson),
                       self->step + 1, count);

  sf_worker_cancel (self->worker);
  gtk_widget_activate_action (GTK_WIDGET (self), "win.set-playing", "b", FALSE);
  if (!self->sheet)
    self->sheet = sf_sheet_new (text, "lesson", NULL);
  sf_sheet_set_text (self->sheet, text, NULL);
  sf_sheet_set_saved_text (self->sheet, text);
  sf_window_show_sheet (self->window, self->sheet);
  self->wants_play = self->answered && g_str_equal (get_key (self, "play"), "yes");
  sf_label_update (self->heading, heading);
  gtk_button_set_label (self->next, !self->answered          ? _ ("_Show the Answer")
                                    : self->step + 1 < count ? _ ("_Next")
                                                             : _ ("_Finish"));
  gtk_widget_set_sensitive (self->back, self->step > 0);
  gtk_widget_set_visible (GTK_WIDGET (self), TRUE);
  show_words (NULL, self);
}

static void
go_to (SfLessonBar *self, guint step)
{
  self->step = step;
  self->answered = !*get_key (self, "question");
  apply_step (self);
}

static void
leave (SfLessonBar *self)
{
  sf_worker_cancel (self->worker);
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  point_at (GTK_WIDGET (self->window), "");
  gtk_widget_set_visible (GTK_WIDGET (self), FALSE);
}

static void
go_on (SfLessonBar *self)
{
  if (!self->answered) {
    self->answered = TRUE;
    apply_step (self);
  } else if (self->step + 1 < sf_lesson_count_steps (self->lesson))
    go_to (self, self->step + 1);
  else
    leave (self);
}

static void
go_back (SfLessonBar *self)
{
  go_to (self, MAX (self->step, 1) - 1);
}

gboolean
sf_lesson_bar_step (SfLessonBar *self, int direction)
{
  gboolean is_active = self->lesson != NULL;

  if (is_active)
    (direction > 0 ? go_on : go_back) (self);
  return is_active;
}

void
sf_lesson_bar_start (SfLessonBar *self, SfLesson *lesson, guint step)
{
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  self->lesson = lesson;
  go_to (self, MIN (step, sf_lesson_count_steps (lesson) - 1));
  gtk_widget_grab_focus (GTK_WIDGET (self->next));
}

static void
start_lesson (GSimpleAction *action, GVariant *index, gpointer self)
{
  g_auto (GStrv) names = sf_lesson_list ();

  sf_lesson_bar_start (
      self, sf_lesson_get (names[(guint) g_variant_get_int32 (index) % g_strv_length (names)]), 0);
}

static void
start_gallery (GSimpleAction *action, GVariant *step, gpointer self)
{
  sf_lesson_bar_start (self, sf_lesson_get ("gallery"), (guint) g_variant_get_int32 (step));
}

/* Lists the titles that stand in a built-in lesson, from the one at `first` on, without compiling
 * its models. */
static void
add_titles (GMenu *menu, const char *name, guint first, const char *action)
{
  g_autofree char *path = g_strdup_printf ("lessons/%s.lesson", name);
  g_autofree char *text = sf_resource_text (path);
  g_auto (GStrv) parts = g_regex_split_simple ("^title *= *(.*)$", text, G_REGEX_MULTILINE, 0);

  for (guint i = 1 + 2 * first; i < g_strv_length (parts); i += 2) {
    g_autofree char *detailed =
        g_strdup_printf ("%s(%d)", action, g_menu_model_get_n_items (G_MENU_MODEL (menu)));

    g_menu_append (menu, _ (parts[i]), detailed);
  }
}

void
sf_lesson_bar_bind (SfLessonBar *self, SfWindow *window, GMenu *menu)
{
  static const GActionEntry actions[] = {
    { .name = "lesson", .activate = start_lesson, .parameter_type = "i" },
    { .name = "gallery", .activate = start_gallery, .parameter_type = "i" }
  };
  g_autoptr (GMenuModel) section =
      g_menu_model_get_item_link (G_MENU_MODEL (menu), 2, G_MENU_LINK_SECTION);
  g_autoptr (GMenu) lessons = g_menu_new ();
  g_autoptr (GMenu) figures = g_menu_new ();
  g_auto (GStrv) names = sf_lesson_list ();

  self->window = window;
  self->session = sf_window_get_session (window);
  g_action_map_add_action_entries (G_ACTION_MAP (window), actions, G_N_ELEMENTS (actions), self);
  for (guint i = 0; names[i]; i++)
    add_titles (lessons, names[i], 0, "win.lesson");
  add_titles (figures, "gallery", 1, "win.gallery");
  g_menu_prepend_submenu (G_MENU (section), _ ("_Gallery"), G_MENU_MODEL (figures));
  g_menu_prepend_submenu (G_MENU (section), _ ("L_essons"), G_MENU_MODEL (lessons));
  g_signal_connect_object (self->session, "checked", G_CALLBACK (on_checked), self,
                           G_CONNECT_SWAPPED);
}

static void
sf_lesson_bar_dispose (GObject *object)
{
  SfLessonBar *self = SF_LESSON_BAR (object);

  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_pointer (&self->lesson, sf_lesson_unref);
  g_clear_object (&self->sheet);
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
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, restore);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, back);
  gtk_widget_class_bind_template_child (widget_class, SfLessonBar, next);
  gtk_widget_class_bind_template_callback (widget_class, apply_step);
  gtk_widget_class_bind_template_callback (widget_class, go_back);
  gtk_widget_class_bind_template_callback (widget_class, go_on);
  gtk_widget_class_bind_template_callback (widget_class, leave);
}

static void
sf_lesson_bar_init (SfLessonBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->worker = sf_worker_new ("sf-lesson", show_words, (GDestroyNotify) g_hash_table_unref, self);
}
