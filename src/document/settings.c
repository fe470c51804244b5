#include "document/settings.h"

#include "base/names.h"
#include "base/number.h"
#include "document/zoom.h"

static gboolean
parse_number (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  double value;

  if (!sf_number_parse (text, &value, error))
    return FALSE;
  if (value < key->least)
    return sf_fail (error, SF_ERROR_INPUT, _ ("%s must be at least %g."), key->name, key->least);
  if (value > key->most)
    return sf_fail (error, SF_ERROR_INPUT, _ ("%s must be at most %g."), key->name, key->most);
  *(double *) field = value;
  return TRUE;
}

static gboolean
parse_whole (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  double value = 0;

  if (!parse_number (key, text, &value, error))
    return FALSE;
  if (value != floor (value))
    return sf_fail (error, SF_ERROR_INPUT, _ ("%s must be a whole number."), key->name);
  *(double *) field = value;
  return TRUE;
}

static gboolean
parse_tskip (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  if (g_ascii_strcasecmp (text, "exact") != 0)
    return parse_number (key, text, field, error);
  *(double *) field = INFINITY;
  return TRUE;
}

static gboolean
parse_start (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  if (g_ascii_strcasecmp (text, "auto") != 0)
    return parse_number (key, text, field, error);
  *(double *) field = NAN;
  return TRUE;
}

static gboolean
parse_choice (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  int index = sf_choice_parse (key->name, key->placeholder, text, error);

  if (index >= 0)
    *(int *) field = index;
  return index >= 0;
}

static gboolean
parse_text (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  *(const char **) field = g_intern_string (text);
  return TRUE;
}

static gboolean
parse_range (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  if (g_ascii_strcasecmp (text, "auto") != 0)
    return sf_range_parse (text, field, error);
  *(SfRange *) field = (SfRange){ 0 };
  return TRUE;
}

static gboolean
parse_bounds (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  if (g_ascii_strcasecmp (text, "auto") != 0)
    return sf_bounds_parse (text, field, error);
  *(SfRange *) field = (SfRange){ -INFINITY, INFINITY };
  return TRUE;
}

static gboolean
parse_sweep (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  if (g_ascii_strcasecmp (text, "auto") != 0)
    return sf_sweep_parse (text, field, error);
  *(SfSweep *) field = (SfSweep){ 0 };
  return TRUE;
}

static gboolean
parse_zooms (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  g_auto (GStrv) panels = g_strsplit (text, ";", -1);
  SfZoom zoom;

  for (guint k = 0; panels[k]; k++)
    if (!sf_zoom_parse (text, k, &zoom, error))
      return FALSE;
  return parse_text (key, text, field, error);
}

#define FIELD(name) G_STRUCT_OFFSET (SfSettings, name)

/* From the fewest seeds that give a useful standard error to what a cluster runs in seconds. */
#define SEED_DECADES ((SfRange){ 10, 1e4 })

static char stepper_words[256] = "auto";

void
sf_settings_declare_stepper (const char *name)
{
  g_return_if_fail (strlen (stepper_words) + 1 + strlen (name) < sizeof stepper_words);

  g_strlcat (stepper_words, "|", sizeof stepper_words);
  g_strlcat (stepper_words, name, sizeof stepper_words);
}

gboolean
sf_setting_is_choice (const SfSettingKey *key)
{
  return key->parse == parse_choice;
}

