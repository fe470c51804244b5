#include "app/plot/healing-bar.h"

#include "app/widgets/readouts.h"
#include "app/widgets/slider.h"
#include "app/widgets/widgets.h"
#include "base/number.h"
#include "document/sliders.h"
#include "studies/registry.h"
#include <adwaita.h>

/* The numbers are dimmed after the same wait as a panel's figure. */
#define STALE_AFTER_MS 180

struct _SfHealingBar {
  GtkWidget parent_instance;
  SfSlider *slider;
  GtkWidget *use_best;
  SfReadouts *readouts;
  SfSession *session;
  SfRunner *runner;
  SfSliderRange range; /* that the slider was last fitted to */
  gboolean is_range_given;
  guint points; /* of the sweep then */
  guint stale_timeout;
  double reported_best;
  char *reported_for;    /* the fingerprint of a document */
  SfResult *last_result; /* whose numbers are shown */
};

G_DEFINE_FINAL_TYPE (SfHealingBar, sf_healing_bar, GTK_TYPE_WIDGET)

static void
set_tskip (SfHealingBar *self, double value)
{
  sf_session_set_setting (self->session, "tskip", sf_number_exact (value).text,
                          sf_slider_get_source (self->slider));
}

static void
jump_to (SfHealingBar *self, double value)
{
  sf_slider_set_playing (self->slider, FALSE);
  set_tskip (self, value);
}

/* The points of a sweep are equally spaced, so a logarithmic slider has a range of its own under
 * [sliders], and shares only its high end with the sweep. */
static void
on_range_chosen (SfHealingBar *self, const SfSliderRange *chosen)
{
  const SfDocument *document = sf_session_get_document (self->session);

  if (!document)
    return;

  SfRange sweep = chosen->range;

  if (chosen->logarithmic)
    sweep.low = fmin (sweep.low, document->settings.sweep.first);

  g_autofree char *swept = sf_sliders_write_sweep (sf_session_get_text (self->session), sweep,
                                                   self->points, document->model->is_discrete);
  g_autofree char *text =
      sf_sliders_write_range (swept, "tskip", chosen->logarithmic ? *chosen : (SfSliderRange){ 0 });

  sf_open_document_set_text (sf_session_get_open_document (self->session), text, self->slider);
}

/* Without an exact flow, only a panel's whole curve can tell. */
static double
get_best (SfHealingBar *self)
{
  const SfResult *result = sf_runner_get_result (self->runner);
  const SfDocument *document = sf_session_get_document (self->session);

  if (result && isfinite (result->best_tskip))
    return result->best_tskip;
  return document && g_strcmp0 (document->fingerprint, self->reported_for) == 0
             ? self->reported_best
             : NAN;
}

static void
on_best_reported (SfHealingBar *self, double tskip)
{
  self->reported_best = tskip;
  g_free (self->reported_for);
  self->reported_for = g_strdup (sf_session_get_document (self->session)->fingerprint);
  gtk_widget_set_sensitive (self->use_best, TRUE);
}

static void
on_use_best (SfHealingBar *self)
{
  if (isfinite (get_best (self)))
    jump_to (self, get_best (self));
}

void
sf_healing_bar_toggle_play (SfHealingBar *self)
{
  sf_slider_set_playing (self->slider, !sf_slider_is_playing (self->slider));
}

void
sf_healing_bar_set_playing (SfHealingBar *self, gboolean playing)
{
  if (playing && !adw_get_enable_animations (GTK_WIDGET (self)))
    jump_to (self, sf_slider_get_range (self->slider).range.high);
  else
    sf_slider_set_playing (self->slider, playing);
}

static gboolean
on_stale_timeout (gpointer data)
{
  SfHealingBar *self = data;

  self->stale_timeout = 0;
  gtk_widget_add_css_class (GTK_WIDGET (self->readouts), "stale");
  return G_SOURCE_REMOVE;
}

static void
show_numbers (SfHealingBar *self, const SfResult *result)
{
  gboolean fresh = result && (!sf_runner_is_busy (self->runner) || result != self->last_result) &&
                   !sf_session_get_error (self->session);

  if (fresh) {
    g_clear_handle_id (&self->stale_timeout, g_source_remove);
    gtk_widget_remove_css_class (GTK_WIDGET (self->readouts), "stale");
  }

  gboolean is_outdated =
      result && !sf_runner_is_current (self->runner) && !(fresh && result->is_draft);

  if (is_outdated && !self->stale_timeout)
    self->stale_timeout = g_timeout_add (STALE_AFTER_MS, on_stale_timeout, self);
  if (result != self->last_result)
    sf_readouts_show (self->readouts, result ? result->readouts : NULL);
  g_clear_pointer (&self->last_result, sf_result_unref);
  self->last_result = result ? sf_result_ref ((SfResult *) result) : NULL;
}

