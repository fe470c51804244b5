#include "app/plot/panel.h"

#include "app/plot/canvas-input.h"
#include "app/plot/figure-interaction.h"
#include "app/plot/layers-popover.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "figure/description.h"

/* For this long a figure stays as it is while its successor is worked out. Then it is dimmed, and
 * gives way to partial results. */
#define STALE_AFTER_MS 180

struct _SfPanel {
  GtkWidget parent_instance;
  GtkDropDown *chooser;
  GtkLabel *heading;
  GtkLabel *remaining;
  GtkToggleButton *pause, *pin;
  GtkWidget *stop, *resume, *clear, *reset;
  GtkMenuButton *layers;
  GtkProgressBar *progress;
  SfCanvas *canvas;
  GtkWidget *failure;
  GtkLabel *failure_text;
  GtkWidget *notice;
  GtkLabel *notice_text;

  SfSession *session;
  SfRunner *runner;
  GPtrArray *studies;
  const SfStudy *study;
  SfResult *last_result; /* the last result that the runner was found to have */
  SfFigure *figure;      /* the figure that is shown, without what is pinned */
  SfPin pinned;
  guint stale_timeout;
  gboolean is_stale;
};

G_DEFINE_FINAL_TYPE (SfPanel, sf_panel, GTK_TYPE_WIDGET)

static void
show_messages (SfPanel *self, const SfResult *result)
{
  const SfPicture *picture = sf_canvas_get_picture (self->canvas);
  const GError *error = picture && picture->error ? picture->error : result ? result->error : NULL;
  gboolean blank = error && (!result || !result->figure || error != result->error);
  g_autoptr (GString) text = g_string_new (error ? error->message : "");

  if (!sf_session_get_document (self->session) && sf_session_get_error (self->session)) {
    g_string_assign (text, _ ("The plots appear once the mistake in the document is mended."));
    blank = TRUE;
  }
  if (result)
    sf_result_append_notes (result, text, blank ? "\n" : " ");
  if (sf_runner_is_stopped (self->runner))
    g_string_assign (text, _ ("The computation was stopped before it was complete."));

  g_autofree char *markup = g_markup_escape_text (text->str, -1);

  sf_label_update (blank ? self->failure_text : self->notice_text, text->str);
  sf_widget_update_tooltip (self->notice, markup);
  gtk_widget_set_visible (self->failure, blank);
  gtk_widget_set_visible (self->notice, !blank && text->len > 0);
}

static void
show_figure (SfPanel *self, SfFigure *figure)
{
  const SfFigure *before = sf_canvas_get_figure (self->canvas);
  gboolean other_axes =
      before && figure &&
      (before->x.variable != figure->x.variable || before->y.variable != figure->y.variable ||
       before->parameter != figure->parameter);

  const SfDocument *document = sf_session_get_document (self->session);
  g_autoptr (SfFigure) old G_GNUC_UNUSED = self->figure;
  g_autoptr (SfFigure) both = figure ? sf_pin_compare (&self->pinned, figure, document) : NULL;

  self->figure = figure ? sf_figure_ref (figure) : NULL;

  sf_canvas_set_figure (self->canvas, both);
  gtk_widget_set_visible (GTK_WIDGET (self->layers),
                          figure &&
                              (figure->layers->len > 0 || figure->parameter || figure->scene));
  if (other_axes) {
    sf_runner_override (self->runner, "starts", NULL);
    sf_canvas_set_zoom (self->canvas, (SfZoom){ 0 });
  }
}

static void
describe (SfPanel *self)
{
  const SfFigure *figure = sf_canvas_get_figure (self->canvas);
  g_autofree char *content = figure ? sf_figure_describe (figure) : NULL;
  const char *keys = figure && figure->scene ? _ ("Arrow keys turn, plus and minus zoom, and 0 "
                                                  "resets the view. Control T shows the numbers.")
                                             : _ ("Arrow keys pan, plus and minus zoom, and 0 "
                                                  "resets the view. Control T shows the numbers.");
  g_autofree char *text =
      gtk_widget_get_visible (self->failure) || !figure
          ? g_strdup (gtk_label_get_text (self->failure_text))
          : g_strjoin (" ", gtk_label_get_text (self->notice_text), content, keys, NULL);

  sf_accessibility_set_description (self->canvas, g_strchug (text));
}

static void
show_progress (SfPanel *self, const SfResult *result)
{
  double left = sf_runner_get_time_left (self->runner);
  gboolean paused = sf_runner_is_paused (self->runner),
           is_long = self->is_stale || paused || isfinite (left);
  g_autofree char *text = paused ? g_strdup (_ ("Paused"))
                          : left > 90
                              ? g_strdup_printf (_ ("about %.0f min left"), round (left / 60))
                              : g_strdup_printf (_ ("about %.0f s left"),
                                                 left > 20 ? 5 * round (left / 5) : ceil (left));

  sf_label_update (self->remaining, text);
  gtk_widget_set_visible (GTK_WIDGET (self->remaining), paused || isfinite (left));
  gtk_widget_set_visible (GTK_WIDGET (self->pause), is_long);
  gtk_toggle_button_set_active (self->pause, paused);
  gtk_widget_set_visible (self->stop, is_long);
  gtk_widget_set_visible (GTK_WIDGET (self->progress), is_long);
  if (is_long)
    gtk_progress_bar_set_fraction (self->progress,
                                   result && !result->complete ? result->progress : 0);
}

