#include "studies/pin.h"

#include "base/names.h"
#include "base/number.h"
#include "studies/panels.h"

/* More would not fit into a line of the legend. */
#define MOST_DIFFERENCES 4

/* Thinner lines are a figure's background, and a portrait has more of that. */
#define LEAST_WIDTH 1
#define LEAST_PORTRAIT_WIDTH 2

/* Neighbours differ in shade and width as well as in dash, since a figure may need its dashes to
 * tell its own curves apart. */
static const SfStyle styles[SF_MOST_PINS] = {
  { SF_COLOUR_FAINT, 2.2, SF_DASH_SOLID, SF_MARKER_NONE },
  { SF_COLOUR_MUTED, 1.0, SF_DASH_DASH_DOT, SF_MARKER_NONE },
  { SF_COLOUR_MUTED, 1.9, SF_DASH_DOTTED, SF_MARKER_NONE },
  { SF_COLOUR_FAINT, 1.4, SF_DASH_LONG, SF_MARKER_NONE },
  { SF_COLOUR_FAINT, 4.0, SF_DASH_DASHED, SF_MARKER_NONE },
  { SF_COLOUR_MUTED, 0.5, SF_DASH_SOLID, SF_MARKER_NONE },
};

SfPin *
sf_pin_new (guint number, SfDocument *document, SfFigure *figure)
{
  g_return_val_if_fail (number >= 1 && number <= SF_MOST_PINS, NULL);

  SfPin *self = g_atomic_rc_box_new (SfPin);

  *self = (SfPin){ number, sf_document_ref (document), sf_figure_ref (figure) };
  return self;
}

SfPin *
sf_pin_compute (const SfStudy *study, const SfPinnedText *pinned, SfCache *cache,
                GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) failure = NULL;
  g_autoptr (SfDocument) document = sf_document_new (pinned->text, cancellable, &failure);

  if (document) {
    SfRequest request = { .document = document,
                          .settings = sf_panels_get_settings (document, study, pinned->panel),
                          .cache = cache,
                          .wants_figure = TRUE,
                          .cancellable = cancellable };
    g_autoptr (SfResult) result = sf_study_run (study, &request);

    if (result->figure && !sf_error_is_cancelled (result->error))
      return sf_pin_new (pinned->number, document, result->figure);
    failure = g_steal_pointer (&result->error);
  }
  if (sf_error_is_cancelled (failure))
    sf_fail_with (error, failure);
  else
    sf_fail (error, SF_ERROR_INPUT, _ ("Pin %u cannot be drawn, so remove it. %s"), pinned->number,
             failure ? failure->message : _ ("This study has no figure. Write it as CSV."));
  return NULL;
}

SfPin *
sf_pin_ref (SfPin *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
pin_clear (gpointer data)
{
  SfPin *self = data;

  sf_document_unref (self->document);
  sf_figure_unref (self->figure);
}

void
sf_pin_unref (SfPin *self)
{
  g_atomic_rc_box_release_full (self, pin_clear);
}

GHashTable *
sf_pin_table_new (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) sf_pin_unref);
}

static char *
make_key (const SfPinnedText *pinned)
{
  return g_strdup_printf ("%s %u\n%s", pinned->panel, pinned->number, pinned->text);
}

void
sf_pin_table_take (GHashTable *table, const SfPinnedText *pinned, SfPin *pin)
{
  g_hash_table_insert (table, make_key (pinned), pin);
}

SfPin *
sf_pin_table_find (GHashTable *table, const SfPinnedText *pinned)
{
  g_autofree char *key = make_key (pinned);

  return g_hash_table_lookup (table, key);
}

static char *
describe_run (const SfStudy *study, const SfDocument *document)
{
  /* No panel has this name, so there is no zoom. */
  return sf_panels_describe_run (document, study, sf_panels_get_settings (document, study, ""));
}

gboolean
sf_pin_is_of (const SfPin *self, const SfStudy *study, const SfDocument *document)
{
  g_autofree char *then = describe_run (study, self->document),
                  *now = describe_run (study, document);

  return g_str_equal (then, now);
}

gboolean
sf_pin_fits (const SfPin *self, const SfFigure *figure)
{
  return !figure->scene && g_str_equal (figure->x.label, self->figure->x.label) &&
         g_str_equal (figure->y.label, self->figure->y.label);
}

/* One document among those that are compared. */
typedef struct {
  const SfDocument *own;
  const SfDocument *present;
  const GPtrArray *pins;
  GPtrArray *list;
} Comparison;

static const SfDocument *
get_other (const Comparison *self, guint index)
{
  return index < self->pins->len ? ((const SfPin *) self->pins->pdata[index])->document
                                 : self->present;
}

static void
add_value (Comparison *self, const char *symbol, double value)
{
  g_ptr_array_add (self->list,
                   g_strdup_printf ("%s = %s%s", symbol, value < 0 ? "−" : "",
                                    isinf (value) ? "∞" : sf_number_exact (fabs (value)).text));
}

static void
compare_values (Comparison *self, const SfQuantities *quantities)
{
  for (guint i = 0; i < quantities->n; i++)
    for (guint k = 0; k <= self->pins->len; k++) {
      double other;

      if (!sf_model_get_value (get_other (self, k)->model, quantities->names[i], &other, NULL) ||
          other == quantities->values[i])
        continue;

      g_autofree char *symbol = sf_name_markup (quantities->names[i]);

      add_value (self, symbol, quantities->values[i]);
      break;
    }
}

