#include "app/document/start-values.h"

#include "base/names.h"
#include "base/number.h"
#include "document/edit.h"

typedef struct {
  double start;
  double last;
} Values;

typedef struct {
  Values now;
  GArray *retyped; /* Values before and after each retyping, for Undo and Redo; or NULL */
} Slider;

struct SfStartValues {
  GHashTable *sliders; /* key → Slider */
};

static void
slider_free (gpointer data)
{
  Slider *slider = data;

  g_clear_pointer (&slider->retyped, g_array_unref);
  g_free (slider);
}

SfStartValues *
sf_start_values_new (void)
{
  SfStartValues *self = g_new (SfStartValues, 1);

  self->sliders = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, slider_free);
  return self;
}

void
sf_start_values_free (SfStartValues *self)
{
  g_hash_table_unref (self->sliders);
  g_free (self);
}

/* Each named set of values has its own starts, and a parameter may be named like a setting. */
static char *
make_key (const SfDocument *document, const char *name, const SfSettingKey *setting)
{
  const char *preset = document->settings.preset;
  g_autofree char *key =
      setting ? g_strdup (name)
              : g_strconcat (sf_name_equal (preset, "none") ? "" : preset, "\n", name, NULL);

  return sf_name_fold (key, -1);
}

static Slider *
find_slider (const SfStartValues *self, const SfDocument *document, const char *name,
             const SfSettingKey *setting)
{
  g_autofree char *key = make_key (document, name, setting);

  return g_hash_table_lookup (self->sliders, key);
}

static const Values *
find_retyped (const Slider *slider, double value)
{
  for (guint k = slider->retyped ? slider->retyped->len : 0; k-- > 0;)
    if (g_array_index (slider->retyped, Values, k).last == value)
      return &g_array_index (slider->retyped, Values, k);
  return NULL;
}

static void
follow_slider (Slider *slider, double value, gboolean was_typed)
{
  if (value == slider->now.last)
    return;
  if (was_typed) {
    if (!slider->retyped)
      slider->retyped = g_array_new (FALSE, FALSE, sizeof (Values));
    g_array_append_val (slider->retyped, slider->now);
    slider->now = (Values){ value, value };
    g_array_append_val (slider->retyped, slider->now);
    return;
  }

  /* A step between two values that were retyped is an Undo or a Redo of that. */
  if (find_retyped (slider, slider->now.last) && find_retyped (slider, value))
    slider->now.start = find_retyped (slider, value)->start;
  slider->now.last = value;
}

static void
follow (SfStartValues *self, const SfDocument *document, const char *name,
        const SfSettingKey *setting, double value, gboolean was_typed)
{
  Slider *slider = find_slider (self, document, name, setting);

  if (slider)
    follow_slider (slider, value, was_typed);
  else
    g_hash_table_insert (self->sliders, make_key (document, name, setting),
                         g_memdup2 (&(Slider){ .now = { value, value } }, sizeof (Slider)));
}

static double
get_setting (const SfDocument *document, const SfSettingKey *key)
{
  return G_STRUCT_MEMBER (double, &document->settings, key->offset);
}

void
sf_start_values_follow (SfStartValues *self, const SfDocument *document, gboolean was_typed)
{
  const SfQuantities *lists[] = { &document->model->coords, &document->model->parameters };

  for (gsize k = 0; k < G_N_ELEMENTS (lists); k++)
    for (guint i = 0; i < lists[k]->n; i++)
      follow (self, document, lists[k]->names[i], NULL, lists[k]->values[i], was_typed);
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    if (key->has_slider)
      follow (self, document, key->name, key, get_setting (document, key), was_typed);
}

void
sf_start_values_note_move (SfStartValues *self, const SfDocument *document, const char *name,
                           const SfSettingKey *setting, double value)
{
  Slider *slider = find_slider (self, document, name, setting);

  if (slider)
    slider->now.last = value;
}

double
sf_start_values_get (const SfStartValues *self, const SfDocument *document, const char *name)
{
  const Slider *slider = find_slider (self, document, name, NULL);

  return slider ? slider->now.start : NAN;
}

/* As in `par b=2*a`, which no slider has written over, and which returns with a. */
static gboolean
is_formula (const char *text, const char *name)
{
  SfSections sections;
  const char *start, *end;
  double value;

  sf_sections_split (&sections, text, NULL);

  SfSource source = sf_sections_get_source (&sections);

  if (!sf_source_find_value (&source, name, &start, &end) || start == end)
    return FALSE;

  g_autofree char *declared = g_strndup (start, (gsize) (end - start));

  return !sf_number_parse (declared, &value, NULL);
}

static void
restore_quantities (const SfStartValues *self, const SfDocument *document,
                    const SfQuantities *quantities, char **text)
{
  for (guint i = 0; i < quantities->n; i++) {
    const Slider *slider = find_slider (self, document, quantities->names[i], NULL);

    if (slider->now.last == slider->now.start || is_formula (*text, quantities->names[i]))
      continue;

    g_autofree char *before = *text;

    *text = sf_edit_set_value (before, quantities->names[i], slider->now.start);
  }
}

char *
sf_start_values_restore (const SfStartValues *self, const SfDocument *document, const char *text)
{
  char *restored = g_strdup (text);

  restore_quantities (self, document, &document->model->parameters, &restored);
  restore_quantities (self, document, &document->model->coords, &restored);
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++) {
    const Slider *slider = find_slider (self, document, key->name, key);

    if (slider && slider->now.last != slider->now.start)
      sf_edit_change_setting (&restored, key->name,
                              isinf (slider->now.start) ? "exact"
                                                        : sf_number_exact (slider->now.start).text);
  }
  return restored;
}
