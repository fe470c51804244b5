#include "app/export-dialog.h"

#include "app/widgets.h"
#include "app/worker.h"

#include "lang/text.h"
#include "render/frames.h"

#define PREVIEW_PIXELS 1100
#define PREVIEW_LINES 24

typedef struct {
  SfResult *result;
  SfExport options;
  SfPane panes[SF_MOST_PANES];
  guint count;
  GStringChunk *strings;
  gboolean copies;
  GFile *file; /* NULL for the preview and the clipboard */

  GdkTexture *texture;
  char *text;
  GError *error;
} Job;

struct _SfExportDialog {
  AdwWindow parent_instance;
  GtkWidget *export_button, *copy_button, *embed_row;
  GtkSwitch *cursor, *embed;
  GtkStack *preview;
  GtkPicture *picture;
  GtkLabel *table, *problem, *summary;
  AdwComboRow *figure, *format, *unit, *theme, *preset;
  GtkSpinButton *width, *height, *dpi, *font_size, *frames;
  GtkEditable *title, *x_label, *y_label;
  GtkWidget *appearance, *dpi_row;

  GPtrArray *panels;
  char *name;
  SfUnit shown_unit;
  SfWorker *worker;
  gboolean writing;
};

G_DEFINE_FINAL_TYPE (SfExportDialog, sf_export_dialog, ADW_TYPE_WINDOW)

static void
job_clear (gpointer data)
{
  Job *job = data;

  sf_result_unref (job->result);
  for (guint k = 0; k < job->count; k++)
    if (job->panes[k].figure)
      sf_figure_unref ((SfFigure *) job->panes[k].figure);
  g_string_chunk_free (job->strings);
  g_clear_object (&job->file);
  g_clear_object (&job->texture);
  g_free (job->text);
  g_clear_error (&job->error);
}

static void
job_unref (gpointer job)
{
  g_atomic_rc_box_release_full (job, job_clear);
}

static char *
take_first_lines (GBytes *bytes)
{
  gsize size, length = 0;
  const char *text = g_bytes_get_data (bytes, &size);

  for (int lines = 0; length < MIN (size, 20000) && lines < PREVIEW_LINES; length++)
    lines += text[length] == '\n';
  return length > 0 ? g_utf8_make_valid (text, (gssize) length) : g_strdup ("");
}

static void
run_job (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  Job *job = data;
  gboolean is_table = job->options.format == SF_FORMAT_CSV,
           is_film = job->file && !is_table && job->options.frames > 1;
  g_autoptr (GBytes) bytes =
      is_film    ? NULL
      : is_table ? sf_export (job->result, &job->options, &job->error)
                 : sf_export_panes (job->panes, job->count, &job->options, &job->error);

  if (is_film)
    sf_export_frames (job->options.document, job->panes, &job->options, job->file, cancellable,
                      &job->error);
  else if (bytes && is_table && job->copies)
    job->text = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  else if (bytes && job->file)
    sf_file_replace (job->file, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes),
                     &job->error);
  else if (bytes && job->options.format == SF_FORMAT_CSV)
    job->text = take_first_lines (bytes);
  else if (bytes)
    job->texture = gdk_texture_new_from_bytes (bytes, &job->error);
  sf_worker_post (worker, g_atomic_rc_box_acquire (job));
}

/* The panels that are chosen: one, or all as the last choice. */
static guint
get_panels (SfExportDialog *self, SfPanel *const **panels)
{
  guint choice = adw_combo_row_get_selected (self->figure);

  *panels = (SfPanel *const *) self->panels->pdata + (choice < self->panels->len ? choice : 0);
  return choice < self->panels->len || adw_combo_row_get_selected (self->format) == SF_FORMAT_CSV
             ? 1
             : self->panels->len;
}

static SfExport
get_options (SfExportDialog *self)
{
  guint theme = adw_combo_row_get_selected (self->theme);

  return (SfExport){
    .format = adw_combo_row_get_selected (self->format),
    .width = { gtk_spin_button_get_value (self->width), self->shown_unit },
    .height = { gtk_spin_button_get_value (self->height), self->shown_unit },
    .dpi = gtk_spin_button_get_value (self->dpi),
    .font_size = gtk_spin_button_get_value (self->font_size),
    .theme = theme > SF_THEME_GREY ? SF_THEME_LIGHT : theme,
    .transparent = theme > SF_THEME_GREY,
    .omits_document = !gtk_switch_get_active (self->embed),
    .marks_cursor = gtk_switch_get_active (self->cursor),
    .frames = gtk_spin_button_get_value (self->frames),
  };
}