static double
get_setting (const SfDocument *document, const SfSettingKey *key)
{
  return key->has_slider ? G_STRUCT_MEMBER (double, &document->settings, key->offset)
                         : G_STRUCT_MEMBER (int, &document->settings, key->offset);
}

static void
compare_setting (Comparison *self, const SfSettingKey *key)
{
  double own = get_setting (self->own, key);
  gboolean differs = FALSE;

  for (guint k = 0; k <= self->pins->len; k++)
    differs |= get_setting (get_other (self, k), key) != own;
  if (!differs)
    return;
  if (key->has_slider) {
    add_value (self, key->symbol ? key->symbol : "<i>t</i><sub>skip</sub>", own);
    return;
  }

  g_auto (GStrv) words = g_strsplit (key->placeholder, "|", -1);

  g_ptr_array_add (self->list, g_strdup_printf ("%s = %s", key->name, words[(int) own]));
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

/* Empty if nothing that can be named differs. */
static char *
list_differences (const SfDocument *own, const GPtrArray *pins, const SfStudy *study,
                  const SfDocument *present)
{
  g_autoptr (GPtrArray) list = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  Comparison comparison = { own, present, pins, list };

  compare_values (&comparison, &own->model->coords);
  compare_values (&comparison, &own->model->parameters);
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    if ((key->has_slider || sf_setting_is_choice (key)) &&
        !(study->ignores_tskip && g_str_equal (key->name, "tskip")))
      compare_setting (&comparison, key);
  compare_formulas (list, own->model, present->model);
  if (list->len > MOST_DIFFERENCES) {
    g_ptr_array_set_size (list, MOST_DIFFERENCES - 1);
    g_ptr_array_add (list, g_strdup ("…"));
  }
  return list->len > 0 ? g_strjoinv (", ", (char **) list->pdata) : g_strdup ("");
}

char *
sf_pin_describe (const SfPin *self, const GPtrArray *pins, const SfStudy *study,
                 const SfDocument *document)
{
  g_autofree char *differences = list_differences (self->document, pins, study, document);

  return *differences ? g_steal_pointer (&differences)
                      : g_strdup_printf (_ ("pin %u"), self->number);
}

static gboolean
is_pinned (const SfFigure *figure, const SfSeries *series)
{
  return series->kind == SF_SERIES_LINE && !series->is_guide && series->points->len > 0 &&
         series->style.width >= (figure->is_portrait ? LEAST_PORTRAIT_WIDTH : LEAST_WIDTH);
}

/* As a dashed branch is unstable. */
static gboolean
needs_its_dashes (const SfFigure *figure)
{
  for (guint k = 0; k < figure->series->len; k++) {
    const SfSeries *series = figure->series->pdata[k];

    if (is_pinned (figure, series) && series->style.dash != SF_DASH_SOLID)
      return TRUE;
  }
  return FALSE;
}

static gboolean
has_series (const SfFigure *figure, const char *name)
{
  for (guint k = 0; k < figure->series->len; k++)
    if (((const SfSeries *) figure->series->pdata[k])->name == name)
      return TRUE;
  return FALSE;
}

/* A layer that has been switched off since is left out too. They lie behind the figure's own. */
static void
add_curves (const SfPin *self, const char *name, gboolean keeps_dashes, const SfDocument *document,
            SfFigure *figure)
{
  gboolean has_other_layers = !g_str_equal (document->settings.hide, self->document->settings.hide);

  for (guint k = 0; k < self->figure->series->len; k++) {
    const SfSeries *series = self->figure->series->pdata[k];
    SfStyle style = styles[self->number - 1];

    if (!is_pinned (self->figure, series) ||
        (has_other_layers && !has_series (figure, series->name)))
      continue;
    style.marker = series->style.marker;
    if (keeps_dashes)
      style.dash = series->style.dash;
    g_array_append_vals (sf_figure_add (figure, SF_SERIES_LINE, style, name, NULL)->points,
                         series->points->data, series->points->len);
    g_ptr_array_insert (figure->series, 0,
                        g_ptr_array_steal_index (figure->series, figure->series->len - 1));
  }
}

void
sf_pins_draw (const GPtrArray *pins, const SfStudy *study, const SfDocument *document,
              SfFigure *figure)
{
  g_autoptr (GPtrArray) fitting = g_ptr_array_new ();
  gboolean keeps_dashes = FALSE;

  for (guint i = 0; i < pins->len; i++)
    if (sf_pin_fits (pins->pdata[i], figure)) {
      g_ptr_array_add (fitting, pins->pdata[i]);
      keeps_dashes |= needs_its_dashes (((const SfPin *) pins->pdata[i])->figure);
    }
  for (guint i = 0; i < fitting->len; i++) {
    const SfPin *pin = fitting->pdata[i];
    g_autofree char *name = g_strdup_printf ("pin%u", pin->number);
    g_autofree char *label = sf_pin_describe (pin, fitting, study, document);
    SfStyle style = styles[pin->number - 1];

    if (keeps_dashes)
      style.dash = SF_DASH_SOLID;
    add_curves (pin, name, keeps_dashes, document, figure);
    sf_figure_add_key (figure, style, name, label);
  }

  g_autofree char *differences = list_differences (document, fitting, study, document);
  g_autofree char *remark = g_strdup_printf (_ ("other curves: %s"), differences);

  if (*differences)
    sf_figure_add_key (figure, (SfStyle){ 0 }, "unpinned", remark);
}