const SfSettingKey sf_setting_keys[] = {
  { .name = "tskip",
    .placeholder = "T|exact",
    .help = N_ ("the healing time"),
    .offset = FIELD (tskip),
    .parse = parse_tskip,
    .least = 0,
    .most = SF_LARGEST_SETTING,
    .has_slider = TRUE },
  { .name = "delta",
    .placeholder = "T",
    .help = N_ ("the length δ of the macroscopic step"),
    .offset = FIELD (delta),
    .parse = parse_number,
    .least = -SF_LARGEST_SETTING,
    .most = SF_LARGEST_SETTING,
    .has_slider = TRUE,
    .symbol = "<i>δ</i>" },
  { .name = "sweep",
    .placeholder = "FIRST:LAST:STEP",
    .help = N_ ("the healing times of a sweep"),
    .offset = FIELD (sweep),
    .parse = parse_sweep },
  { .name = "time",
    .placeholder = "T",
    .help = N_ ("where a trajectory or the map ends"),
    .offset = FIELD (time),
    .parse = parse_number,
    .least = 0,
    .most = SF_LARGEST_SETTING },
  { .name = "start",
    .placeholder = "T|auto",
    .help = N_ ("the value of t at which runs from the lifting begin"),
    .offset = FIELD (start),
    .parse = parse_start,
    .least = -SF_LARGEST_SETTING,
    .most = SF_LARGEST_SETTING },
  { .name = "rows",
    .placeholder = "N",
    .help = N_ ("how many equal steps a table takes"),
    .offset = FIELD (rows),
    .parse = parse_whole,
    .least = 1,
    .most = 1e6 },
  { .name = "method",
    .placeholder = "implicit|explicit|backward|constrained",
    .help = N_ ("the equation-free method"),
    .offset = FIELD (method),
    .parse = parse_choice },
  { .name = "order",
    .placeholder = "0|1|2|3",
    .help = N_ ("the order of constrained runs"),
    .offset = FIELD (order),
    .parse = parse_whole,
    .least = 0,
    .most = 3 },
  { .name = "leap",
    .placeholder = "T",
    .help = N_ ("the step of projective integration; 0 for a tenth of the time"),
    .offset = FIELD (leap),
    .parse = parse_number,
    .least = 0,
    .most = SF_LARGEST_SETTING },
  { .name = "parameter",
    .placeholder = "NAME",
    .help = N_ ("the parameter that a study varies"),
    .offset = FIELD (parameter),
    .parse = parse_text },
  { .name = "compare",
    .placeholder = "T,…",
    .help = N_ ("the healing times whose branches are overlaid"),
    .offset = FIELD (compare),
    .parse = parse_text },
  { .name = "stepper",
    .placeholder = stepper_words,
    .help = N_ ("how the microscopic model is run"),
    .offset = FIELD (stepper),
    .parse = parse_choice,
    .symbol = N_ ("Run with"),
    .scope = SF_SCOPE_SEVERAL_STEPPERS },
  { .name = "bounds",
    .placeholder = "A:B",
    .help = N_ ("the interval on which a density lives"),
    .offset = FIELD (bounds),
    .parse = parse_bounds },
  { .name = "boundary",
    .placeholder = "reflecting|periodic",
    .help = N_ ("what happens at those bounds"),
    .offset = FIELD (periodic),
    .parse = parse_choice },
  { .name = "perturbation",
    .placeholder = "Δ",
    .help = N_ ("the size of an error added to each evaluation"),
    .offset = FIELD (perturbation),
    .parse = parse_number,
    .least = 0,
    .most = 1e6,
    .has_slider = TRUE,
    .symbol = "Δ",
    .decades = { 1e-14, 0.1 },
    .scope = SF_SCOPE_UNSAMPLED },
  { .name = "particles",
    .placeholder = "N",
    .help = N_ ("the number of particles, or of a random simulator’s seeds"),
    .offset = FIELD (particles),
    .parse = parse_whole,
    .least = 2,
    .most = 1e11,
    .has_slider = TRUE,
    .symbol = "<i>N</i>",
    .decades = { 1e3, 1e8 },
    .scope = SF_SCOPE_OWN_STEPPER },
  { .name = "step",
    .placeholder = "H",
    .help = N_ ("the time step of the particles"),
    .offset = FIELD (step),
    .parse = parse_number,
    .least = 1e-100,
    .most = SF_LARGEST_SETTING,
    .has_slider = TRUE,
    .symbol = "<i>h</i>",
    .decades = { 1e-4, 0.1 },
    .scope = SF_SCOPE_OWN_STEPPER },
  { .name = "scheme",
    .placeholder = "euler|tamed",
    .help = N_ ("how particles take a step"),
    .offset = FIELD (tamed),
    .parse = parse_choice,
    .symbol = N_ ("Scheme"),
    .choices = N_ ("Euler-Maruyama|Tamed"),
    .scope = SF_SCOPE_OWN_STEPPER },
  { .name = "recipe",
    .placeholder = "common|paper",
    .help = N_ ("common random numbers, or the paper’s fresh noise and damping"),
    .offset = FIELD (follows_paper),
    .parse = parse_choice,
    .symbol = N_ ("Noise"),
    .choices = N_ ("Common to all runs|Fresh, as in the paper"),
    .scope = SF_SCOPE_OWN_STEPPER },
  { .name = "threads",
    .placeholder = "N",
    .help = N_ ("how many threads a study may use; 0 for all cores"),
    .offset = FIELD (threads),
    .parse = parse_whole,
    .least = 0,
    .most = 1024 },
  { .name = "seed",
    .placeholder = "N",
    .help = N_ ("chooses the random numbers"),
    .offset = FIELD (seed),
    .parse = parse_whole,
    .least = 0,
    .most = 9007199254740992.0 },
  { .name = "derivatives",
    .placeholder = "0|1|2",
    .help = N_ ("adds columns for the derivatives of Φ"),
    .offset = FIELD (derivatives),
    .parse = parse_whole,
    .least = 0,
    .most = 2 },
  { .name = "uncertainty",
    .placeholder = "no|yes",
    .help = N_ ("adds columns for the numerical uncertainty"),
    .offset = FIELD (uncertainty),
    .parse = parse_choice },
  { .name = "range",
    .placeholder = "A:B",
    .help = N_ ("the interval that a study covers"),
    .offset = FIELD (range),
    .parse = parse_range },
  { .name = "xaxis",
    .placeholder = "NAME",
    .help = N_ ("the variable across a portrait"),
    .offset = FIELD (xaxis),
    .parse = parse_text },
  { .name = "yaxis",
    .placeholder = "NAME",
    .help = N_ ("the variable up a portrait"),
    .offset = FIELD (yaxis),
    .parse = parse_text },
  { .name = "xrange",
    .placeholder = "A:B",
    .help = N_ ("the horizontal extent of a portrait"),
    .offset = FIELD (xrange),
    .parse = parse_range },
  { .name = "yrange",
    .placeholder = "A:B",
    .help = N_ ("the vertical extent of a portrait"),
    .offset = FIELD (yrange),
    .parse = parse_range },
  { .name = "zaxis",
    .placeholder = "NAME",
    .help = N_ ("the third variable of a view in space"),
    .offset = FIELD (zaxis),
    .parse = parse_text },
  { .name = "zrange",
    .placeholder = "A:B",
    .help = N_ ("its extent"),
    .offset = FIELD (zrange),
    .parse = parse_range },
  { .name = "azimuth",
    .placeholder = "DEGREES",
    .help = N_ ("how far that view is turned"),
    .offset = FIELD (azimuth),
    .parse = parse_number,
    .least = -360,
    .most = 360 },
  { .name = "elevation",
    .placeholder = "DEGREES",
    .help = N_ ("from how high it is seen"),
    .offset = FIELD (elevation),
    .parse = parse_number,
    .least = -90,
    .most = 90 },
  { .name = "xchart",
    .placeholder = "A:B",
    .help = N_ ("the horizontal extent of a figure over the coordinates"),
    .offset = FIELD (xchart),
    .parse = parse_range },
  { .name = "ychart",
    .placeholder = "A:B",
    .help = N_ ("its vertical extent"),
    .offset = FIELD (ychart),
    .parse = parse_range },
  { .name = "preset",
    .placeholder = "NAME",
    .help = N_ ("the named set of values to use"),
    .offset = FIELD (preset),
    .parse = parse_text },
  { .name = "show",
    .placeholder = "STUDY,…",
    .help = N_ ("the one or two studies that the window opens with"),
    .offset = FIELD (show),
    .parse = parse_text },
  { .name = "omit",
    .placeholder = "STUDY,…",
    .help = N_ ("the studies that the window does not offer"),
    .offset = FIELD (omit),
    .parse = parse_text },
  { .name = "zoom",
    .placeholder = "A:B,C:D;…",
    .help = N_ ("the part of each panel that is shown"),
    .offset = FIELD (zoom),
    .parse = parse_zooms },
  { .name = "present",
    .placeholder = "NAME,…",
    .help = N_ ("the sliders that stay in presentation mode"),
    .offset = FIELD (present),
    .parse = parse_text },
  { .name = "hide",
    .placeholder = "LAYER,…",
    .help = N_ ("layers to leave out of figures"),
    .offset = FIELD (hide),
    .parse = parse_text },
  { .name = "starts",
    .placeholder = "X,Y;…",
    .help = N_ ("points of a portrait where trajectories start"),
    .offset = FIELD (starts),
    .parse = parse_text },
  { 0 },
};

