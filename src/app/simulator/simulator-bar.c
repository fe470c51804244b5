#include "app/simulator/simulator-bar.h"

#include "app/simulator/consent.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"

/* Often enough for a count to look live. */
#define POLL_MS 200

struct _SfSimulatorBar {
  GtkBox parent_instance;

  GtkWidget *question, *running, *stop, *retry, *edit;
  GtkLabel *heading, *subject, *caution, *state, *last_line, *output;
  GtkButton *allow;
  GtkToggleButton *show_output;
  GtkScrolledWindow *scroller;

  SfDocumentList *documents;
  guint poll;
  gboolean had_failed;
};

G_DEFINE_FINAL_TYPE (SfSimulatorBar, sf_simulator_bar, GTK_TYPE_BOX)

static const SfSimulatorModel *
get_model (SfSimulatorBar *self)
{
  const SfDocument *document =
      sf_session_get_document (sf_document_list_get_session (self->documents));

  return document ? document->model->simulator : NULL;
}

static void
show_question (SfSimulatorBar *self, const SfSimulatorModel *model)
{
  g_autofree char *folder = sf_consent_get_folder (self->documents);
  g_autofree char *shown = folder ? g_filename_display_name (folder) : NULL;
  g_autofree char *caution =
      g_strdup_printf (_ ("It runs in %s, and can do whatever you can. Allow it only if you trust "
                          "the document and that program."),
                       shown ? shown : "");
  gboolean lacks_folder = model->command && !folder;

  sf_label_update (self->heading, model->command ? _ ("Run this document’s simulator?")
                                                 : _ ("Contact this document’s simulator?"));
  sf_label_update (self->subject, model->command ? model->command : model->url);
  if (lacks_folder)
    sf_label_update (self->caution, _ ("The command runs in the document’s folder, so save the "
                                       "document beside its program first."));
  else
    sf_label_update (self->caution, model->command
                                        ? caution
                                        : _ ("States and parameters are sent to this address."));
  gtk_button_set_label (self->allow, lacks_folder ? _ ("_Save As…") : _ ("_Allow"));
}

static char *
describe_state (SfSimulatorStatus status, gboolean has_failed)
{
  g_autofree char *count = g_strdup_printf ("%'" G_GUINT64_FORMAT, status.runs);
  g_autofree char *runs =
      g_strdup_printf (ngettext ("%s run", "%s runs", (gulong) status.runs), count);

  if (has_failed)
    return g_strdup_printf (_ ("Failed or stopped · %s"), runs);
  if (!status.is_connected)
    return g_strdup (_ ("Starting…"));
  return status.in_flight > 0 ? g_strdup_printf (_ ("%s · %u under way"), runs, status.in_flight)
                              : g_steal_pointer (&runs);
}

static void
show_output (SfSimulatorBar *self, const char *output)
{
  const char *last = strrchr (output, '\n');

  sf_label_update (self->last_line, last ? last + 1 : output);
  if (gtk_toggle_button_get_active (self->show_output))
    sf_label_update (self->output, *output ? output : _ ("It has printed nothing."));
}

static gboolean
show_state (gpointer data)
{
  SfSimulatorBar *self = data;
  SfSimulator *simulator = sf_consent_get_simulator (self->documents);

  if (!simulator)
    return G_SOURCE_CONTINUE;

  /* A run that is under way may yet succeed. */
  SfSimulatorStatus status = sf_simulator_get_status (simulator);
  g_autoptr (GError) failure = status.in_flight == 0 ? sf_simulator_dup_failure (simulator) : NULL;
  g_autofree char *state = describe_state (status, failure != NULL);
  g_autofree char *output = g_strchomp (sf_simulator_dup_output (simulator));

  sf_label_update (self->state, state);
  gtk_widget_set_visible (self->stop, !failure);
  gtk_widget_set_visible (self->retry, failure != NULL);
  if (failure && !self->had_failed && *output)
    gtk_toggle_button_set_active (self->show_output, TRUE);
  self->had_failed = failure != NULL;
  show_output (self, output);
  return G_SOURCE_CONTINUE;
}

static void
refresh (SfSimulatorBar *self)
{
  sf_consent_follow (self->documents);

  const SfSimulatorModel *model = get_model (self);
  gboolean is_allowed = model && sf_consent_get_simulator (self->documents);

  gtk_widget_set_visible (GTK_WIDGET (self), model != NULL);
  gtk_widget_set_visible (self->question, !is_allowed);
  gtk_widget_set_visible (self->running, is_allowed);
  gtk_widget_set_visible (GTK_WIDGET (self->show_output), is_allowed && model->command);
  gtk_widget_set_visible (self->edit, is_allowed && sf_consent_get_program (self->documents));
  if (!is_allowed) {
    g_clear_handle_id (&self->poll, g_source_remove);
    gtk_toggle_button_set_active (self->show_output, FALSE);
  } else if (!self->poll)
    self->poll = g_timeout_add (POLL_MS, show_state, self);
  if (model && !is_allowed)
    show_question (self, model);
  show_state (self);
}