static void
submit (SfExportDialog *self, SfExport options, GFile *file, gboolean copies)
{
  SfPanel *const *panels;
  guint count = get_panels (self, &panels);
  Job *job = g_atomic_rc_box_new (Job);
  g_autofree char *text = sf_panels_describe (panels, count);

  *job = (Job){ sf_result_ref (sf_runner_get_result (sf_panel_get_runner (panels[0]))),
                options,
                .count = count,
                .strings = g_string_chunk_new (1024),
                .copies = copies,
                .file = file ? g_object_ref (file) : NULL };
  job->options.title = g_string_chunk_insert (job->strings, gtk_editable_get_text (self->title));
  job->options.x_label =
      g_string_chunk_insert (job->strings, gtk_editable_get_text (self->x_label));
  job->options.y_label =
      g_string_chunk_insert (job->strings, gtk_editable_get_text (self->y_label));
  job->options.document = file ? g_string_chunk_insert (job->strings, text) : NULL;
  for (guint k = 0; k < count; k++) {
    SfCanvas *canvas = sf_panel_get_canvas (panels[k]);
    SfFigure *figure = sf_canvas_get_figure (canvas);

    job->panes[k] =
        (SfPane){ figure ? sf_figure_ref (figure) : NULL, .cursor = sf_canvas_get_cursor (canvas),
                  .camera = sf_canvas_get_camera (canvas) };
    sf_canvas_get_view (canvas, &job->panes[k].x, &job->panes[k].y);
  }
  sf_worker_submit (self->worker, run_job, job, job_unref);
}

static void
show_problem (SfExportDialog *self, const char *message)
{
  sf_worker_cancel (self->worker);
  gtk_label_set_label (self->problem, message);
  gtk_stack_set_visible_child (self->preview, GTK_WIDGET (self->problem));
  gtk_widget_set_sensitive (self->export_button, FALSE);
}

static void
update (SfExportDialog *self)
{
  if (!self->panels || self->writing)
    return;

  SfPanel *const *panels;
  guint count = get_panels (self, &panels);
  SfRunner *runner = sf_panel_get_runner (
      panels[sf_runner_is_current (sf_panel_get_runner (panels[0])) ? count - 1 : 0]);
  const SfResult *result = sf_runner_get_result (runner);
  SfExport options = get_options (self);
  double width = sf_length_to_inches (options.width, options.dpi),
         height = sf_length_to_inches (options.height, options.dpi);
  g_autofree char *size =
      options.format == SF_FORMAT_PNG
          ? g_strdup_printf (_ ("%.0f × %.0f pixels, %.0f × %.0f mm"), width * options.dpi,
                             height * options.dpi, 25.4 * width, 25.4 * height)
          : g_strdup_printf (_ ("Vector drawing, %.0f × %.0f mm"), 25.4 * width, 25.4 * height);
  g_autoptr (GError) error = NULL;

  gtk_label_set_label (self->summary, options.format == SF_FORMAT_CSV
                                          ? _ ("The numbers behind the figure, in full precision")
                                          : size);
  gtk_widget_set_sensitive (self->appearance, options.format != SF_FORMAT_CSV);
  gtk_widget_set_sensitive (self->embed_row, options.format != SF_FORMAT_PDF);
  gtk_widget_set_sensitive (self->dpi_row,
                            options.format == SF_FORMAT_PNG || self->shown_unit == SF_UNIT_PIXEL);

  if (!sf_runner_is_current (runner))
    show_problem (self, sf_runner_is_busy (runner)
                            ? _ ("Waiting for the computation to finish…")
                            : _ ("This figure is out of date. Mend the document, or let the "
                                 "computation finish, and export it then."));
  else if (result->error && !result->figure)
    show_problem (self, result->error->message);
  else if (!sf_export_check (&options, &error))
    show_problem (self, error->message);
  else {
    if (options.format != SF_FORMAT_CSV) {
      options.format = SF_FORMAT_PNG;
      options.width = (SfLength){ width, SF_UNIT_INCH };
      options.height = (SfLength){ height, SF_UNIT_INCH };
      options.dpi = CLAMP (PREVIEW_PIXELS / fmax (width, height), 18, 600);
    }
    gtk_widget_set_sensitive (self->export_button, TRUE);
    submit (self, options, NULL, FALSE);
  }
}

