#include "app/export/export-dialog.h"

#include "app/export/export-form.h"
#include "app/export/export-preview.h"
#include "app/export/export-texts.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"
#include "document/panel-settings.h"

#define MM_PER_INCH 25.4

struct _SfExportDialog {
  AdwWindow parent_instance;
  GtkWidget *export_button, *copy_button;
  GtkStack *preview;
  GtkPicture *picture;
  GtkLabel *table, *problem, *warning, *summary;
  SfExportForm *form;

  GPtrArray *panels;
  SfWorker *worker;
  GFile *target; /* the file to write, once the user has agreed to replace any */
  gboolean writing;
  gboolean has_started; /* the form, which needs a document */
};

G_DEFINE_FINAL_TYPE (SfExportDialog, sf_export_dialog, ADW_TYPE_WINDOW)

static SfPanel *const *
get_panels (SfExportDialog *self, guint *count)
{
  return (SfPanel *const *) self->panels->pdata + sf_export_form_get_panels (self->form, count);
}

static void
submit (SfExportDialog *self, SfExportDestination destination, SfExport options, GFile *file)
{
  guint count;
  SfPanel *const *panels = get_panels (self, &count);

  sf_export_job_submit (self->worker, destination, panels, count, options, file);
}

static void
show_problem (SfExportDialog *self, const char *message)
{
  sf_worker_cancel (self->worker);
  sf_export_preview_show (self->picture, NULL);
  gtk_label_set_label (self->problem, message);
  gtk_stack_set_visible_child (self->preview, GTK_WIDGET (self->problem));
  gtk_widget_set_visible (GTK_WIDGET (self->warning), FALSE);
  gtk_widget_set_sensitive (self->export_button, FALSE);
  gtk_widget_set_sensitive (self->copy_button, FALSE);
}

static gboolean
has_stopped_content (SfRunner *runner, SfFormat format)
{
  const SfResult *result = sf_runner_get_result (runner);

  if (!sf_runner_has_stopped_result (runner))
    return FALSE;
  return format == SF_FORMAT_CSV ? sf_table_count_rows (result->table) > 0 : result->figure != NULL;
}

/* Why a panel cannot be exported yet, or NULL. */
static char *
explain_unavailable (SfPanel *panel, SfFormat format)
{
  SfRunner *runner = sf_panel_get_runner (panel);
  const SfPinLoader *pins = sf_panel_view_get_pins (sf_panel_get_view (panel));
  const SfResult *result = sf_runner_get_result (runner);

  if (sf_runner_is_busy (runner))
    return g_strdup_printf (_ ("Waiting for the computation to finish: %.0f%% is done."),
                            sf_runner_has_fresh_result (runner) ? floor (100 * result->progress)
                                                                : 0);
  if (sf_pin_loader_is_busy (pins))
    return g_strdup (_ ("Computing pins…"));
  if (sf_pin_loader_get_error (pins))
    return g_strdup (sf_pin_loader_get_error (pins)->message);
  if (sf_runner_is_stopped (runner) && !has_stopped_content (runner, format))
    return g_strdup (_ ("The computation was stopped before it had anything to export. Compute it "
                        "again, with fewer particles or a shorter sweep if it takes too long."));
  if (!sf_runner_is_current (runner) && !sf_runner_is_stopped (runner))
    return g_strdup (_ ("This figure is out of date. Mend the document, and export it then."));
  return result->error && !result->figure ? g_strdup (result->error->message) : NULL;
}

static char *
summarise (const SfExport *options)
{
  SfPoint inches = sf_export_get_inches (options);
  double dpi = sf_export_get_dpi (options);

  if (options->format == SF_FORMAT_CSV)
    return g_strdup (_ ("The numbers behind the figure, in full precision"));
  if (options->format == SF_FORMAT_SVG || options->format == SF_FORMAT_PDF)
    return g_strdup_printf (_ ("Vector drawing, %.0f × %.0f mm"), MM_PER_INCH * inches.x,
                            MM_PER_INCH * inches.y);
  return g_strdup_printf (_ ("%.0f × %.0f pixels, %.0f × %.0f mm"), inches.x * dpi, inches.y * dpi,
                          MM_PER_INCH * inches.x, MM_PER_INCH * inches.y);
}

