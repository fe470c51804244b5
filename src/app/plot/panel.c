#include "app/plot/panel.h"

#include "app/forms/part-popover.h"
#include "app/forms/pins-form.h"
#include "app/plot/canvas-input.h"
#include "app/plot/figure-interaction.h"
#include "app/plot/layers-popover.h"
#include "app/plot/notice.h"
#include "app/plot/run-controls.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/dialogs.h"
#include "app/widgets/widgets.h"
#include "document/edit.h"
#include "figure/description.h"
#include "studies/panels.h"

/* For this long a figure stays as it is while its successor is worked out. Then it is dimmed, and
 * gives way to partial results. */
#define STALE_AFTER_MS 180

/* The time left is estimated anew so often, even if the study reports nothing. */
#define ESTIMATE_AFTER_MS 1000

/* What the panel makes of its runner's newest result. */
typedef enum {
  RESULT_NONE,
  RESULT_COMPLETE,
  RESULT_PARTIAL,   /* incomplete, and shown as far as it goes */
  RESULT_HELD_BACK, /* incomplete, and no better yet than the figure on screen, which stays */
  RESULT_ABANDONED, /* stopped before it had a figure: the old one stays, with a message */
} ResultState;

struct _SfPanel {
  GtkWidget parent_instance;
  GtkDropDown *chooser;
  GtkLabel *heading;
  SfRunControls *run_controls;
  GtkToggleButton *pin;
  GtkWidget *clear, *reset;
  GtkMenuButton *pins, *texts, *layers;
  GtkProgressBar *progress;
  SfCanvas *canvas;
  GtkOverlay *overlay;
  SfNotice *failure, *notice;

  SfSession *session;
  SfRunner *runner;
  GPtrArray *studies;
  const SfStudy *study;
  SfResult *last_result; /* the last result that the runner was found to have */
  SfPanelView *view;
  guint stale_timeout;
  gboolean is_stale; /* the runner has been busy for STALE_AFTER_MS */
};

G_DEFINE_FINAL_TYPE (SfPanel, sf_panel, GTK_TYPE_WIDGET)

/* A figure that cannot be drawn comes before any failure of its study. */
static const GError *
get_error (SfPanel *self, const SfResult *result)
{
  const SfPicture *picture = sf_canvas_get_picture (self->canvas);

  if (picture && picture->error)
    return picture->error;
  return result && result->error ? result->error
                                 : sf_pin_loader_get_error (sf_panel_view_get_pins (self->view));
}

/* They stand below the figure, or in its place if there is none to show. */
static void
show_messages (SfPanel *self, const SfResult *result)
{
  const GError *error = get_error (self, result);
  gboolean has_figure_despite_error =
      result && result->figure &&
      !(sf_canvas_get_picture (self->canvas) && sf_canvas_get_picture (self->canvas)->error);
  gboolean blank = error && !has_figure_despite_error;
  g_autoptr (GError) own = NULL;

  if (!sf_session_get_document (self->session) && sf_session_get_error (self->session)) {
    sf_fail (&own, SF_ERROR_INPUT,
             _ ("The plots appear once the mistake in the document is mended."));
    blank = TRUE;
  } else if (sf_runner_is_stopped (self->runner))
    g_set_error_literal (&own, G_IO_ERROR, G_IO_ERROR_CANCELLED,
                         _ ("The computation was stopped before it was complete."));
  sf_notice_show (blank ? self->failure : self->notice, own ? own : error, result);
  sf_notice_show (blank ? self->notice : self->failure, NULL, NULL);
}

static char *
describe (SfPanel *self)
{
  const SfFigure *figure = sf_canvas_get_figure (self->canvas);

  if (!figure || gtk_widget_get_visible (GTK_WIDGET (self->failure)))
    return g_strdup (sf_notice_get_text (self->failure));

  g_autofree char *content = sf_figure_describe (figure);
  const char *keys = figure->scene ? _ ("Arrow keys turn, plus and minus zoom, and 0 "
                                        "resets the view. Control T shows the numbers.")
                                   : _ ("Arrow keys pan, plus and minus zoom, and 0 "
                                        "resets the view. Control T shows the numbers.");

  return g_strjoin (" ", sf_notice_get_text (self->notice), content, keys, NULL);
}

