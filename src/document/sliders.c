#include "document/sliders.h"

#include "base/names.h"
#include "base/number.h"

/* A positive value below this is taken for a small parameter, and its slider spans decades. */
#define SMALL_PARAMETER 0.05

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

/* A range for a name that the model no longer has is kept: it does no harm, and it may be wanted
 * again. */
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