static void
show_summary (SfExportDialog *self, const SfExport *options)
{
  g_autofree char *summary = summarise (options);

  gtk_label_set_label (self->summary, summary);
}

static gboolean
check (SfExportDialog *self, const SfExport *options, GError **error)
{
  guint count;
  SfPanel *const *panels = get_panels (self, &count);

  if (count > 1 && options->format == SF_FORMAT_CSV)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A CSV file holds the numbers of one panel. Choose one as the figure."));
  for (guint k = 0; k < count; k++) {
    g_autofree char *reason = explain_unavailable (panels[k], options->format);

    if (reason)
      return sf_fail (error, SF_ERROR_INPUT, "%s", reason);
  }
  return sf_export_form_check (self->form, error) && sf_export_check (options, error);
}

static SfSession *
get_session (SfExportDialog *self)
{
  return sf_panel_get_session (self->panels->pdata[0]);
}

static void
start (SfExportDialog *self)
{
  self->has_started = sf_session_get_document (get_session (self)) != NULL;
  gtk_widget_set_sensitive (GTK_WIDGET (self->form), self->has_started);
  if (self->has_started)
    sf_export_form_start (self->form, self->panels);
  else
    show_problem (self, _ ("This figure is out of date. Mend the document, and export it then."));
}

static void
update (SfExportDialog *self)
{
  /* A text that has just been typed here is on its way to the panels. */
  if (!self->panels || self->writing || !sf_session_is_checked (get_session (self)))
    return;
  if (!self->has_started) {
    start (self);
    return;
  }

  SfExport options = sf_export_form_get_options (self->form);
  g_autoptr (GError) error = NULL;
  guint count;
  SfPanel *const *panels = get_panels (self, &count);

  show_summary (self, &options);
  if (!check (self, &options, &error)) {
    show_problem (self, error->message);
    return;
  }
  sf_export_texts_update (sf_export_form_get_texts_box (self->form), panels, count);
  gtk_widget_set_sensitive (self->export_button, TRUE);
  gtk_widget_set_sensitive (self->copy_button, !sf_export_is_animated (&options));
  submit (self, SF_EXPORT_TO_PREVIEW, options, NULL);
}

/* The figure as it is set up becomes part of the document. */
static void
store (SfExportDialog *self)
{
  SfExport options = sf_export_form_get_options (self->form);
  g_autofree char *text = g_strdup (sf_session_get_text (get_session (self)));

  if (options.format == SF_FORMAT_CSV)
    return;
  sf_display_write_figure (&text, &options);
  sf_open_document_set_text (sf_session_get_open_document (get_session (self)), text, NULL);
}

static gboolean
on_close_request (SfExportDialog *self)
{
  if (sf_export_form_is_touched (self->form))
    store (self);
  return FALSE;
}

static void
on_copy (SfExportDialog *self)
{
  submit (self, SF_EXPORT_TO_CLIPBOARD, sf_export_form_get_options (self->form), NULL);
}

static GFile *
get_nth_file (GFile *file, const SfExport *options, guint index)
{
  return sf_export_is_numbered (options) ? sf_frame_file (file, options->format, index)
                                         : g_object_ref (file);
}

static void
on_written (SfExportDialog *self, const SfExportJob *job)
{
  g_autoptr (GFile) first = get_nth_file (job->file, &job->options, 0);
  g_autofree char *name = g_file_get_parse_name (first);
  g_autofree char *message =
      sf_export_is_numbered (&job->options)
          ? g_strdup_printf (_ ("Exported %.0f frames. The first is %s"), job->options.frames, name)
          : g_strdup_printf (_ ("Exported to %s"), name);

  self->writing = FALSE;
  if (job->error) {
    update (self);
    sf_show_error (GTK_WINDOW (self), _ ("The File Could Not Be Written"), job->error);
    return;
  }
  sf_export_form_remember (self->form);
  store (self);
  sf_show_toast (gtk_window_get_transient_for (GTK_WINDOW (self)), message);
  gtk_window_destroy (GTK_WINDOW (self));
}