static void
update_accessible_description (SfPanel *self)
{
  g_autofree char *text = describe (self);

  sf_accessibility_set_description (self->canvas, g_strchug (text));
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

/* While a slider is dragged the runner is never idle, so each whole figure counts as a fresh start.
 */
static gboolean
is_whole_new_figure (const SfPanel *self, const SfResult *result)
{
  if (!result || result == self->last_result)
    return FALSE;
  if (result->complete)
    return TRUE;
  return result->is_draft && result->figure != sf_panel_view_get_figure (self->view) &&
         !self->is_stale;
}

static void
update_staleness (SfPanel *self, const SfResult *result)
{
  gboolean busy = sf_runner_is_busy (self->runner);

  if (!busy || is_whole_new_figure (self, result)) {
    g_clear_handle_id (&self->stale_timeout, g_source_remove);
    self->is_stale = FALSE;
  }
  if (busy && !self->stale_timeout)
    self->stale_timeout =
        g_timeout_add (self->is_stale ? ESTIMATE_AFTER_MS : STALE_AFTER_MS, on_stale_timeout, self);
}

static ResultState
classify_result (const SfPanel *self, const SfResult *result)
{
  if (!result)
    return RESULT_NONE;
  if (result->complete)
    return RESULT_COMPLETE;
  if (!sf_runner_is_busy (self->runner))
    return result->figure ? RESULT_PARTIAL : RESULT_ABANDONED;
  if (!result->figure)
    return RESULT_HELD_BACK;
  if (result->is_draft || self->is_stale || !sf_canvas_get_figure (self->canvas))
    return RESULT_PARTIAL;
  return RESULT_HELD_BACK;
}

static void
show_result (SfPanel *self, const SfResult *result)
{
  SfFigure *figure = result ? result->figure : NULL;

  switch (classify_result (self, result)) {
  case RESULT_NONE:
  case RESULT_COMPLETE:
  case RESULT_PARTIAL:
    show_messages (self, result);
    if (figure != sf_panel_view_get_figure (self->view))
      sf_panel_view_set_figure (self->view, figure, sf_runner_get_result_document (self->runner));
    break;
  case RESULT_ABANDONED:
    show_messages (self, result);
    break;
  case RESULT_HELD_BACK:
    break;
  }

  /* An old figure is dimmed, but an old failure would pass for the present one. */
  if (self->is_stale && !sf_runner_has_fresh_result (self->runner))
    sf_notice_show (self->failure, NULL, NULL);
}

/* Whether the figure on screen is not that of the present text, and must not pass for it. */
static gboolean
is_out_of_date (const SfPanel *self)
{
  if (sf_runner_is_stopped (self->runner) || sf_session_get_error (self->session))
    return TRUE;
  return self->is_stale && !sf_runner_has_fresh_result (self->runner);
}

static void
update_pin_buttons (SfPanel *self)
{
  const SfFigure *figure = sf_panel_view_get_figure (self->view);
  guint count = sf_pin_loader_count (sf_panel_view_get_pins (self->view));
  g_autofree char *number = g_strdup_printf ("%u", count);

  gtk_widget_set_sensitive (GTK_WIDGET (self->pin), figure && !figure->scene && !self->is_stale);
  gtk_toggle_button_set_active (self->pin, sf_panel_view_find_present_pin (self->view) != NULL);
  gtk_widget_set_visible (GTK_WIDGET (self->pins), count > 0);
  if (g_strcmp0 (number, gtk_menu_button_get_label (self->pins)) != 0)
    gtk_menu_button_set_label (self->pins, number);
}

/* A study may have failed because of the parameter that it varies, so that stays open to choice. */
static gboolean
has_choices (SfPanel *self, const SfFigure *figure)
{
  if (figure)
    return figure->layers->len > 0 || figure->parameter || figure->scene;
  return self->study && (self->study->needs & SF_NEEDS_PARAMETER);
}

static void
update_buttons (SfPanel *self)
{
  const SfFigure *figure = sf_panel_view_get_figure (self->view);
  const SfDocument *document = sf_session_get_document (self->session);

  gtk_widget_set_visible (self->clear,
                          figure && figure->takes_starts && document && *document->settings.starts);
  gtk_widget_set_visible (GTK_WIDGET (self->layers), has_choices (self, figure));
  gtk_widget_set_sensitive (GTK_WIDGET (self->texts), figure != NULL);
  update_pin_buttons (self);
}

const char *
sf_panel_get_name (SfPanel *self)
{
  GtkWidget *left = gtk_widget_get_prev_sibling (GTK_WIDGET (self));
  const SfStudy *first = left ? SF_PANEL (left)->study : NULL;

  if (!self->study)
    return "";
  return sf_panels_get_name ((const char *[]){ first ? first->name : "", self->study->name }, 1);
}

static void
refresh (SfPanel *self)
{
  SfResult *result = sf_runner_get_result (self->runner);
  gboolean is_new = result != self->last_result;
  gboolean is_final = result && !sf_runner_is_busy (self->runner);

  update_staleness (self, result);
  g_clear_pointer (&self->last_result, sf_result_unref);
  self->last_result = result ? sf_result_ref (result) : NULL;

  sf_canvas_set_cursor (self->canvas, sf_runner_get_tskip (self->runner));
  sf_canvas_set_dimmed (self->canvas, is_out_of_date (self));
  show_result (self, result);
  sf_panel_view_update (self->view, gtk_widget_get_mapped (GTK_WIDGET (self)) ? self->study : NULL,
                        sf_panel_get_name (self));
  sf_run_controls_update (self->run_controls, self->is_stale,
                          sf_pin_loader_is_busy (sf_panel_view_get_pins (self->view)));
  update_buttons (self);

  if (is_final)
    update_accessible_description (self);
  if (is_final && is_new && isfinite (result->best_tskip))
    sf_session_report_best_tskip (self->session, result->best_tskip);
}

static void
on_pins_ready (gpointer self)
{
  refresh (self);
  g_signal_emit_by_name (self, "pins-ready");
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
  g_autofree char *text =
      sf_edit_remove_entry (sf_session_get_text (self->session), SF_SECTION_STUDY, "starts");

  gtk_widget_grab_focus (GTK_WIDGET (self->canvas));
  sf_open_document_set_text (sf_session_get_open_document (self->session), text, NULL);
}

static void
remove_pin (SfPanel *self, guint number)
{
  g_autofree char *text = g_strdup (sf_session_get_text (self->session));

  sf_pins_remove (&text, sf_panel_get_name (self), number);
  sf_open_document_set_text (sf_session_get_open_document (self->session), text, NULL);
}

/* The button is down while the curves that are shown are pinned. */
static void
on_pin_clicked (SfPanel *self)
{
  const SfPin *present = sf_panel_view_find_present_pin (self->view);

  if (present)
    remove_pin (self, present->number);
  else if (!sf_runner_is_current (self->runner))
    sf_show_toast (self, _ ("Only a finished figure can be pinned."));
  else if (!sf_pin_loader_add (sf_panel_view_get_pins (self->view), sf_panel_get_name (self),
                               sf_panel_view_get_figure (self->view)))
    sf_show_toast (self, _ ("More pins could not be told apart. Remove one first."));
  update_pin_buttons (self);
}

static void
make_layers (GtkMenuButton *button, gpointer data)
{
  SfFormTarget target = sf_panel_view_get_target (SF_PANEL (data)->view);

  gtk_menu_button_set_popover (button, sf_layers_popover_new (&target));
}

static void
make_pins (GtkMenuButton *button, gpointer data)
{
  SfFormTarget target = sf_panel_view_get_target (SF_PANEL (data)->view);

  gtk_menu_button_set_popover (button, sf_form_new_popover (sf_pins_form_new (&target)));
}

static void
make_texts (GtkMenuButton *button, gpointer data)
{
  SfFormTarget target = sf_panel_view_get_target (SF_PANEL (data)->view);
  GtkWidget *popover =
      sf_part_popover_new (&target, SF_CANVAS_NO_PART, _ (SF_PANEL (data)->study->title));
  gboolean is_right = gtk_widget_get_prev_sibling (data) != NULL;
  graphene_rect_t bounds;

  gtk_menu_button_set_popover (button, popover);

  /* It lies over the other panel, and leaves in view what it changes. */
  if (popover && gtk_widget_compute_bounds (data, GTK_WIDGET (button), &bounds))
    g_object_set (popover, "position", is_right ? GTK_POS_LEFT : GTK_POS_RIGHT, "pointing-to",
                  &(GdkRectangle){ (int) bounds.origin.x, (int) bounds.origin.y,
                                   (int) bounds.size.width, (int) bounds.size.height },
                  NULL);
}

static void
on_part_chosen (SfPanel *self, SfCanvasPart part)
{
  SfFormTarget target = sf_panel_view_get_target (self->view);

  sf_part_popover_show (&target, part);
}

static void
set_study (SfPanel *self, const SfStudy *study)
{
  if (study == self->study)
    return;
  GtkWidget *right = gtk_widget_get_next_sibling (GTK_WIDGET (self));

  self->study = study;
  sf_runner_set_study (self->runner, NULL);
  sf_runner_set_panel (self->runner, sf_panel_get_name (self));
  if (right)
    sf_runner_set_panel (SF_PANEL (right)->runner, sf_panel_get_name (SF_PANEL (right)));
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
  g_return_if_fail (preferred < studies->len);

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

SfPanelView *
sf_panel_get_view (SfPanel *self)
{
  return self->view;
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
  self->failure = SF_NOTICE (sf_notice_new (session, TRUE));
  self->notice = SF_NOTICE (sf_notice_new (session, FALSE));
  gtk_overlay_add_overlay (self->overlay, GTK_WIDGET (self->failure));
  gtk_widget_set_parent (GTK_WIDGET (self->notice), GTK_WIDGET (self));
  self->view = sf_panel_view_new (session, self->canvas, on_pins_ready, self);
  sf_run_controls_bind (self->run_controls, self->runner, self->progress);
  sf_figure_interaction_bind (self->canvas, self->runner);
  g_signal_connect_object (self->runner, "changed", G_CALLBACK (refresh), self, G_CONNECT_SWAPPED);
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
  g_clear_pointer (&self->view, sf_panel_view_free);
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
  g_type_ensure (SF_TYPE_RUN_CONTROLS);
  g_signal_new ("pins-ready", SF_TYPE_PANEL, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                0);
  gtk_widget_class_set_css_name (widget_class, "panel");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("panel"));
  gtk_widget_class_bind_template_child (widget_class, SfPanel, chooser);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, heading);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, run_controls);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, pins);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, texts);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, clear);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, reset);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, layers);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, progress);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, canvas);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, overlay);
  gtk_widget_class_bind_template_callback (widget_class, on_chosen);
  gtk_widget_class_bind_template_child (widget_class, SfPanel, pin);
  gtk_widget_class_bind_template_callback (widget_class, on_pin_clicked);
  gtk_widget_class_bind_template_callback (widget_class, on_part_chosen);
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
  sf_canvas_enable_parts (self->canvas);
  gtk_menu_button_set_create_popup_func (self->pins, make_pins, self, NULL);
  gtk_menu_button_set_create_popup_func (self->texts, make_texts, self, NULL);
  sf_drop_down_ellipsize (self->chooser, GTK_TYPE_STRING_OBJECT, "string");
  gtk_menu_button_set_create_popup_func (self->layers, make_layers, self, NULL);
}
