#include "app/export/export-job.h"

#include "document/edit.h"
#include "export/frames.h"

/* A preview's longer side is as sharp as the dialog can show, within a resolution that can be
 * exported. */
#define PREVIEW_PIXELS 1100
#define LEAST_PREVIEW_DPI 18
#define MOST_PREVIEW_DPI 600

/* As much of a table as fills the dialog, however long its lines. */
#define PREVIEW_LINES 24
#define PREVIEW_BYTES 20000

static void
job_clear (gpointer data)
{
  SfExportJob *self = data;

  sf_result_unref (self->result);
  for (guint k = 0; k < self->count; k++) {
    if (self->panes[k].figure)
      sf_figure_unref ((SfFigure *) self->panes[k].figure);
    sf_pin_clear (&self->panes[k].pin);
  }
  g_string_chunk_free (self->strings);
  g_clear_object (&self->file);
  g_clear_object (&self->texture);
  g_clear_object (&self->content);
  g_free (self->text);
  g_clear_error (&self->error);
}

void
sf_export_job_unref (gpointer self)
{
  g_atomic_rc_box_release_full (self, job_clear);
}

static GBytes *
encode (SfExportJob *self, SfExport options)
{
  return options.format == SF_FORMAT_CSV
             ? sf_export (self->result, &options, &self->error)
             : sf_export_panes (self->panes, self->count, &options, &self->error);
}

static char *
take_first_lines (GBytes *bytes)
{
  gsize size, length = 0;
  const char *text = g_bytes_get_data (bytes, &size);

  for (int lines = 0; length < MIN (size, PREVIEW_BYTES) && lines < PREVIEW_LINES; length++)
    lines += text[length] == '\n';
  return length > 0 ? g_utf8_make_valid (text, (gssize) length) : g_strdup ("");
}

static void
make_preview (SfExportJob *self)
{
  SfExport options = self->options;
  gboolean is_table = options.format == SF_FORMAT_CSV;

  options.format = is_table ? SF_FORMAT_CSV : SF_FORMAT_PNG;
  options.width = (SfLength){ sf_length_to_inches (options.width, options.dpi), SF_UNIT_INCH };
  options.height = (SfLength){ sf_length_to_inches (options.height, options.dpi), SF_UNIT_INCH };
  options.dpi = CLAMP (PREVIEW_PIXELS / fmax (options.width.value, options.height.value),
                       LEAST_PREVIEW_DPI, MOST_PREVIEW_DPI);

  g_autoptr (GBytes) bytes = encode (self, options);

  if (bytes && is_table) {
    g_autofree char *messages = sf_result_join_messages (self->result);

    self->warning = *messages ? g_string_chunk_insert (self->strings, messages) : NULL;
    self->text = take_first_lines (bytes);
  } else if (bytes) {
    self->texture = gdk_texture_new_from_bytes (bytes, &self->error);
    self->warning = sf_panes_get_warning (self->panes, self->count, &options);
  }
}

/* NULL after an error. */
static GdkContentProvider *
make_provider (SfExportJob *self, SfFormat format)
{
  static const char *const types[] = { [SF_FORMAT_PNG] = "image/png",
                                       [SF_FORMAT_SVG] = "image/svg+xml",
                                       [SF_FORMAT_PDF] = "application/pdf" };
  SfExport options = self->options;

  options.format = format;

  g_autoptr (GBytes) bytes = encode (self, options);

  if (!bytes)
    return NULL;
  if (format == SF_FORMAT_CSV) {
    g_autofree char *text = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));

    return gdk_content_provider_new_typed (G_TYPE_STRING, text ? text : "");
  }
  g_assert (format < G_N_ELEMENTS (types));
  return gdk_content_provider_new_for_bytes (types[format], bytes);
}

/* The chosen format comes first, and a PNG serves the programs that cannot paste that. */
static void
make_content (SfExportJob *self)
{
  SfFormat format = self->options.format;
  GdkContentProvider *providers[2] = { make_provider (self, format) };

  if (!providers[0])
    return;
  if (format == SF_FORMAT_SVG || format == SF_FORMAT_PDF)
    providers[1] = make_provider (self, SF_FORMAT_PNG);
  self->content = gdk_content_provider_new_union (providers, providers[1] ? 2 : 1);
}

