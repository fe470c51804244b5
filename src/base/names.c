#include "base/names.h"

#define LONGEST_COMPARED 48

char *
sf_name_fold (const char *name, gssize length)
{
  gsize size = length < 0 ? strlen (name) : (gsize) length;

  for (gsize i = 0; i < size; i++)
    if ((guchar) name[i] >= 0x80) {
      /* Normalising makes the micro sign μ, and a subscript digit a digit. */
      g_autofree char *normal = g_utf8_normalize (name, length, G_NORMALIZE_NFKC);

      if (normal)
        return g_utf8_casefold (normal, -1);
    }
  return g_ascii_strdown (name, length);
}

gboolean
sf_name_equal (const char *a, const char *b)
{
  g_autofree char *folded_a = sf_name_fold (a, -1);
  g_autofree char *folded_b = sf_name_fold (b, -1);

  return g_str_equal (folded_a, folded_b);
}

/* Insertions, deletions, substitutions and swaps of neighbours, over bytes (Damerau, 1964). */
static guint
edit_distance (const char *a, guint n, const char *b, guint m)
{
  guint table[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];

  for (guint i = 0; i <= n; i++)
    for (guint j = 0; j <= m; j++) {
      if (i == 0 || j == 0) {
        table[i][j] = i + j;
        continue;
      }
      guint best = table[i - 1][j - 1] + (a[i - 1] != b[j - 1]);

      best = MIN (best, table[i - 1][j] + 1);
      best = MIN (best, table[i][j - 1] + 1);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        best = MIN (best, table[i - 2][j - 2] + 1);
      table[i][j] = best;
    }
  return table[n][m];
}

const char *
sf_greek_letter (const char *name, gsize length)
{
  static const char *const letters[][2] = {
    { "alpha", "α" },   { "beta", "β" }, { "gamma", "γ" }, { "delta", "δ" }, { "eps", "ε" },
    { "epsilon", "ε" }, { "zeta", "ζ" }, { "eta", "η" },   { "theta", "θ" }, { "kappa", "κ" },
    { "lambda", "λ" },  { "mu", "μ" },   { "nu", "ν" },    { "xi", "ξ" },    { "rho", "ρ" },
    { "sigma", "σ" },   { "tau", "τ" },  { "phi", "φ" },   { "chi", "χ" },   { "psi", "ψ" },
    { "omega", "ω" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (letters); i++)
    if (strlen (letters[i][0]) == length && strncmp (letters[i][0], name, length) == 0)
      return letters[i][1];
  return NULL;
}

void
sf_suggestion_offer (SfSuggestion *self, const char *candidate)
{
  g_autofree char *a = sf_name_fold (self->word, -1);
  g_autofree char *b = sf_name_fold (candidate, -1);
  guint n = (guint) strlen (a), m = (guint) strlen (b);

  if (MAX (n, m) > LONGEST_COMPARED)
    return;

  const char *letter_a = sf_greek_letter (a, n), *letter_b = sf_greek_letter (b, m);
  guint distance = g_str_equal (letter_a ? letter_a : a, letter_b ? letter_b : b)
                       ? 0
                       : edit_distance (a, n, b, m);
  gboolean close = distance <= (MAX (n, m) + 1) / 3 && distance < MAX (n, m);

  guint shared = 0;

  /* Of equally near names, the one that starts most like the word wins. */
  while (a[shared] && a[shared] == b[shared])
    shared++;
  distance = (distance + 1) * LONGEST_COMPARED - shared;
  if (close && (!self->best || distance < self->distance)) {
    self->best = candidate;
    self->distance = distance;
  }
}

gboolean
sf_suggestion_append (const SfSuggestion *self, GError **error)
{
  if (self->best && error && *error) {
    g_autofree char *message = (*error)->message;

    /* Translators: the first %s is a sentence that reports an unknown name. */
    (*error)->message = g_strdup_printf (_ ("%s Did you mean “%s”?"), message, self->best);
    sf_error_add_fix (error,
                      (SfFix){ SF_FIX_SPELLING, .text = self->best, .misspelt = self->word });
  }
  return FALSE;
}

gboolean
sf_suggest_among (const char *word, char *const *candidates, GError **error)
{
  SfSuggestion suggestion = { .word = word };

  for (; *candidates; candidates++)
    sf_suggestion_offer (&suggestion, *candidates);
  return sf_suggestion_append (&suggestion, error);
}

char *
sf_name_markup (const char *name)
{
  const char *underscore = strchr (name, '_');
  gsize stem = strlen (name);

  if (underscore && underscore != name && underscore[1])
    stem = (gsize) (underscore - name);
  else
    while (stem > 1 && g_ascii_isdigit (name[stem - 1]))
      stem--;

  const char *letter = sf_greek_letter (name, stem);
  g_autofree char *head = letter ? g_strdup (letter) : g_strndup (name, stem);
  const char *tail = name + stem + (name[stem] == '_');

  if (g_utf8_strlen (head, -1) > 1)
    return g_markup_escape_text (name, -1);
  return *tail ? g_markup_printf_escaped ("<i>%s</i><sub>%s</sub>", head, tail)
               : g_markup_printf_escaped ("<i>%s</i>", head);
}

gsize
sf_space_length (const char *p)
{
  if ((guchar) *p < 0x80)
    return *p != '\n' && g_ascii_isspace (*p);

  gunichar c = g_utf8_get_char (p);

  return g_unichar_isspace (c) || g_unichar_type (c) == G_UNICODE_FORMAT
             ? (gsize) (g_utf8_next_char (p) - p)
             : 0;
}
