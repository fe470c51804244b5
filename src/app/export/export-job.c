#include "app/export/export-job.h"

#include "document/edit.h"
#include "export/frames.h"

#define PREVIEW_PIXELS 1100
#define PREVIEW_LINES 24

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

  for (int lines = 0; length < MIN (size, 20000) && lines < PREVIEW_LINES; length++)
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
  options.dpi = CLAMP (PREVIEW_PIXELS / fmax (options.width.value, options.height.value), 18, 600);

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

/* The chosen format comes first, and a PNG serves the programs that cannot paste that. */
static void
make_content (SfExportJob *self)
{
  static const char *const types[] = { "image/png", "image/svg+xml", "application/pdf",
                                       "text/plain;charset=utf-8" };
  SfExport options = self->options;
  GdkContentProvider *providers[2];
  gsize count = 0;

  for (int k = 0;
       k < (options.format == SF_FORMAT_SVG || options.format == SF_FORMAT_PDF ? 2 : 1) &&
       !self->error;
       k++) {
    SfExport variant = options;

    variant.format = k ? SF_FORMAT_PNG : options.format;

    g_autoptr (GBytes) bytes = encode (self, variant);
    g_autofree char *text =
        bytes && variant.format == SF_FORMAT_CSV
            ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes))
            : NULL;

    if (bytes)
      providers[count++] = text ? gdk_content_provider_new_typed (G_TYPE_STRING, text)
                                : gdk_content_provider_new_for_bytes (types[variant.format], bytes);
  }
  self->content = count > 0 ? gdk_content_provider_new_union (providers, count) : NULL;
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
  g_autoptr (GBytes) bytes =
      sf_export_has_frames (&self->options) ? NULL : encode (self, self->options);

  if (sf_export_has_frames (&self->options))
    sf_export_document (self->options.document, &self->options, self->file, &context, &self->error);
  else if (bytes)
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
  SfExportJob *self = g_atomic_rc_box_new (SfExportJob);
  const char **texts[] = { &self->options.title, &self->options.x_label, &self->options.y_label };

  *self = (SfExportJob){ destination,
                         options,
                         file ? g_object_ref (file) : NULL,
                         sf_result_ref (sf_runner_get_result (sf_panel_get_runner (panels[0]))),
                         .count = count,
                         .strings = g_string_chunk_new (1024) };
  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++)
    *texts[i] = g_string_chunk_insert (self->strings, *texts[i]);
  for (guint k = 0; k < count; k++) {
    SfCanvas *canvas = sf_panel_get_canvas (panels[k]);
    SfFigure *figure = sf_canvas_get_figure (canvas);

    self->panes[k] =
        (SfPane){ figure ? sf_figure_ref (figure) : NULL, sf_canvas_get_zoom (canvas),
                  sf_canvas_get_cursor (canvas), sf_pin_copy (sf_panel_get_pin (panels[k])) };
  }

  g_autofree char *text =
      destination == SF_EXPORT_TO_FILE ? describe (panels, self->panes, count) : NULL;

  self->options.document = text ? g_string_chunk_insert (self->strings, text) : NULL;
  sf_worker_submit (worker, run, self, sf_export_job_unref);
}