static void
show_preview (SfExportDialog *self, SfExportJob *job)
{
  sf_export_preview_show (self->picture, job->text ? NULL : job);
  if (sf_range_is_set (job->span) && !sf_range_is_set (job->options.span))
    sf_export_form_show_span (self->form, job->span);
  show_summary (self, &job->options);
  gtk_label_set_label (self->table, job->text ? job->text : "");
  gtk_label_set_label (self->warning, job->warning ? job->warning : "");
  gtk_widget_set_visible (GTK_WIDGET (self->warning), job->warning != NULL);
  gtk_stack_set_visible_child_name (self->preview, job->text ? "table" : "picture");
}

static void
on_job_progress (gpointer message, gpointer data)
{
  SfExportDialog *self = data;
  SfExportJob *job = message;

  if (!g_atomic_int_get (&job->is_finished)) {
    g_autofree char *text =
        g_strdup_printf (self->writing ? _ ("Writing the frames: %d%% is done.")
                                       : _ ("Making the preview: %d%% is done."),
                         g_atomic_int_get (&job->percent));

    gtk_label_set_label (self->summary, text);
  } else if (job->destination == SF_EXPORT_TO_FILE)
    on_written (self, job);
  else if (job->error)
    show_problem (self, job->error->message);
  else if (job->destination == SF_EXPORT_TO_CLIPBOARD) {
    gdk_clipboard_set_content (gtk_widget_get_clipboard (GTK_WIDGET (self)), job->content);
    gtk_label_set_label (self->summary, _ ("Copied to the clipboard"));
    sf_export_form_remember (self->form);
  } else
    show_preview (self, job);
}

/* The ending that the user typed wins over the choice in the form. */
static SfExport
get_options_for (SfExportDialog *self, GFile *file)
{
  SfExport options = sf_export_form_get_options (self->form);
  g_autofree char *name = g_file_get_basename (file);
  SfFormat named;

  if (!sf_format_from_name (name, &named, NULL) || named == options.format)
    return options;
  if (named == SF_FORMAT_GIF || options.format == SF_FORMAT_GIF)
    options.frames = 0;
  options.format = named;
  return options;
}

static void
write_target (SfExportDialog *self)
{
  SfExport options = get_options_for (self, self->target);
  g_autoptr (GError) error = NULL;

  if (!check (self, &options, &error)) {
    sf_show_error (GTK_WINDOW (self), _ ("The File Could Not Be Written"), error);
    return;
  }
  self->writing = TRUE;
  gtk_widget_set_sensitive (self->copy_button, FALSE);
  gtk_widget_set_sensitive (self->export_button, FALSE);
  gtk_label_set_label (self->summary, _ ("Writing…"));
  submit (self, SF_EXPORT_TO_FILE, options, self->target);
}

static GFile *
complete_name (GFile *file, SfFormat format)
{
  g_autoptr (GFile) folder = g_file_get_parent (file);
  g_autofree char *name = g_file_get_basename (file);
  g_autofree char *longer = g_strconcat (name, ".", sf_format_extension (format), NULL);

  return !folder || sf_format_from_name (name, &format, NULL) ? g_object_ref (file)
                                                              : g_file_get_child (folder, longer);
}

/* The name of a file that would be replaced unasked, or NULL. The file chooser has asked only about
 * the very name that was chosen. */
static char *
find_overwritten_file (GFile *target, GFile *chosen, const SfExport *options)
{
  for (guint k = 0; k < (sf_export_is_numbered (options) ? sf_export_count_frames (options) : 1);
       k++) {
    g_autoptr (GFile) file = get_nth_file (target, options, k);

    if (!g_file_equal (file, chosen) && g_file_query_exists (file, NULL))
      return g_file_get_parse_name (file);
  }
  return NULL;
}