static void refresh (SfPanel *self);

static gboolean
on_stale_timeout (gpointer data)
{
  SfPanel *self = data;

  self->stale_timeout = 0;
  self->is_stale = TRUE;
  refresh (self);
  return G_SOURCE_REMOVE;
}

static void
refresh (SfPanel *self)
{
  SfResult *result = sf_runner_get_result (self->runner);
  const SfDocument *document = sf_session_get_document (self->session);
  gboolean busy = sf_runner_is_busy (self->runner), is_new = result != self->last_result;

  g_clear_pointer (&self->last_result, sf_result_unref);
  self->last_result = result ? sf_result_ref (result) : NULL;
  if (!busy || (is_new && result &&
                (result->complete ||
                 (result->is_draft && result->figure != self->figure && !self->is_stale)))) {
    g_clear_handle_id (&self->stale_timeout, g_source_remove);
    self->is_stale = FALSE;
  }
  if (busy && !self->is_stale && !self->stale_timeout)
    self->stale_timeout = g_timeout_add (STALE_AFTER_MS, on_stale_timeout, self);

  gboolean streaming =
      result && !result->complete && result->figure &&
      (self->is_stale || !busy || result->is_draft || !sf_canvas_get_figure (self->canvas));

  show_progress (self, result);
  gtk_widget_set_visible (self->resume, sf_runner_is_stopped (self->runner));
  gtk_widget_set_visible (self->clear, sf_runner_get_override (self->runner, "starts") != NULL);
  sf_canvas_set_cursor (self->canvas, !document ? NAN
                                      : isinf (document->settings.tskip) && result
                                          ? result->best_tskip
                                          : document->settings.tskip);
  sf_canvas_set_dimmed (self->canvas,
                        (self->is_stale && !sf_runner_has_fresh_result (self->runner)) ||
                            sf_runner_is_stopped (self->runner) ||
                            sf_session_get_error (self->session));
  if (!result || result->complete || streaming || !busy)
    show_messages (self, result);
  if ((!result || result->complete || streaming) &&
      (result ? result->figure : NULL) != self->figure)
    show_figure (self, result ? result->figure : NULL);
  if (result && !busy)
    describe (self);
  if (is_new && result && !busy && isfinite (result->best_tskip))
    sf_session_report_best_tskip (self->session, result->best_tskip);
  gtk_widget_set_sensitive (GTK_WIDGET (self->pin),
                            self->pinned.figure ||
                                (self->figure && !self->figure->scene && !self->is_stale));
}

static void
on_view_changed (SfPanel *self)
{
  SfZoom zoom = sf_canvas_get_zoom (self->canvas);

  gtk_widget_set_sensitive (self->reset, sf_range_is_set (zoom.x) || sf_range_is_set (zoom.y) ||
                                             zoom.camera.zoom > 0);
}

static void
on_painted (SfPanel *self)
{
  if (sf_canvas_get_picture (self->canvas)->error)
    show_messages (self, NULL);
}

static void
reset_view (SfPanel *self)
{
  sf_canvas_set_zoom (self->canvas, (SfZoom){ 0 });
}

static void
clear_starts (SfPanel *self)
{
  sf_runner_override (self->runner, "starts", NULL);
}

static void
stop (SfPanel *self)
{
  sf_runner_stop (self->runner);
}

static void
on_pin_toggled (SfPanel *self)
{
  SfDocument *document = sf_session_get_document (self->session);

  sf_pin_clear (&self->pinned);

  /* The legend would name the wrong values for a figure that is out of date. */
  if (!sf_runner_is_current (self->runner))
    gtk_toggle_button_set_active (self->pin, FALSE);
  if (gtk_toggle_button_get_active (self->pin))
    self->pinned = sf_pin_copy ((SfPin){ self->figure, document });
  show_figure (self, self->figure);
}

static void
on_switched (SfPanel *self)
{
  gtk_toggle_button_set_active (self->pin, FALSE);
  reset_view (self);
}

static void
on_pause_toggled (SfPanel *self)
{
  sf_runner_set_paused (self->runner, gtk_toggle_button_get_active (self->pause));
}

static void
resume (SfPanel *self)
{
  sf_runner_restart (self->runner);
}

static void
make_layers (GtkMenuButton *button, gpointer data)
{
  SfPanel *self = data;

  gtk_menu_button_set_popover (
      button, sf_layers_popover_new (self->session, sf_canvas_get_figure (self->canvas)));
}

static void
set_study (SfPanel *self, const SfStudy *study)
{
  if (study == self->study)
    return;
  self->study = study;
  gtk_toggle_button_set_active (self->pin, FALSE);
  sf_runner_set_study (self->runner, NULL);
  clear_starts (self);
  reset_view (self);
  gtk_label_set_label (self->heading, _ (study->title));
  sf_accessibility_set_name (self->canvas, _ (study->title));
  if (gtk_widget_get_mapped (GTK_WIDGET (self)))
    sf_runner_set_study (self->runner, study);
}

