#include "base/number.h"

#include <stdlib.h>

#define MINUS "−"

/* A value that is 1, 2 or 5 times a power of ten but for rounding is not taken to the next step. */
#define MANTISSA_SLACK 1e-12

/* One fewer than a double is sure to hold, which hides the rounding of a product. */
#define CLEAN_DIGITS (DBL_DIG - 1)

static SfNumberText
format_number (char conversion, int precision, double value)
{
  SfNumberText out;
  char format[16];

  g_snprintf (format, sizeof format, "%%.%d%c", precision, conversion);
  g_ascii_formatd (out.text, sizeof out.text, format, value);
  return out;
}

SfNumberText
sf_number_exact (double value)
{
  for (int digits = DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
    SfNumberText out = format_number ('g', digits, value);

    if (g_ascii_strtod (out.text, NULL) == value)
      return out;
  }
  return format_number ('g', DBL_DECIMAL_DIG, value);
}

SfNumberText
sf_number_markup (double value, int digits)
{
  SfNumberText out;
  const char *sign = value < 0 ? MINUS : "";

  if (value == 0)
    return (SfNumberText){ "0" };
  if (!isfinite (value)) {
    g_snprintf (out.text, sizeof out.text, "%s%s", sign, isnan (value) ? "?" : "∞");
    return out;
  }

  SfNumberText mantissa = format_number ('e', digits - 1, fabs (value));
  char *mark = strchr (mantissa.text, 'e');
  int exponent = (int) strtol (mark + 1, NULL, 10);

  *mark = '\0';
  if (exponent >= -3 && exponent < MAX (digits, 2))
    g_snprintf (out.text, sizeof out.text, "%s%s", sign,
                format_number ('f', MAX (digits - 1 - exponent, 0),
                               sf_round_to_digits (fabs (value), digits))
                    .text);
  else
    g_snprintf (out.text, sizeof out.text, "%s%s×10<sup>%s%d</sup>", sign, mantissa.text,
                exponent < 0 ? MINUS : "", abs (exponent));
  return out;
}

SfNumberText
sf_number_certain (double value, double uncertainty, int max_digits)
{
  SfNumberText out;

  if (!(uncertainty > 0) || !isfinite (value))
    return sf_number_markup (value, max_digits);

  /* The last place shown is at least twice the uncertainty. */
  double digits = floor (log10 (fabs (value))) - ceil (log10 (2 * uncertainty)) + 1;

  if (digits >= 1)
    return sf_number_markup (value, (int) fmin (digits, max_digits));

  /* Beside its uncertainty, a value is shown to the place of that one's digit. */
  gboolean has_sign = fabs (value) > uncertainty;
  int places = has_sign ? (int) (floor (log10 (fabs (value))) - floor (log10 (uncertainty))) : 0;

  g_snprintf (out.text, sizeof out.text, "%s ± %s",
              sf_number_markup (has_sign ? value : 0, places + 1).text,
              sf_number_markup (has_sign ? uncertainty : uncertainty + fabs (value), 1).text);
  return out;
}

gboolean
sf_number_parse (const char *text, double *value, GError **error)
{
  g_autoptr (GString) plain = g_string_new (text);
  char *end;

  g_string_replace (plain, MINUS, "-", 0);
  g_string_replace (plain, "\u00a0", " ", 0);
  g_strstrip (plain->str);

  double parsed = g_ascii_strtod (plain->str, &end);

  if (end != plain->str && *end == ',')
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("“%s” has a comma. Write numbers with a decimal point."), plain->str);
  if (end == plain->str || *end || !isfinite (parsed) || strpbrk (plain->str, "xX"))
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” is not a number."), plain->str);
  *value = parsed;
  return TRUE;
}

double
sf_round_to_digits (double value, int digits)
{
  return g_ascii_strtod (format_number ('e', digits - 1, value).text, NULL);
}

double
sf_round_up_to_digits (double value, int digits)
{
  double nearest = sf_round_to_digits (value, digits);

  if (nearest >= value)
    return nearest;
  return sf_round_to_digits (nearest + pow (10, floor (log10 (fabs (value))) + 1 - digits), digits);
}

double
sf_round_to_step (double value, double step)
{
  return sf_round_to_digits (round (value / step) * step, CLEAN_DIGITS) + 0.0;
}

static double
round_up_mantissa (double mantissa)
{
  if (mantissa <= 1)
    return 1;
  if (mantissa <= 2)
    return 2;
  return mantissa <= 5 ? 5 : 10;
}

double
sf_nice_step (double value)
{
  double power = pow (10, floor (log10 (value)));
  double mantissa = value / power * (1 - MANTISSA_SLACK);

  return sf_round_to_digits (power * round_up_mantissa (mantissa), 1);
}

SfNumberText
sf_number_brief (double value, gsize width)
{
  SfNumberText plain = sf_number_exact (value), digits, brief;

  for (int precision = 0; precision < 3 && strlen (plain.text) > width && isfinite (value);
       precision++) {
    g_ascii_formatd (digits.text, sizeof digits.text,
                     (const char *[]){ "%.0e", "%.1e", "%.2e" }[precision], value);

    const char *mark = strchr (digits.text, 'e');

    g_snprintf (brief.text, sizeof brief.text, "%.*se%d", (int) (mark - digits.text), digits.text,
                (int) g_ascii_strtoll (mark + 1, NULL, 10));
    if (g_ascii_strtod (brief.text, NULL) == value)
      return brief;
  }
  return plain;
}