static void
on_copy (SfExportDialog *self)
{
  SfExport options = get_options (self);

  options.format = options.format == SF_FORMAT_CSV ? SF_FORMAT_CSV : SF_FORMAT_PNG;
  submit (self, options, NULL, TRUE);
}

static void
on_preset_chosen (SfExportDialog *self)
{
  SfExport options;

  if (adw_combo_row_get_selected (self->preset) == 0)
    return;
  sf_export_set_size (&options, adw_combo_row_get_selected (self->preset) - 1);
  adw_combo_row_set_selected (self->unit, SF_UNIT_MILLIMETRE);
  gtk_spin_button_set_value (self->width, options.width.value);
  gtk_spin_button_set_value (self->height, options.height.value);
  gtk_spin_button_set_value (self->font_size, options.font_size);
}

static void
on_figure_chosen (SfExportDialog *self)
{
  if (self->panels && adw_combo_row_get_selected (self->figure) == self->panels->len &&
      adw_combo_row_get_selected (self->preset) == 0)
    adw_combo_row_set_selected (self->preset, 1 + SF_SIZE_PAGE);
  update (self);
}

static void
on_unit_chosen (SfExportDialog *self)
{
  GtkSpinButton *sides[] = { self->width, self->height };
  SfUnit from = self->shown_unit, to = self->shown_unit = adw_combo_row_get_selected (self->unit);
  double dpi = gtk_spin_button_get_value (self->dpi), step = to == SF_UNIT_INCH ? 0.01 : 1;

  for (gsize i = 0; i < G_N_ELEMENTS (sides); i++) {
    double value =
        sf_length_to_inches ((SfLength){ gtk_spin_button_get_value (sides[i]), from }, dpi) /
        sf_length_to_inches ((SfLength){ 1, to }, dpi);

    gtk_spin_button_set_digits (sides[i], to == SF_UNIT_INCH ? 2 : 0);
    gtk_spin_button_set_increments (sides[i], to == SF_UNIT_MILLIMETRE ? 1 : 10 * step, 100 * step);
    gtk_spin_button_set_value (sides[i], round (value / step) * step);
  }
  update (self);
}

static void
on_done (gpointer message, gpointer data)
{
  SfExportDialog *self = data;
  const Job *job = message;

  if (job->file) {
    g_autofree char *name = g_file_get_parse_name (job->file);
    g_autofree char *told = g_strdup_printf (_ ("Exported to %s"), name);

    self->writing = FALSE;
    update (self);
    if (job->error)
      sf_show_error (GTK_WINDOW (self), _ ("The File Could Not Be Written"), job->error);
    else {
      gtk_widget_activate_action (GTK_WIDGET (gtk_window_get_transient_for (GTK_WINDOW (self))),
                                  "win.tell", "s", told);
      gtk_window_destroy (GTK_WINDOW (self));
    }
  } else if (job->error)
    show_problem (self, job->error->message);
  else if (job->copies) {
    GdkClipboard *clipboard = gtk_widget_get_clipboard (GTK_WIDGET (self));

    if (job->text)
      gdk_clipboard_set_text (clipboard, job->text);
    else
      gdk_clipboard_set_texture (clipboard, job->texture);
    gtk_label_set_label (self->summary, _ ("Copied to the clipboard"));
  } else {
    gtk_picture_set_paintable (self->picture, GDK_PAINTABLE (job->texture));
    gtk_label_set_label (self->table, job->text ? job->text : "");
    gtk_stack_set_visible_child_name (self->preview, job->text ? "table" : "picture");
  }
}

