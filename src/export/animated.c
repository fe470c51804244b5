#include "export/animated.h"

#include "base/names.h"
#include "base/number.h"
#include "document/edit.h"
#include "studies/registry.h"

/* A frame's value has so many digits of its own, and more where the span is narrow. */
#define VALUE_DIGITS 6

/* An error that has fallen by this factor is below a pixel on a linear axis. */
#define VISIBLE_ERROR 1e-3

/* A slider's range is tried at so many values, in pictures of this width. Two of those differ if
 * this share of their pixels does, by more than a shift of a fraction of a pixel would explain. */
#define TRIALS 9
#define TRIAL_PIXELS 480
#define MOVED_SHARE 1e-3
#define CHANGED_LEVEL 48

double
sf_animated_get_value (const SfAnimated *self, guint index, guint count)
{
  SfRange span = self->span;
  double share = count > 1 ? (double) index / (count - 1) : 0;
  double value = self->logarithmic ? span.low * pow (span.high / span.low, share)
                                   : span.low + (span.high - span.low) * share;
  double narrowness = fmax (floor (log10 (fabs (span.high) / (span.high - span.low))), 0);

  if (self->setting && sf_setting_is_whole (self->setting))
    return round (value);
  /* Rounding would leave a residue in place of zero. */
  if (!self->logarithmic && fabs (value) < 4 * DBL_EPSILON * (span.high - span.low))
    return 0;
  return sf_round_to_digits (value, (int) fmin (VALUE_DIGITS + narrowness, DBL_DIG));
}

char *
sf_animated_write (const SfAnimated *self, const char *text, double value)
{
  return self->setting
             ? sf_edit_set_entry (text, SF_SECTION_STUDY, self->name, sf_number_exact (value).text)
             : sf_edit_set_value (text, self->name, value);
}

gboolean
sf_animated_compute (const SfAnimated *self, const char *text, double value,
                     SfExportContext *context, SfPanes *panes, GError **error)
{
  g_autofree char *changed = sf_animated_write (self, text, value);
  g_autoptr (GError) failure = NULL;
  g_autoptr (SfDocument) document = sf_document_new (changed, context->cancellable, &failure);

  if (document && sf_panes_compute (panes, document, context, &failure))
    return TRUE;
  g_set_error (error, failure->domain, failure->code,
               _ ("There is no frame at %s = %s, so leave that out of the range. %s"), self->name,
               sf_number_exact (value).text, failure->message);
  return FALSE;
}

static SfResult *
run_study (const SfStudy *study, const SfDocument *document, const SfExportContext *context)
{
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = context->cache,
                        .wants_figure = TRUE,
                        .cancellable = context->cancellable };

  return sf_study_run (study, &request);
}

static gboolean
find_sweep (SfRun *run, GError **error)
{
  SfSweep sweep;

  return sf_run_get_sweep (run, &sweep, error);
}

static gboolean
shows_small_errors (const SfPanes *panes)
{
  for (guint k = 0; k < panes->count; k++)
    if (panes->panes[k].figure->x.setting && panes->panes[k].figure->y.logarithmic)
      return TRUE;
  return FALSE;
}

/* The first healing time from which on the error of Φ cannot be seen; or NaN. */
static double
find_visible_end (const SfTable *table)
{
  double largest = 0, end = NAN;
  guint column;

  if (!g_ptr_array_find_with_equal_func (table->columns, "error0", g_str_equal, &column))
    return NAN;
  for (guint row = 0; row < sf_table_count_rows (table); row++) {
    double error = sf_table_get (table, row, column)->number;

    largest = fmax (largest, error);
    if (error >= VISIBLE_ERROR * largest)
      end = NAN;
    else if (isnan (end) && !isnan (error))
      end = sf_table_get (table, row, 0)->number;
  }
  return end;
}

/* Healing moves things until the error has reached its floor, or can no longer be seen. */
static gboolean
narrow_to_healing (SfAnimated *self, const SfDocument *document, SfExportContext *context,
                   GError **error)
{
  g_auto (SfPanes) panes = { 0 };

  if (!sf_panes_compute (&panes, document, context, error))
    return FALSE;

  g_autoptr (SfResult) curve = run_study (&sf_convergence_study, document, context);
  double end =
      fmin (curve->best_tskip, shows_small_errors (&panes) ? NAN : find_visible_end (curve->table));

  end = sf_round_up_to_digits (end, 2);
  if (end > self->span.low && end < self->span.high)
    self->span.high = end;
  return !g_cancellable_set_error_if_cancelled (context->cancellable, error);
}