static void
on_chosen (SfPanel *self)
{
  guint index = gtk_drop_down_get_selected (self->chooser);

  if (self->studies && index < self->studies->len)
    set_study (self, self->studies->pdata[index]);
}

void
sf_panel_set_studies (SfPanel *self, GPtrArray *studies, guint preferred)
{
  g_autoptr (GtkStringList) titles = gtk_string_list_new (NULL);

  for (guint i = 0; i < studies->len; i++)
    gtk_string_list_append (titles, _ (((const SfStudy *) studies->pdata[i])->title));
  g_clear_pointer (&self->studies, g_ptr_array_unref);
  gtk_drop_down_set_model (self->chooser, G_LIST_MODEL (titles));
  gtk_drop_down_set_selected (self->chooser, preferred);
  gtk_widget_set_visible (GTK_WIDGET (self->chooser), studies->len > 2);
  gtk_widget_set_visible (GTK_WIDGET (self->heading), studies->len <= 2);
  self->studies = g_ptr_array_ref (studies);
  on_chosen (self);
}

void
sf_panel_show_study (SfPanel *self, const SfStudy *study)
{
  g_autoptr (GPtrArray) studies = g_ptr_array_copy (self->studies, NULL, NULL);
  guint index = studies->len;

  if (g_ptr_array_find (studies, study, &index)) {
    gtk_drop_down_set_selected (self->chooser, index);
    return;
  }
  g_ptr_array_add (studies, (gpointer) study);
  sf_panel_set_studies (self, studies, index);
}

SfSession *
sf_panel_get_session (SfPanel *self)
{
  return self->session;
}

SfPin
sf_panel_get_pin (SfPanel *self)
{
  return self->pinned;
}

const SfStudy *
sf_panel_get_study (SfPanel *self)
{
  return self->study;
}

SfRunner *
sf_panel_get_runner (SfPanel *self)
{
  return self->runner;
}

SfCanvas *
sf_panel_get_canvas (SfPanel *self)
{
  return self->canvas;
}

GtkWidget *
sf_panel_new (SfSession *session)
{
  SfPanel *self = g_object_new (SF_TYPE_PANEL, NULL);

  self->session = g_object_ref (session);
  self->runner = sf_runner_new (session);
  sf_figure_interaction_bind (self->canvas, self->runner);
  g_signal_connect_object (self->runner, "changed", G_CALLBACK (refresh), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  return GTK_WIDGET (self);
}

static void
sf_panel_map (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (sf_panel_parent_class)->map (widget);
  sf_runner_set_study (SF_PANEL (widget)->runner, SF_PANEL (widget)->study);
}

static void
sf_panel_unmap (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (sf_panel_parent_class)->unmap (widget);
  sf_runner_set_study (SF_PANEL (widget)->runner, NULL);
}

static void
sf_panel_dispose (GObject *object)
{
  SfPanel *self = SF_PANEL (object);

  g_clear_handle_id (&self->stale_timeout, g_source_remove);
  g_clear_pointer (&self->studies, g_ptr_array_unref);
  g_clear_pointer (&self->last_result, sf_result_unref);
  g_clear_pointer (&self->figure, sf_figure_unref);
  sf_pin_clear (&self->pinned);
  g_clear_object (&self->runner);
  g_clear_object (&self->session);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_panel_parent_class)->dispose (object);
}

static void
sf_panel_class_init (SfPanelClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_panel_dispose;
  widget_class->map = sf_panel_map;
  widget_class->unmap = sf_panel_unmap;
  g_type_ensure (SF_TYPE_CANVAS);
  gtk_widget_class_set_css_name (widget_class, "panel");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("panel"));
  gtk_widget_class_bind_template_child (widget_class, SfPanel, chooser);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, heading);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, remaining);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, pause);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, stop);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, resume);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, clear);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, reset);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, layers);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, progress);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, canvas);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, failure);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, failure_text);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, notice);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, notice_text);
  gtk_widget_class_bind_template_callback (widget_class, on_chosen);
  gtk_widget_class_bind_template_callback (widget_class, on_pause_toggled);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, pin);
  gtk_widget_class_bind_template_callback (widget_class, on_pin_toggled);
  gtk_widget_class_bind_template_callback (widget_class, stop);
  gtk_widget_class_bind_template_callback (widget_class, resume);
  gtk_widget_class_bind_template_callback (widget_class, clear_starts);
  gtk_widget_class_bind_template_callback (widget_class, reset_view);
  gtk_widget_class_bind_template_callback (widget_class, on_painted);
  gtk_widget_class_bind_template_callback (widget_class, on_view_changed);
}

static void
sf_panel_init (SfPanel *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  sf_canvas_add_input (self->canvas);
  sf_drop_down_ellipsize (self->chooser, GTK_TYPE_STRING_OBJECT, "string");
  gtk_menu_button_set_create_popup_func (self->layers, make_layers, self, NULL);
}
