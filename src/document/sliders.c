#include "document/sliders.h"

#include "base/names.h"
#include "base/number.h"
#include "document/edit.h"

/* A positive value below this is taken for a small parameter, and its slider spans decades. */
#define SMALL_PARAMETER 0.05

/* Each takes a search through all names, and no one reads more. */
#define MOST_WARNINGS 100

/* A sweep that has no points yet gets about as many steps as one without a step. */
#define USUAL_SWEEP_STEPS 60

/* A step divides a length if it leaves no more of it than a few roundings do. */
#define STEP_TOLERANCE (16 * DBL_EPSILON)

void
sf_sliders_read_model (SfDocument *self)
{
  for (guint i = 0; i < self->model->parameters.n; i++) {
    SfSliderRange slider = { self->model->parameter_ranges[i], FALSE };

    if (slider.range.low < slider.range.high && isfinite (slider.range.high - slider.range.low))
      g_hash_table_insert (self->sliders, sf_name_fold (self->model->parameters.names[i], -1),
                           g_memdup2 (&slider, sizeof slider));
  }
}

/* It is no error, since the model may be about to get the name back. */
static void
warn_of_unknown_name (SfDocument *self, const SfEntry *entry)
{
  const SfQuantities *lists[] = { &self->model->coords, &self->model->parameters };
  const SfSettingKey *setting = sf_setting_find (entry->key);
  SfSuggestion suggestion = { .word = entry->key };
  GError *warning = NULL;
  double value;

  if ((setting && setting->has_slider) || self->warnings->len >= MOST_WARNINGS ||
      sf_model_get_value (self->model, entry->key, &value, NULL))
    return;
  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++)
    for (guint i = 0; i < lists[k]->n; i++)
      sf_suggestion_offer (&suggestion, lists[k]->names[i]);
  for (setting = sf_setting_keys; setting->name; setting++)
    if (setting->has_slider)
      sf_suggestion_offer (&suggestion, setting->name);
  sf_fail_at (&warning, entry->key_span, _ ("There is no slider “%s”, so its range is not used."),
              entry->key);
  sf_suggestion_append (&suggestion, &warning);
  sf_error_add_fix (&warning, (SfFix){ .label = _ ("Remove the Range"),
                                       .span = { entry->key_span.line, 1, G_MAXINT },
                                       .text = "" });
  g_ptr_array_add (self->warnings, warning);
}

gboolean
sf_sliders_read_entry (SfDocument *self, const SfEntry *entry, GError **error)
{
  g_autofree char *text = g_ascii_strdown (entry->value, -1);
  SfSliderRange slider = { .logarithmic = g_str_has_suffix (text, "log") };

  if (slider.logarithmic)
    text[strlen (text) - 3] = '\0';
  if (!sf_range_parse (text, &slider.range, error))
    return FALSE;
  if (slider.logarithmic && slider.range.low <= 0)
    return sf_fail (error, SF_ERROR_INPUT, _ ("A logarithmic slider needs a positive range."));
  warn_of_unknown_name (self, entry);
  g_hash_table_insert (self->sliders, sf_name_fold (entry->key, -1),
                       g_memdup2 (&slider, sizeof slider));
  return TRUE;
}

static SfSliderRange
suggest_slider (double value)
{
  double extent = sf_nice_step (CLAMP (2 * fabs (value), 1e-100, 1e100));

  if (value == 0)
    return (SfSliderRange){ { -1, 1 }, FALSE };
  if (value > 0 && value < SMALL_PARAMETER)
    return (SfSliderRange){
      { sf_round_to_digits (extent / 200, 2), sf_round_to_digits (extent * 10, 2) }, TRUE
    };
  return (SfSliderRange){ { value > 0 ? 0 : -extent, extent }, FALSE };
}

/* A round number that lies a tenth or two of the way from a pole toward the value. */
static double
keep_clear (double pole, double value)
{
  double step = sf_nice_step (fabs (value - pole) / 10);

  return step > 0 ? sf_round_to_step (pole + copysign (step, value - pole), step) : value;
}

/* Only for those parameters whose suggested range would hold a pole. */
void
sf_sliders_narrow (SfDocument *self)
{
  const SfQuantities *parameters = &self->model->parameters;
  g_autofree SfRange *domains = g_new (SfRange, parameters->n + 1);

  for (guint i = 0; i < parameters->n; i++)
    domains[i] = suggest_slider (parameters->values[i]).range;
  sf_model_narrow_to_domains (self->model, domains);
  for (guint i = 0; i < parameters->n; i++) {
    SfSliderRange suggested = suggest_slider (parameters->values[i]), slider = suggested;

    if (domains[i].low > slider.range.low)
      slider.range.low = keep_clear (domains[i].low, parameters->values[i]);
    if (domains[i].high < slider.range.high)
      slider.range.high = keep_clear (domains[i].high, parameters->values[i]);
    if (sf_range_is_set (slider.range) &&
        slider.range.high - slider.range.low < suggested.range.high - suggested.range.low)
      g_hash_table_insert (self->narrowed_sliders, sf_name_fold (parameters->names[i], -1),
                           g_memdup2 (&slider, sizeof slider));
  }
}

SfSliderRange
sf_document_get_slider (const SfDocument *self, const char *name, double value)
{
  g_autofree char *key = sf_name_fold (name, -1);
  const SfSliderRange *slider = g_hash_table_lookup (self->sliders, key);

  if (!slider)
    slider = g_hash_table_lookup (self->narrowed_sliders, key);
  return slider ? *slider : suggest_slider (value);
}

SfSliderRange
sf_document_get_given_slider (const SfDocument *self, const char *name)
{
  g_autofree char *key = sf_name_fold (name, -1);
  const SfSliderRange *slider = g_hash_table_lookup (self->sliders, key);

  return slider ? *slider : (SfSliderRange){ 0 };
}

char *
sf_sliders_write_range (const char *text, const char *name, SfSliderRange slider)
{
  if (!sf_range_is_set (slider.range))
    return sf_edit_remove_entry (text, SF_SECTION_SLIDERS, name);

  g_autofree char *range = sf_range_format (slider.range);
  g_autofree char *value = g_strconcat (range, slider.logarithmic ? " log" : "", NULL);

  return sf_edit_set_entry (text, SF_SECTION_SLIDERS, name, value);
}

/* A step of two digits at most that goes into `length` about `steps` times, if there is one. */
static double
choose_sweep_step (double length, guint steps, gboolean is_whole)
{
  for (guint away = 0; away <= steps / 2; away++)
    for (int side = -1; side <= 1; side += 2) {
      double count = steps + side * (double) away;
      double step = sf_round_to_digits (length / count, 2);

      if (fabs (step * count - length) <= STEP_TOLERANCE * length && count < SF_MAX_SWEEP_POINTS &&
          (!is_whole || step == floor (step)))
        return step;
    }
  return is_whole ? ceil (length / steps) : length / steps;
}

char *
sf_sliders_write_sweep (const char *text, SfRange range, guint points, gboolean is_discrete)
{
  if (!sf_range_is_set (range))
    return sf_edit_remove_entry (text, SF_SECTION_STUDY, "sweep");
  if (is_discrete)
    range = (SfRange){ floor (range.low), ceil (range.high) };

  double step = choose_sweep_step (range.high - range.low,
                                   points > 1 ? points - 1 : USUAL_SWEEP_STEPS, is_discrete);
  g_autofree char *ends = sf_range_format (range);
  g_autofree char *value = g_strconcat (ends, ":", sf_number_exact (step).text, NULL);

  return sf_edit_set_entry (text, SF_SECTION_STUDY, "sweep", value);
}