static gboolean
look_different (cairo_surface_t *a, cairo_surface_t *b)
{
  const guint8 *first = cairo_image_surface_get_data (a),
               *second = cairo_image_surface_get_data (b);
  gsize size =
            (gsize) cairo_image_surface_get_stride (a) * (gsize) cairo_image_surface_get_height (a),
        changed = 0;

  for (gsize i = 0; i < size; i++)
    changed += ABS (first[i] - second[i]) > CHANGED_LEVEL;
  return (double) changed > MOVED_SHARE * (double) size;
}

static cairo_surface_t *
draw_trial (const SfAnimated *self, const char *text, guint index, const SfExport *options,
            SfExportContext *context, GError **error)
{
  g_auto (SfPanes) panes = { 0 };

  if (!sf_animated_compute (self, text, sf_animated_get_value (self, index, TRIALS), context,
                            &panes, error))
    return NULL;
  return sf_panes_draw_image (panes.panes, panes.count, options,
                              TRIAL_PIXELS / sf_export_get_inches (options).x, NULL);
}

/* To the longest stretch in which there are figures, without its ends if those stand still. */
static gboolean
narrow_to_motion (SfAnimated *self, const char *text, const SfExport *options,
                  SfExportContext *context, GError **error)
{
  g_autoptr (GError) failure = NULL;
  cairo_surface_t *last = NULL;
  gboolean has_picture = FALSE;
  int first_moved = -1, best_first = 0, best_last = 0;

  for (int k = 0; k < TRIALS; k++) {
    cairo_surface_t *picture =
        draw_trial (self, text, (guint) k, options, context, failure ? NULL : &failure);

    has_picture |= picture != NULL;
    if (!picture)
      first_moved = -1;
    else if (last && look_different (last, picture)) {
      if (first_moved < 0)
        first_moved = k - 1;
      if (k - first_moved > best_last - best_first) {
        best_first = first_moved;
        best_last = k;
      }
    }
    cairo_surface_destroy (last);
    last = picture;
  }
  cairo_surface_destroy (last);
  if (g_cancellable_set_error_if_cancelled (context->cancellable, error))
    return FALSE;
  if (!has_picture && failure)
    return sf_fail_with (error, failure);
  if (best_last == 0)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Nothing in this figure moves as %s goes from %g to %g. Animate something "
                       "else, or give a range."),
                    self->name, self->span.low, self->span.high);
  self->span = (SfRange){ sf_animated_get_value (self, (guint) best_first, TRIALS),
                          sf_animated_get_value (self, (guint) best_last, TRIALS) };
  return TRUE;
}

static gboolean
choose_healing_times (SfAnimated *self, const SfDocument *document, gboolean narrows,
                      SfExportContext *context, GError **error)
{
  g_autoptr (SfResult) times =
      run_study (&(SfStudy){ .needs = SF_NEEDS_LIFTING, .run = find_sweep }, document, context);

  if (times->error)
    return sf_fail_with (error, times->error);
  self->span = (SfRange){ times->sweep.first, sf_sweep_last (&times->sweep) };
  return !narrows || narrow_to_healing (self, document, context, error);
}

static gboolean
is_healing_time (const SfAnimated *self)
{
  return sf_name_equal (self->name, "tskip");
}

/* The model's own names come before those of settings. */
static gboolean
look_up (SfAnimated *self, const SfDocument *document, GError **error)
{
  const SfSettingKey *key = sf_setting_find (self->name);

  if (!is_healing_time (self) &&
      sf_model_get_value (document->model, self->name, &self->value, NULL))
    return TRUE;
  if (!key || !key->has_slider)
    return sf_model_get_value (document->model, self->name, &self->value, error);
  self->setting = key;
  self->value = G_STRUCT_MEMBER (double, &document->settings, key->offset);
  return TRUE;
}

gboolean
sf_animated_init (SfAnimated *self, const SfDocument *document, const SfExport *options,
                  SfExportContext *context, GError **error)
{
  gboolean narrows = options->format == SF_FORMAT_GIF;

  *self = (SfAnimated){ .name = options->animated, .span = options->span };
  if (!look_up (self, document, error))
    return FALSE;
  if (is_healing_time (self))
    return sf_range_is_set (self->span) ||
           choose_healing_times (self, document, narrows, context, error);

  SfSliderRange slider =
      self->setting && sf_range_is_set (self->setting->decades)
          ? (SfSliderRange){ .range = sf_setting_get_decades (self->setting,
                                                              document->model->simulator != NULL),
                             .logarithmic = TRUE }
          : sf_document_get_slider (document, self->name, self->value);

  if (sf_range_is_set (self->span)) {
    self->logarithmic = slider.logarithmic && self->span.low > 0;
    return TRUE;
  }
  self->span = slider.range;
  self->logarithmic = slider.logarithmic;
  return !narrows || narrow_to_motion (self, document->text, options, context, error);
}