/* A document without a sweep leaves that to the study. */
static void
fit_slider_to_sweep (SfHealingBar *self, const SfDocument *document, const SfResult *result)
{
  const SfSweep *sweep = &document->settings.sweep;
  SfSliderRange range = sf_document_get_given_slider (document, "tskip");
  gboolean is_given = sweep->count > 0 || sf_range_is_set (range.range);

  if (sweep->count == 0 && result)
    sweep = &result->sweep;
  if (sweep->count > 1) {
    self->points = sweep->count;
    if (!sf_range_is_set (range.range))
      range.range = (SfRange){ sweep->first, sf_sweep_last (sweep) };
  }
  if (!sf_range_is_set (range.range))
    return;
  if (!sf_slider_range_equal (range, self->range) || is_given != self->is_range_given)
    sf_slider_set_range (self->slider, range, is_given);
  self->range = range;
  self->is_range_given = is_given;
}

static void
refresh (SfHealingBar *self)
{
  const SfDocument *document = sf_session_get_document (self->session);
  const SfResult *result = sf_runner_get_result (self->runner);

  show_numbers (self, result);
  if (!result || result->complete)
    gtk_widget_set_sensitive (self->use_best, isfinite (get_best (self)));
  if (sf_session_is_checked (self->session))
    gtk_widget_set_visible (GTK_WIDGET (self),
                            document && sf_study_suits (&sf_readout_study, document, NULL));
  if (!document || !sf_session_is_checked (self->session) || sf_session_get_error (self->session))
    return;

  sf_slider_set_value (self->slider, sf_runner_get_tskip (self->runner));
  fit_slider_to_sweep (self, document, result);
}

static void
on_switched (SfHealingBar *self)
{
  self->range = (SfSliderRange){ 0 };
  self->points = 0;
}

void
sf_healing_bar_bind (SfHealingBar *self, SfSession *session)
{
  self->session = g_object_ref (session);
  self->runner = sf_runner_new (session);
  sf_slider_bind (self->slider, session, sf_setting_find ("tskip"));
  g_signal_connect_object (self->runner, "changed", G_CALLBACK (refresh), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "best", G_CALLBACK (on_best_reported), self, G_CONNECT_SWAPPED);
  sf_runner_set_study (self->runner, &sf_readout_study);
}

SfRunner *
sf_healing_bar_get_runner (SfHealingBar *self)
{
  return self->runner;
}

static void
sf_healing_bar_dispose (GObject *object)
{
  SfHealingBar *self = SF_HEALING_BAR (object);

  if (self->runner)
    g_signal_handlers_disconnect_by_data (self->slider, self);
  g_clear_handle_id (&self->stale_timeout, g_source_remove);
  g_clear_pointer (&self->last_result, sf_result_unref);
  g_clear_pointer (&self->reported_for, g_free);
  g_clear_object (&self->runner);
  g_clear_object (&self->session);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_healing_bar_parent_class)->dispose (object);
}

static void
sf_healing_bar_class_init (SfHealingBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_healing_bar_dispose;
  g_type_ensure (SF_TYPE_READOUTS);
  g_type_ensure (SF_TYPE_SLIDER);
  gtk_widget_class_set_css_name (widget_class, "healingbar");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("healing-bar"));
  gtk_widget_class_bind_template_child (widget_class, SfHealingBar, slider);
  gtk_widget_class_bind_template_child (widget_class, SfHealingBar, use_best);
  gtk_widget_class_bind_template_child (widget_class, SfHealingBar, readouts);
  gtk_widget_class_bind_template_callback (widget_class, on_range_chosen);
  gtk_widget_class_bind_template_callback (widget_class, set_tskip);
  gtk_widget_class_bind_template_callback (widget_class, on_use_best);
}

static void
sf_healing_bar_init (SfHealingBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  sf_slider_set_label (self->slider, "tskip", _ ("Healing time <i>t</i><sub>skip</sub>"),
                       _ ("the healing time"));
  sf_slider_use_one_line (self->slider);
  sf_slider_play_as_time (self->slider);
  g_object_set (sf_slider_get_label (self->slider), "ellipsize", PANGO_ELLIPSIZE_NONE,
                "max-width-chars", -1, NULL);
}