void
sf_export_dialog_write (SfExportDialog *self, GFile *file)
{
  if (!file || self->writing || !self->has_started)
    return;

  SfExport options = get_options_for (self, file);

  g_clear_object (&self->target);
  self->target = complete_name (file, options.format);

  g_autofree char *name = find_overwritten_file (self->target, file, &options);

  if (!name) {
    write_target (self);
    return;
  }

  AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG (
      adw_message_dialog_new (GTK_WINDOW (self), _ ("Replace Earlier Files?"), NULL));

  adw_message_dialog_format_body (dialog, _ ("“%s” exists already."), name);
  adw_message_dialog_add_responses (dialog, "close", _ ("_Cancel"), "replace", _ ("_Replace"),
                                    NULL);
  adw_message_dialog_set_response_appearance (dialog, "replace", ADW_RESPONSE_DESTRUCTIVE);
  g_signal_connect_object (dialog, "response::replace", G_CALLBACK (write_target), self,
                           G_CONNECT_SWAPPED);
  gtk_window_present (GTK_WINDOW (dialog));
}

/* A figure that has been opened to be revised keeps its name. */
static char *
suggest_name (SfExportDialog *self, const char *extension)
{
  guint count;
  SfPanel *panel = get_panels (self, &count)[0];
  SfOpenDocument *document = sf_session_get_open_document (get_session (self));
  const char *name = sf_open_document_get_name (document);
  SfFormat format;

  if (sf_open_document_get_file (document) &&
      sf_format_from_name (sf_open_document_get_title (document), &format, NULL))
    return g_strdup_printf ("%s.%s", name, extension);
  return g_strdup_printf ("%s-%s.%s", name,
                          count > 1 ? _ ("figure") : sf_panel_get_study (panel)->name, extension);
}

static void
on_export (SfExportDialog *self)
{
  const char *extension = sf_format_extension (sf_export_form_get_options (self->form).format);
  g_autofree char *name = suggest_name (self, extension);
  g_autofree char *kind = g_ascii_strup (extension, -1);

  sf_choose_file (GTK_WINDOW (self), _ ("Export To"), name, kind,
                  (const char *[]){ extension, NULL }, (SfFileFunc) sf_export_dialog_write, self);
}

GtkWindow *
sf_export_dialog_new (GtkWindow *parent, GPtrArray *panels)
{
  g_return_val_if_fail (panels->len > 0 && panels->len <= SF_MOST_PANES, NULL);

  SfExportDialog *self = g_object_new (SF_TYPE_EXPORT_DIALOG, "transient-for", parent, NULL);

  for (guint i = 0; i < panels->len; i++) {
    g_signal_connect_object (sf_panel_get_runner (panels->pdata[i]), "changed", G_CALLBACK (update),
                             self, G_CONNECT_SWAPPED);
    g_signal_connect_object (panels->pdata[i], "pins-ready", G_CALLBACK (update), self,
                             G_CONNECT_SWAPPED);
  }
  self->panels = g_ptr_array_ref (panels);
  start (self);
  return GTK_WINDOW (self);
}

static void
sf_export_dialog_dispose (GObject *object)
{
  SfExportDialog *self = SF_EXPORT_DIALOG (object);

  if (self->worker)
    sf_export_preview_show (self->picture, NULL);
  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_pointer (&self->panels, g_ptr_array_unref);
  g_clear_object (&self->target);
  G_OBJECT_CLASS (sf_export_dialog_parent_class)->dispose (object);
}

static void
sf_export_dialog_class_init (SfExportDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_export_dialog_dispose;
  g_type_ensure (SF_TYPE_EXPORT_FORM);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("export-dialog"));
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, export_button);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, copy_button);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, preview);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, picture);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, table);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, problem);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, warning);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, summary);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, form);
  gtk_widget_class_bind_template_callback (widget_class, update);
  gtk_widget_class_bind_template_callback (widget_class, on_export);
  gtk_widget_class_bind_template_callback (widget_class, on_copy);
}

static void
sf_export_dialog_init (SfExportDialog *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  g_signal_connect (self, "close-request", G_CALLBACK (on_close_request), NULL);
  self->worker = sf_worker_new ("sf-export", on_job_progress, sf_export_job_unref, self);
}