void
sf_export_dialog_write (SfExportDialog *self, GFile *file)
{
  SfExport options = get_options (self);

  if (!file || !gtk_widget_get_sensitive (self->export_button))
    return;

  g_autofree char *name = g_file_get_basename (file);
  SfFormat named;

  /* The ending that the user typed wins over the choice in the dialog. */
  if (sf_format_from_name (name, &named, NULL))
    options.format = named;
  self->writing = TRUE;
  gtk_widget_set_sensitive (self->export_button, FALSE);
  gtk_label_set_label (self->summary, _ ("Writing…"));
  submit (self, options, file, FALSE);
}

static void
on_export (SfExportDialog *self)
{
  SfPanel *const *panels;
  guint count = get_panels (self, &panels);
  const char *extension = sf_format_extension (adw_combo_row_get_selected (self->format));
  g_autofree char *name = g_strdup_printf ("%s-%s.%s", self->name,
                                           sf_panel_get_study (panels[count - 1])->name, extension);
  g_autofree char *kind = g_ascii_strup (extension, -1);

  sf_choose_file (GTK_WINDOW (self), _ ("Export To"), name, kind,
                  (const char *[]){ extension, NULL }, (SfFileFunc) sf_export_dialog_write);
}

GtkWindow *
sf_export_dialog_new (GtkWindow *parent, GPtrArray *panels, const char *name)
{
  SfExportDialog *self = g_object_new (SF_TYPE_EXPORT_DIALOG, "transient-for", parent, NULL);
  g_autoptr (GtkStringList) titles = gtk_string_list_new (NULL);
  guint focused = 0;

  for (guint i = 0; i < panels->len; i++) {
    gtk_string_list_append (titles, _ (sf_panel_get_study (panels->pdata[i])->title));
    g_signal_connect_object (sf_panel_get_runner (panels->pdata[i]), "changed", G_CALLBACK (update),
                             self, G_CONNECT_SWAPPED);
    if (gtk_widget_get_focus_child (panels->pdata[i]))
      focused = i;
  }
  if (panels->len > 1)
    gtk_string_list_append (titles, _ ("Both Panels"));
  adw_combo_row_set_model (self->figure, G_LIST_MODEL (titles));
  adw_combo_row_set_selected (self->figure, focused);
  self->panels = g_ptr_array_ref (panels);
  self->name = g_strdup (name);
  update (self);
  return GTK_WINDOW (self);
}

static void
sf_export_dialog_dispose (GObject *object)
{
  SfExportDialog *self = SF_EXPORT_DIALOG (object);

  g_clear_pointer (&self->worker, sf_worker_free);
  g_clear_pointer (&self->panels, g_ptr_array_unref);
  g_clear_pointer (&self->name, g_free);
  G_OBJECT_CLASS (sf_export_dialog_parent_class)->dispose (object);
}

static void
sf_export_dialog_class_init (SfExportDialogClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_export_dialog_dispose;
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("export-dialog"));
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, export_button);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, preview);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, picture);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, table);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, problem);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, summary);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, figure);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, format);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, unit);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, theme);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, width);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, height);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, dpi);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, font_size);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, title);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, appearance);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, dpi_row);
  gtk_widget_class_bind_template_callback (widget_class, update);
  gtk_widget_class_bind_template_callback (widget_class, on_unit_chosen);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, copy_button);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, embed_row);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, cursor);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, embed);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, preset);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, frames);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, x_label);
  gtk_widget_class_bind_template_child (widget_class, SfExportDialog, y_label);
  gtk_widget_class_bind_template_callback (widget_class, on_export);
  gtk_widget_class_bind_template_callback (widget_class, on_copy);
  gtk_widget_class_bind_template_callback (widget_class, on_preset_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_figure_chosen);
}

static void
sf_export_dialog_init (SfExportDialog *self)
{
  SfExport defaults = sf_export_default ();

  gtk_widget_init_template (GTK_WIDGET (self));
  g_object_bind_property (self->export_button, "sensitive", self->copy_button, "sensitive",
                          G_BINDING_DEFAULT);
  self->worker = sf_worker_new ("sf-export", on_done, job_unref, self);
  gtk_spin_button_set_value (self->width, defaults.width.value);
  gtk_spin_button_set_value (self->height, defaults.height.value);
  gtk_spin_button_set_value (self->dpi, defaults.dpi);
  gtk_spin_button_set_value (self->font_size, defaults.font_size);
}
