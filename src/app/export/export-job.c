#include "app/export/export-job.h"

#include "document/panel-settings.h"
#include "export/export.h"
#include "export/gif.h"
#include "studies/panels.h"

/* A preview's longer side is as sharp as the dialog can show, within a resolution that can be
 * exported. */
#define PREVIEW_PIXELS 1100
#define LEAST_PREVIEW_DPI 18
#define MOST_PREVIEW_DPI 600

/* A preview of more frames takes so many, at a lower resolution, to spare time and memory. */
#define MOST_PREVIEW_FRAMES 50
#define FRAME_PREVIEW_PIXELS 700

/* As much of a table as fills the dialog, however long its lines. */
#define PREVIEW_LINES 24
#define PREVIEW_BYTES 20000

static void
preview_frame_clear (gpointer frame)
{
  g_object_unref (((SfPreviewFrame *) frame)->texture);
}

static void
job_clear (gpointer data)
{
  SfExportJob *self = data;

  sf_result_unref (self->result);
  sf_panes_clear (&self->panes);
  sf_cache_unref (self->cache);
  g_free (self->document);
  g_free (self->warning);
  g_clear_object (&self->file);
  g_array_unref (self->frames);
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
             : sf_export_panes (self->panes.panes, self->panes.count, &options, &self->error);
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
add_warning (SfExportJob *self, const char *warning)
{
  g_autofree char *before = self->warning;

  self->warning = warning && before ? g_strconcat (before, " ", warning, NULL)
                                    : g_strdup (before ? before : warning);
}

static void
preview_table (SfExportJob *self)
{
  g_autoptr (GBytes) bytes = encode (self, self->options);
  g_autofree char *messages = sf_result_join_messages (self->result);

  add_warning (self, *messages ? messages : NULL);
  self->text = take_first_lines (bytes);
}

static gboolean
add_preview_frame (SfExportJob *self, const SfPanes *panes, SfExport options, double pixels,
                   guint milliseconds)
{
  SfPoint inches = sf_export_get_inches (&options);

  options.transparent = options.transparent && options.format != SF_FORMAT_GIF;
  options.format = SF_FORMAT_PNG;
  options.document = NULL;
  options.width = (SfLength){ inches.x, SF_UNIT_INCH };
  options.height = (SfLength){ inches.y, SF_UNIT_INCH };
  options.dpi = CLAMP (pixels / fmax (inches.x, inches.y), LEAST_PREVIEW_DPI, MOST_PREVIEW_DPI);

  g_autoptr (GBytes) bytes = sf_export_panes (panes->panes, panes->count, &options, &self->error);
  SfPreviewFrame frame = { bytes ? gdk_texture_new_from_bytes (bytes, &self->error) : NULL,
                           milliseconds };

  if (frame.texture)
    g_array_append_val (self->frames, frame);
  return frame.texture != NULL;
}

static void
preview_figure (SfExportJob *self)
{
  if (add_preview_frame (self, &self->panes, self->options, PREVIEW_PIXELS, 0))
    add_warning (self, sf_panes_get_warning (self->panes.panes, self->panes.count, &self->options));
}

static void
preview_animation (SfExportJob *self, SfExportContext *context)
{
  SfExport options = self->options;

  options.frames = MIN (sf_export_count_frames (&options), MOST_PREVIEW_FRAMES);

  g_autoptr (SfDocument) document =
      sf_document_new (self->document, context->cancellable, &self->error);
  g_autoptr (SfAnimation) animation =
      document ? sf_animation_new (document, &options, context, &self->error) : NULL;

  if (!animation)
    return;
  self->span = animation->animated.span;
  for (guint i = 0; i < animation->count; i++)
    if (!add_preview_frame (self, &animation->frames[i], animation->options, FRAME_PREVIEW_PIXELS,
                            10 * (guint) sf_gif_get_delay (animation, i)) ||
        !sf_animation_report_drawn (animation, i + 1, context, &self->error))
      return;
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
on_progress (double share, gpointer data)
{
  const Progress *progress = data;

  g_atomic_int_set (&progress->job->percent, (int) (100 * share));
  sf_worker_post (progress->worker, g_atomic_rc_box_acquire (progress->job));
}

static void
write_file (SfExportJob *self, SfExportContext *context)
{
  if (sf_export_is_animated (&self->options)) {
    sf_export_document (self->document, &self->options, self->file, context, &self->error);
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
  Progress progress = { self, worker };
  g_auto (SfExportContext) context = { .cache = sf_cache_ref (self->cache),
                                       .on_progress = on_progress,
                                       .data = &progress,
                                       .cancellable = cancellable };

  if (self->destination == SF_EXPORT_TO_FILE)
    write_file (self, &context);
  else if (self->destination == SF_EXPORT_TO_CLIPBOARD)
    make_content (self);
  else if (self->options.format == SF_FORMAT_CSV)
    preview_table (self);
  else if (sf_export_is_animated (&self->options))
    preview_animation (self, &context);
  else
    preview_figure (self);
  add_warning (self, context.warning);
  g_atomic_int_set (&self->is_finished, TRUE);
  sf_worker_post (worker, g_atomic_rc_box_acquire (self));
}

static char *
write_document (SfPanel *const *panels, guint count, SfExport *options)
{
  SfSession *session = sf_panel_get_session (panels[0]);
  const char *studies[SF_MOST_PANES + 1] = { 0 };
  char *text = g_strdup (sf_session_get_text (session));

  for (guint k = 0; k < count; k++)
    studies[k] = sf_panel_get_study (panels[k])->name;
  if (*options->only)
    sf_panels_show_only (&text, sf_session_get_document (session), options->only);
  else
    sf_panels_write_shown (&text, sf_session_get_document (session), studies);
  options->only = "";
  sf_display_write_figure (&text, options);
  return text;
}

/* A draft says in its legend that it is one. */
static SfPane
take_pane (SfPanel *panel)
{
  SfCanvas *canvas = sf_panel_get_canvas (panel);
  SfFigure *shown = sf_canvas_get_figure (canvas), *figure = shown ? sf_figure_copy (shown) : NULL;
  const SfResult *result = sf_runner_get_result (sf_panel_get_runner (panel));

  if (figure && (result->has_draft_figure || result->is_draft))
    sf_figure_add_key (figure, (SfStyle){ 0 }, "draft", _ ("rough draft"));
  return (SfPane){ .figure = figure,
                   .title = sf_canvas_get_title (canvas),
                   .zoom = sf_canvas_get_zoom (canvas),
                   .cursor = sf_canvas_get_cursor (canvas) };
}

void
sf_export_job_submit (SfWorker *worker, SfExportDestination destination, SfPanel *const *panels,
                      guint count, SfExport options, GFile *file)
{
  g_return_if_fail (count > 0 && count <= SF_MOST_PANES);
  g_return_if_fail ((destination == SF_EXPORT_TO_FILE) == (file != NULL));

  SfExportJob *self = g_atomic_rc_box_new (SfExportJob);

  *self = (SfExportJob){ .destination = destination,
                         .options = options,
                         .file = file ? g_object_ref (file) : NULL,
                         .result =
                             sf_result_ref (sf_runner_get_result (sf_panel_get_runner (panels[0]))),
                         .panes.count = count,
                         .cache =
                             sf_cache_ref (sf_session_get_cache (sf_panel_get_session (panels[0]))),
                         .frames = g_array_new (FALSE, FALSE, sizeof (SfPreviewFrame)) };
  g_array_set_clear_func (self->frames, preview_frame_clear);
  self->options.document = self->document = write_document (panels, count, &self->options);
  for (guint k = 0; k < count; k++) {
    self->panes.panes[k] = take_pane (panels[k]);
    if (!self->warning && !sf_export_is_animated (&options) &&
        sf_runner_is_stopped (sf_panel_get_runner (panels[k])))
      add_warning (
          self, _ ("The computation was stopped, so this holds only what it had found by then."));
  }
  sf_worker_submit (worker, run, self, sf_export_job_unref);
}