SfRange
sf_setting_get_decades (const SfSettingKey *key, gboolean has_simulator)
{
  return has_simulator && key->offset == FIELD (particles) ? SEED_DECADES : key->decades;
}

gboolean
sf_setting_is_whole (const SfSettingKey *key)
{
  return key->parse == parse_whole;
}

SfSettings
sf_settings_default (void)
{
  return (SfSettings){ .tskip = 1,
                       .delta = 1,
                       .time = 20,
                       .start = NAN,
                       .rows = 200,
                       .bounds = { -INFINITY, INFINITY },
                       .seed = 1,
                       .particles = 1e5,
                       .step = 0.01,
                       .xaxis = "",
                       .yaxis = "",
                       .parameter = "",
                       .compare = "",
                       .zaxis = "",
                       .azimuth = 35,
                       .elevation = 20,
                       .preset = "",
                       .show = "",
                       .omit = "",
                       .zoom = "",
                       .present = "",
                       .hide = "",
                       .starts = "" };
}

const SfSettingKey *
sf_setting_find (const char *name)
{
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    if (g_ascii_strcasecmp (key->name, name) == 0)
      return key;
  return NULL;
}

gboolean
sf_settings_set (SfSettings *self, const char *key, const char *value, GError **error)
{
  SfSuggestion suggestion = { .word = key };

  const SfSettingKey *found = sf_setting_find (key);

  if (found)
    return found->parse (found, value, G_STRUCT_MEMBER_P (self, found->offset), error);
  for (const SfSettingKey *entry = sf_setting_keys; entry->name; entry++)
    sf_suggestion_offer (&suggestion, entry->name);
  sf_fail (error, SF_ERROR_INPUT, _ ("There is no setting “%s”."), key);
  return sf_suggestion_append (&suggestion, error);
}

