#include "document/settings.h"

#include "base/names.h"
#include "base/number.h"
#include "document/zoom.h"

#define LARGE 1e100

double
sf_sweep_at (const SfSweep *self, guint index)
{
  double value = self->first + index * self->step;
  double tidy = sf_round_to_digits (value, 14);

  return fabs (tidy - value) <= 4 * DBL_EPSILON * fabs (value) ? tidy : value;
}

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

int
sf_choice_parse (const char *name, const char *choices, const char *text, GError **error)
{
  g_auto (GStrv) words = g_strsplit (choices, "|", -1);

  for (int i = 0; words[i]; i++)
    if (g_ascii_strcasecmp (words[i], text) == 0)
      return i;

  g_autofree char *list = g_strjoinv (", ", words);

  sf_fail (error, SF_ERROR_INPUT, _ ("%s cannot be “%s”. The choices are: %s."), name, text, list);
  return -1;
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

/* Reads up to `most` numbers between colons. Returns their count, or 0 after an error. */
static guint
parse_parts (const char *text, guint least, guint most, const char *form, double *values,
             GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text, ":", -1);
  guint n = g_strv_length (parts);

  if (n < least || n > most)
    return (guint) sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), text, form);
  for (guint i = 0; i < n; i++) {
    if (!sf_number_parse (parts[i], &values[i], error))
      return 0;
    if (fabs (values[i]) > LARGE)
      return (guint) sf_fail (error, SF_ERROR_INPUT, _ ("This number is too large."));
  }
  return n;
}

char *
sf_range_format (SfRange range)
{
  return g_strconcat (sf_number_exact (range.low).text, ":", sf_number_exact (range.high).text,
                      NULL);
}

gboolean
sf_range_parse (const char *text, SfRange *range, GError **error)
{
  double values[2] = { 0 };

  if (!parse_parts (text, 2, 2, "A:B", values, error))
    return FALSE;
  if (values[0] == values[1])
    return sf_fail (error, SF_ERROR_INPUT, _ ("The range %s is empty."), text);
  *range = (SfRange){ fmin (values[0], values[1]), fmax (values[0], values[1]) };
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

/* A number, `inf`, or a multiple of pi, which a periodic model needs to the last digit. */
static gboolean
parse_bound (const char *text, double *value, GError **error)
{
  g_autofree char *word = g_ascii_strdown (text, -1);
  double sign = *g_strstrip (word) == '-' ? -1 : 1;
  const char *rest = word + (sign < 0);

  *value = sign * (g_str_equal (rest, "inf") ? INFINITY : G_PI);
  if (g_str_equal (rest, "inf") || g_str_equal (rest, "pi"))
    return TRUE;

  gboolean turns = g_str_has_suffix (word, "*pi");

  if (turns)
    word[strlen (word) - 3] = '\0';
  if (!sf_number_parse (word, value, error))
    return FALSE;
  *value *= turns ? G_PI : 1;
  return TRUE;
}

static gboolean
parse_bounds (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  g_auto (GStrv) parts =
      g_strsplit (g_ascii_strcasecmp (text, "auto") == 0 ? "-inf:inf" : text, ":", -1);
  SfRange bounds = { 0 };

  if (g_strv_length (parts) != 2)
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), text, "A:B");
  if (!parse_bound (parts[0], &bounds.low, error) || !parse_bound (parts[1], &bounds.high, error))
    return FALSE;
  if (!sf_range_is_set (bounds))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The range %s is empty."), text);
  *(SfRange *) field = bounds;
  return TRUE;
}

