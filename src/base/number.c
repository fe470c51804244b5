#include "base/number.h"

#include <stdlib.h>

#define MINUS "−"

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
  for (int digits = 15; digits < 17; digits++) {
    SfNumberText out = format_number ('g', digits, value);

    if (g_ascii_strtod (out.text, NULL) == value)
      return out;
  }
  return format_number ('g', 17, value);
}

SfNumberText
sf_number_markup (double value, int digits)
{
  SfNumberText out;
  const char *sign = value < 0 ? MINUS : "";

  if (!isfinite (value) || value == 0) {
    g_snprintf (out.text, sizeof out.text, "%s%s", sign,
                value == 0      ? "0"
                : isnan (value) ? "?"
                                : "∞");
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
  g_snprintf (
      out.text, sizeof out.text, "%s ± %s",
      sf_number_markup (fabs (value) > uncertainty ? value : 0, 1).text,
      sf_number_markup (fabs (value) > uncertainty ? uncertainty : uncertainty + fabs (value), 1)
          .text);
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
sf_round_to_step (double value, double step)
{
  return sf_round_to_digits (round (value / step) * step, 14) + 0.0;
}

double
sf_nice_step (double value)
{
  double power = pow (10, floor (log10 (value)));
  double mantissa = value / power * (1 - 1e-12);

  return sf_round_to_digits (power * (mantissa <= 1   ? 1
                                      : mantissa <= 2 ? 2
                                      : mantissa <= 5 ? 5
                                                      : 10),
                             1);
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
