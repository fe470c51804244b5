#include "lang/parse/syntax-hints.h"

const char *
sf_syntax_hint_for_name (const char *key)
{
  static const struct {
    const char *names[7];
    const char *advice;
  } hints[] = {
    { { "e" }, N_ ("For the exponential function, write exp(…).") },
    { { "pow", "power" }, N_ ("For a power, write a^b.") },
    { { "mean", "avg", "average" },
      N_ ("For the mean over a density or an ensemble, write expect(…).") },
    { { "dw", "db", "randn", "rand", "ran", "noise" },
      N_ ("For white noise, declare “wiener w” and add a multiple of w to an equation.") },
    { { "normal", "normrnd" },
      N_ ("In a lifting, a normal distribution is gauss(mean, variance).") },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (hints); i++)
    if (g_strv_contains (hints[i].names, key))
      return _ (hints[i].advice);
  return NULL;
}

const char *
sf_syntax_hint_for_mark (int mark)
{
  switch (mark) {
  case '.':
    return _ ("Operators take no dot: write * / and ^.");
  case ';':
    return _ ("A line ends without a semicolon.");
  case '%':
    return _ ("A comment starts with #.");
  default:
    return NULL;
  }
}

gboolean
sf_syntax_hint_append (const char *advice, GError **error)
{
  if (advice && error && *error) {
    g_autofree char *message = (*error)->message;

    (*error)->message = g_strjoin (" ", message, advice, NULL);
  }
  return advice != NULL;
}
