#include "document/values.h"

#include "base/number.h"

/* How many steps a sweep takes if it is given none. */
#define DEFAULT_STEPS 60

/* A sweep reaches LAST though the quotient of its length and step is rounded down. This is above
 * the rounding of SF_MAX_SWEEP_POINTS. */
#define COUNT_SLACK 1e-9

/* A point of a sweep is rounded to so many digits if that moves it no further than the rounding of
 * first + index * step can have. */
#define TIDY_DIGITS 14
#define TIDY_TOLERANCE (4 * DBL_EPSILON)

double
sf_sweep_at (const SfSweep *self, guint index)
{
  double value = self->first + index * self->step;
  double tidy = sf_round_to_digits (value, TIDY_DIGITS);

  return fabs (tidy - value) <= TIDY_TOLERANCE * fabs (value) ? tidy : value;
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

/* Reads up to `most` numbers between colons. Rehas_pi their count, or 0 after an error. */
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
    if (fabs (values[i]) > SF_LARGEST_SETTING)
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

  gboolean has_pi = g_str_has_suffix (word, "*pi");

  if (has_pi)
    word[strlen (word) - 3] = '\0';
  if (!sf_number_parse (word, value, error))
    return FALSE;
  *value *= has_pi ? G_PI : 1;
  return TRUE;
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

gboolean
sf_bounds_parse (const char *text, SfRange *bounds, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text, ":", -1);
  SfRange parsed = { 0 };

  if (g_strv_length (parts) != 2)
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), text, "A:B");
  if (!parse_bound (parts[0], &parsed.low, error) || !parse_bound (parts[1], &parsed.high, error))
    return FALSE;
  if (!sf_range_is_set (parsed))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The range %s is empty."), text);
  *bounds = parsed;
  return TRUE;
}

gboolean
sf_sweep_parse (const char *text, SfSweep *sweep, GError **error)
{
  double values[3] = { 0 };
  guint n = parse_parts (text, 2, 3, "FIRST:LAST:STEP", values, error);

  if (n == 0)
    return FALSE;

  double first = values[0], length = values[1] - first, step = values[2];

  if (n == 2)
    step = length > 0 ? length / DEFAULT_STEPS : 1;
  if (first < 0 || length < 0 || step <= 0)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A sweep is FIRST:LAST:STEP with 0 ≤ FIRST ≤ LAST and a positive STEP, such "
                       "as 0:30:0.5."));
  if (length / step >= SF_MAX_SWEEP_POINTS)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("A sweep can have %d points at most. Take a longer step."),
                    SF_MAX_SWEEP_POINTS);
  *sweep =
      (SfSweep){ .first = first, .step = step, .count = 1 + (guint) (length / step + COUNT_SLACK) };
  return TRUE;
}