static gboolean
parse_sweep (const SfSettingKey *key, const char *text, gpointer field, GError **error)
{
  double values[3] = { 0 };

  if (g_ascii_strcasecmp (text, "auto") == 0) {
    *(SfSweep *) field = (SfSweep){ 0 };
    return TRUE;
  }

  guint n = parse_parts (text, 2, 3, key->placeholder, values, error);
  double length = values[1] - values[0], step = n == 3 ? values[2] : length > 0 ? length / 60 : 1;

  if (n == 0)
    return FALSE;
  if (values[0] < 0 || length < 0 || step <= 0)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A sweep is FIRST:LAST:STEP with 0 ≤ FIRST ≤ LAST and a positive STEP, such "
                       "as 0:30:0.5."));
  if (length / step >= SF_MAX_SWEEP_POINTS)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A sweep can have %d points at most. Take a longer step."),
                    SF_MAX_SWEEP_POINTS);
  *(SfSweep *) field = (SfSweep){ values[0], step, 1 + (guint) (length / step + 1e-9) };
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
  { "tskip", "T|exact", N_ ("the healing time"), FIELD (tskip), parse_tskip, 0, LARGE,
    .has_slider = TRUE },
  { "delta", "T", N_ ("the length δ of the macroscopic step"), FIELD (delta), parse_number, -LARGE,
    LARGE, TRUE, .symbol = "<i>δ</i>" },
  { "sweep", "FIRST:LAST:STEP", N_ ("the healing times of a sweep"), FIELD (sweep),
    .parse = parse_sweep },
  { "time", "T", N_ ("where a trajectory or the map ends"), FIELD (time), parse_number, 0,
    .most = LARGE },
  { "rows", "N", N_ ("how many equal steps a table takes"), FIELD (rows), parse_whole, 1,
    .most = 1e6 },
  { "method", "implicit|explicit|backward|constrained", N_ ("the equation-free method"),
    FIELD (method), .parse = parse_choice },
  { "order", "0|1|2|3", N_ ("the order of constrained runs"), FIELD (order), parse_whole, 0,
    .most = 3 },
  { "leap", "T", N_ ("the step of projective integration; 0 for a tenth of the time"), FIELD (leap),
    parse_number, 0, .most = LARGE },
  { "parameter", "NAME", N_ ("the parameter that a study varies"), FIELD (parameter),
    .parse = parse_text },
  { "compare", "T,…", N_ ("the healing times whose branches are overlaid"), FIELD (compare),
    .parse = parse_text },
  { "stepper", stepper_words, N_ ("how the microscopic model is run"), FIELD (stepper),
    parse_choice, .symbol = N_ ("Run with"), .scope = SF_SCOPE_SEVERAL_STEPPERS },
  { "bounds", "A:B", N_ ("the interval on which a density lives"), FIELD (bounds),
    .parse = parse_bounds },
  { "boundary", "reflecting|periodic", N_ ("what happens at those bounds"), FIELD (periodic),
    .parse = parse_choice },
  { "perturbation", "Δ", N_ ("the size of an error added to each evaluation"), FIELD (perturbation),
    parse_number, 0, 1e6, TRUE, "Δ", .decades = { 1e-14, 0.1 }, .scope = SF_SCOPE_UNSAMPLED },
  { "particles",
    "N",
    N_ ("the number of particles"),
    FIELD (particles),
    parse_whole,
    2,
    1e11,
    TRUE,
    "<i>N</i>",
    { 1e3, 1e8 },
    .scope = SF_SCOPE_OWN_STEPPER },
  { "step",
    "H",
    N_ ("the time step of the particles"),
    FIELD (step),
    parse_number,
    1e-100,
    LARGE,
    TRUE,
    "<i>h</i>",
    { 1e-4, 0.1 },
    .scope = SF_SCOPE_OWN_STEPPER },
  { "scheme", "euler|tamed", N_ ("how particles take a step"), FIELD (tamed), parse_choice,
    .symbol = N_ ("Scheme"), .choices = N_ ("Euler-Maruyama|Tamed"),
    .scope = SF_SCOPE_OWN_STEPPER },
  { "recipe", "common|paper", N_ ("common random numbers, or the paper’s fresh noise and damping"),
    FIELD (follows_paper), parse_choice, .symbol = N_ ("Noise"),
    .choices = N_ ("Common to all runs|Fresh, as in the paper"), .scope = SF_SCOPE_OWN_STEPPER },
  { "threads", "N", N_ ("how many threads run particles; 0 for all"), FIELD (threads), parse_whole,
    0, .most = 1024 },
  { "seed", "N", N_ ("chooses the random numbers"), FIELD (seed), parse_whole, 0,
    .most = 9007199254740992.0 },
  { "derivatives", "0|1|2", N_ ("adds columns for the derivatives of Φ"), FIELD (derivatives),
    parse_whole, 0, .most = 2 },
  { "uncertainty", "no|yes", N_ ("adds columns for the numerical uncertainty"), FIELD (uncertainty),
    .parse = parse_choice },
  { "range", "A:B", N_ ("the interval that a study covers"), FIELD (range), .parse = parse_range },
  { "xaxis", "NAME", N_ ("the variable across a portrait"), FIELD (xaxis), .parse = parse_text },
  { "yaxis", "NAME", N_ ("the variable up a portrait"), FIELD (yaxis), .parse = parse_text },
  { "xrange", "A:B", N_ ("the horizontal extent of a portrait"), FIELD (xrange),
    .parse = parse_range },
  { "yrange", "A:B", N_ ("the vertical extent of a portrait"), FIELD (yrange),
    .parse = parse_range },
  { "zaxis", "NAME", N_ ("the third variable of a view in space"), FIELD (zaxis),
    .parse = parse_text },
  { "zrange", "A:B", N_ ("its extent"), FIELD (zrange), .parse = parse_range },
  { "azimuth", "DEGREES", N_ ("how far that view is turned"), FIELD (azimuth), parse_number, -360,
    .most = 360 },
  { "elevation", "DEGREES", N_ ("from how high it is seen"), FIELD (elevation), parse_number, -90,
    .most = 90 },
  { "xchart", "A:B", N_ ("the horizontal extent of a figure over the coordinates"), FIELD (xchart),
    .parse = parse_range },
  { "ychart", "A:B", N_ ("its vertical extent"), FIELD (ychart), .parse = parse_range },
  { "preset", "NAME", N_ ("the named set of values to use"), FIELD (preset), .parse = parse_text },
  { "show", "STUDY,…", N_ ("the one or two studies that the window opens with"), FIELD (show),
    .parse = parse_text },
  { "zoom", "A:B,C:D;…", N_ ("the part of each panel that is shown"), FIELD (zoom),
    .parse = parse_zooms },
  { "present", "NAME,…", N_ ("the sliders that stay in presentation mode"), FIELD (present),
    .parse = parse_text },
  { "hide", "LAYER,…", N_ ("layers to leave out of figures"), FIELD (hide), .parse = parse_text },
  { "starts", "X,Y;…", N_ ("points of a portrait where trajectories start"), FIELD (starts),
    .parse = parse_text },
  { 0 },
};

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

gboolean
sf_list_contains (const char *list, const char *word)
{
  g_auto (GStrv) words = g_strsplit_set (list, ", ", -1);

  for (guint i = 0; words[i]; i++)
    if (g_ascii_strcasecmp (words[i], word) == 0)
      return TRUE;
  return FALSE;
}
