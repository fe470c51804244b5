#include "studies/pin.h"

#include "base/names.h"
#include "base/number.h"
#include "studies/study.h"

#define MOST_DIFFERENCES 4

/* There is room for the present value of the first difference only. */
static void
add_value (GPtrArray *list, const char *markup, double then, double now)
{
  g_ptr_array_add (list,
                   list->len > 0
                       ? g_strdup_printf ("%s = %s", markup, sf_number_exact (then).text)
                       : g_strdup_printf (_ ("%s = %s (now %s)"), markup,
                                          sf_number_exact (then).text, sf_number_exact (now).text));
}

static void
compare_values (GPtrArray *list, const SfQuantities *then, const SfModel *now)
{
  for (guint i = 0; i < then->n; i++) {
    g_autofree char *name = sf_name_markup (then->names[i]);
    double value;

    if (sf_model_get_value (now, then->names[i], &value, NULL) && value != then->values[i])
      add_value (list, name, then->values[i], value);
  }
}

static void
compare_formulas (GPtrArray *list, const SfModel *then, const SfModel *now)
{
  const SfFormulas *pairs[][2] = { { then->forced, now->forced },
                                   { then->lifting, now->lifting },
                                   { then->restriction, now->restriction } };
  const char *names[] = { _ ("other equations"), _ ("another lifting"), _ ("another restriction") };

  for (gsize k = 0; k < G_N_ELEMENTS (pairs); k++)
    if (pairs[k][0] && pairs[k][1] &&
        sf_formulas_hash_form (pairs[k][0]) != sf_formulas_hash_form (pairs[k][1]))
      g_ptr_array_add (list, g_strdup (names[k]));
}

static char *
describe (const SfDocument *then, const SfDocument *now)
{
  g_autoptr (GPtrArray) list = g_ptr_array_new_with_free_func (g_free);

  compare_values (list, &then->model->coords, now->model);
  compare_values (list, &then->model->parameters, now->model);
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    if (key->has_slider && G_STRUCT_MEMBER (double, &then->settings, key->offset) !=
                               G_STRUCT_MEMBER (double, &now->settings, key->offset))
      add_value (list, key->symbol ? key->symbol : "<i>t</i><sub>skip</sub>",
                 G_STRUCT_MEMBER (double, &then->settings, key->offset),
                 G_STRUCT_MEMBER (double, &now->settings, key->offset));
    else if (key->symbol && sf_setting_is_choice (key) &&
             G_STRUCT_MEMBER (int, &then->settings, key->offset) !=
                 G_STRUCT_MEMBER (int, &now->settings, key->offset)) {
      g_auto (GStrv) words = g_strsplit (key->placeholder, "|", -1);

      g_ptr_array_add (
          list, g_strdup_printf ("%s = %s", key->name,
                                 words[G_STRUCT_MEMBER (int, &then->settings, key->offset)]));
    }
  compare_formulas (list, then->model, now->model);
  if (list->len == 0)
    return g_strdup (g_str_equal (then->text, now->text) ? _ ("pinned")
                                                         : _ ("pinned: other changes"));
  if (list->len > MOST_DIFFERENCES) {
    g_ptr_array_set_size (list, MOST_DIFFERENCES - 1);
    g_ptr_array_add (list, g_strdup ("…"));
  }
  g_ptr_array_add (list, NULL);

  g_autofree char *joined = g_strjoinv (", ", (char **) list->pdata);

  return g_strdup_printf (_ ("pinned: %s"), joined);
}

SfPin
sf_pin_copy (SfPin pin)
{
  return pin.figure && pin.document
             ? (SfPin){ sf_figure_ref (pin.figure), sf_document_ref (pin.document) }
             : (SfPin){ 0 };
}

void
sf_pin_clear (SfPin *self)
{
  g_clear_pointer (&self->figure, sf_figure_unref);
  g_clear_pointer (&self->document, sf_document_unref);
}

SfFigure *
sf_pin_compare (const SfPin *self, SfFigure *figure, const SfDocument *document)
{
  const SfFigure *pinned = self->figure;

  if (!pinned || !document || figure->scene || !g_str_equal (figure->x.label, pinned->x.label) ||
      !g_str_equal (figure->y.label, pinned->y.label))
    return sf_figure_ref (figure);

  SfFigure *both = sf_figure_copy (figure);
  g_autofree char *label = describe (self->document, document);
  guint own = both->series->len;

  sf_figure_add_key (both, SF_STYLE (FAINT, 2, SOLID, NONE), "pinned", label);
  for (guint k = 0; k < pinned->series->len; k++) {
    const SfSeries *series = pinned->series->pdata[k];
    SfStyle style = { SF_COLOUR_FAINT, fmin (series->style.width, 2), series->style.dash,
                      series->style.marker };

    /* A portrait's thin lines are its background. */
    if (series->kind == SF_SERIES_LINE && !series->is_guide &&
        series->style.width >= (pinned->is_portrait ? 2 : 1))
      g_array_append_vals (sf_figure_add (both, SF_SERIES_LINE, style, "pinned", NULL)->points,
                           series->points->data, series->points->len);
  }

  /* They lie behind the figure's own. */
  for (guint k = own; k < both->series->len; k++)
    g_ptr_array_insert (both->series, (int) (k - own), g_ptr_array_steal_index (both->series, k));
  return both;
}