typedef struct {
  SfExportJob *job;
  SfWorker *worker;
} Progress;

static void
on_frame (int done, gpointer data)
{
  const Progress *progress = data;

  g_atomic_int_set (&progress->job->frames_done, done);
  sf_worker_post (progress->worker, g_atomic_rc_box_acquire (progress->job));
}

static void
write_file (SfExportJob *self, SfWorker *worker, GCancellable *cancellable)
{
  SfExportContext context = { .panes = self->panes,
                              .on_frame = on_frame,
                              .data = &(Progress){ self, worker },
                              .cancellable = cancellable };

  if (sf_export_has_frames (&self->options)) {
    sf_export_document (self->options.document, &self->options, self->file, &context, &self->error);
    return;
  }

  g_autoptr (GBytes) bytes = encode (self, self->options);

  if (bytes)
    sf_export_write (self->file, bytes, &self->error);
}

static void
run (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  SfExportJob *self = data;

  if (self->destination == SF_EXPORT_TO_PREVIEW)
    make_preview (self);
  else if (self->destination == SF_EXPORT_TO_CLIPBOARD)
    make_content (self);
  else
    write_file (self, worker, cancellable);
  g_atomic_int_set (&self->is_finished, TRUE);
  sf_worker_post (worker, g_atomic_rc_box_acquire (self));
}

/* The document that would show the panels as they are. */
static char *
describe (SfPanel *const *panels, const SfPane *panes, guint count)
{
  SfSession *session = sf_panel_get_session (panels[0]);
  g_autoptr (GString) names = g_string_new (NULL);
  char *text = g_strdup (sf_session_get_text (session));
  SfZoom zooms[SF_MOST_PANES] = { 0 };

  for (guint k = 0; k < count; k++) {
    SfRunner *runner = sf_panel_get_runner (panels[k]);

    g_string_append_printf (names, k ? ", %s" : "%s", sf_panel_get_study (panels[k])->name);
    if (sf_runner_get_override (runner, "starts"))
      sf_edit_change_setting (&text, "starts", sf_runner_get_override (runner, "starts"));
    zooms[k] = panes[k].zoom;
  }

  g_autofree char *zoom = sf_zoom_format (zooms, count);

  sf_edit_change_setting (&text, "show", names->str);
  if (!g_str_equal (zoom, sf_session_get_document (session)->settings.zoom))
    sf_edit_change_setting (&text, "zoom", zoom);
  return text;
}

void
sf_export_job_submit (SfWorker *worker, SfExportDestination destination, SfPanel *const *panels,
                      guint count, SfExport options, GFile *file)
{
  g_return_if_fail (count > 0 && count <= SF_MOST_PANES);
  g_return_if_fail ((destination == SF_EXPORT_TO_FILE) == (file != NULL));

  SfExportJob *self = g_atomic_rc_box_new (SfExportJob);
  const char **texts[] = { &self->options.title, &self->options.x_label, &self->options.y_label };

  *self = (SfExportJob){ .destination = destination,
                         .options = options,
                         .file = file ? g_object_ref (file) : NULL,
                         .result =
                             sf_result_ref (sf_runner_get_result (sf_panel_get_runner (panels[0]))),
                         .count = count,
                         .strings = g_string_chunk_new (1024) };
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    *texts[i] = g_string_chunk_insert (self->strings, *texts[i]);
  for (guint k = 0; k < count; k++) {
    SfCanvas *canvas = sf_panel_get_canvas (panels[k]);
    SfFigure *figure = sf_canvas_get_figure (canvas);

    self->panes[k] = (SfPane){ .figure = figure ? sf_figure_ref (figure) : NULL,
                               .zoom = sf_canvas_get_zoom (canvas),
                               .cursor = sf_canvas_get_cursor (canvas),
                               .pin = sf_pin_copy (sf_panel_get_pin (panels[k])) };
  }

  g_autofree char *text =
      destination == SF_EXPORT_TO_FILE ? describe (panels, self->panes, count) : NULL;

  self->options.document = text ? g_string_chunk_insert (self->strings, text) : NULL;
  sf_worker_submit (worker, run, self, sf_export_job_unref);
}