const char *
sf_settings_find_conflict (const SfSettings *self)
{
  return self->periodic && !isfinite (self->bounds.high - self->bounds.low)
             ? _ ("A periodic boundary needs two finite bounds, such as: bounds = -pi:pi")
             : NULL;
}

char *
sf_settings_describe (const SfSettings *self)
{
  GString *text = g_string_new (NULL);

  for (const SfSettingKey *key = sf_setting_keys; key->name; key++) {
    const void *field = G_STRUCT_MEMBER_P (self, key->offset);

    if (key->parse == parse_text || key->parse == parse_zooms)
      g_string_append_printf (text, "\n%s", *(const char *const *) field);
    else if (key->parse == parse_choice)
      g_string_append_printf (text, "\n%d", *(const int *) field);
    else if (key->parse == parse_range || key->parse == parse_bounds)
      g_string_append_printf (text, "\n%a %a", ((const SfRange *) field)->low,
                              ((const SfRange *) field)->high);
    else if (key->parse == parse_sweep)
      g_string_append_printf (text, "\n%a %a %u", ((const SfSweep *) field)->first,
                              ((const SfSweep *) field)->step, ((const SfSweep *) field)->count);
    else
      g_string_append_printf (text, "\n%a", *(const double *) field);
  }
  return g_string_free (text, FALSE);
}