static void
on_allow (SfSimulatorBar *self)
{
  g_autofree char *folder = sf_consent_get_folder (self->documents);

  if (get_model (self)->command && !folder) {
    gtk_widget_activate_action (GTK_WIDGET (self), "win.save-as", NULL);
    return;
  }
  sf_consent_give (self->documents);
  gtk_widget_grab_focus (self->stop);
}

static void
on_stop (SfSimulatorBar *self)
{
  sf_simulator_stop (sf_consent_get_simulator (self->documents));
  self->had_failed = TRUE;
  show_state (self);
  gtk_widget_grab_focus (self->retry);
}

static void
on_retry (SfSimulatorBar *self)
{
  sf_consent_restart (self->documents, TRUE);
  gtk_widget_grab_focus (self->stop);
}

static void
on_restart (SfSimulatorBar *self)
{
  sf_consent_restart (self->documents, FALSE);
}

/* As text, since a desktop might run a Python file that it is asked to open. */
static void
on_edit (SfSimulatorBar *self)
{
  GFile *program = sf_consent_get_program (self->documents);
  g_autoptr (GAppInfo) editor = g_app_info_get_default_for_type ("text/plain", FALSE);
  g_autoptr (GdkAppLaunchContext) context =
      gdk_display_get_app_launch_context (gtk_widget_get_display (GTK_WIDGET (self)));

  if (editor &&
      g_app_info_launch (editor, &(GList){ .data = program }, G_APP_LAUNCH_CONTEXT (context), NULL))
    return;

  g_autofree char *name = g_file_get_parse_name (program);
  g_autofree char *message =
      g_strdup_printf (_ ("No text editor could be started. Open “%s” in one yourself."), name);

  sf_show_toast (self, message);
}

static void
scroll_to_end (GtkAdjustment *adjustment)
{
  gtk_adjustment_set_value (adjustment, gtk_adjustment_get_upper (adjustment));
}

void
sf_simulator_bar_bind (SfSimulatorBar *self, SfDocumentList *documents)
{
  SfSession *session = sf_document_list_get_session (documents);

  self->documents = g_object_ref (documents);
  g_signal_connect_object (session, "checked", G_CALLBACK (refresh), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "switched", G_CALLBACK (refresh), self, G_CONNECT_SWAPPED);
}

/* GTK 4.8 can keep a widget alive that was hidden with the focus in it, and the documents must not
 * outlast their window. */
static void
sf_simulator_bar_unroot (GtkWidget *widget)
{
  SfSimulatorBar *self = SF_SIMULATOR_BAR (widget);

  if (self->documents)
    g_signal_handlers_disconnect_by_data (sf_document_list_get_session (self->documents), self);
  g_clear_handle_id (&self->poll, g_source_remove);
  g_clear_object (&self->documents);
  GTK_WIDGET_CLASS (sf_simulator_bar_parent_class)->unroot (widget);
}

static void
sf_simulator_bar_class_init (SfSimulatorBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  widget_class->unroot = sf_simulator_bar_unroot;
  gtk_widget_class_set_css_name (widget_class, "simulatorbar");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("simulator-bar"));
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, question);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, running);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, stop);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, retry);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, edit);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, heading);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, subject);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, caution);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, state);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, last_line);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, output);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, allow);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, show_output);
  gtk_widget_class_bind_template_child (widget_class, SfSimulatorBar, scroller);
  gtk_widget_class_bind_template_callback (widget_class, on_allow);
  gtk_widget_class_bind_template_callback (widget_class, on_stop);
  gtk_widget_class_bind_template_callback (widget_class, on_retry);
  gtk_widget_class_bind_template_callback (widget_class, on_restart);
  gtk_widget_class_bind_template_callback (widget_class, on_edit);
  gtk_widget_class_bind_template_callback (widget_class, show_state);
}

static void
sf_simulator_bar_init (SfSimulatorBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  g_object_bind_property (self->show_output, "active", self->scroller, "visible",
                          G_BINDING_SYNC_CREATE);
  g_signal_connect (gtk_scrolled_window_get_vadjustment (self->scroller), "changed",
                    G_CALLBACK (scroll_to_end), NULL);
}
