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

/* Insertions, deletions, substitutions and swaps of neighbours, over bytes. */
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

static const char *
greek_letter (const char *name, gsize length)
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

  const char *letter_a = greek_letter (a, n), *letter_b = greek_letter (b, m);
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

  const char *letter = greek_letter (name, stem);
  g_autofree char *head = letter ? g_strdup (letter) : g_strndup (name, stem);
  const char *tail = name + stem + (name[stem] == '_');

  if (g_utf8_strlen (head, -1) > 1)
    return g_markup_escape_text (name, -1);
  return *tail ? g_markup_printf_escaped ("<i>%s</i><sub>%s</sub>", head, tail)
               : g_markup_printf_escaped ("<i>%s</i>", head);
}

static gboolean
replace_letter (const GMatchInfo *match, GString *out, gpointer data)
{
  g_autofree char *word = g_match_info_fetch (match, 0);
  const char *letter = greek_letter (word + 1, strlen (word) - 1);

  g_string_append (out, letter ? letter : word);
  return FALSE;
}

static gboolean
replace_formula (const GMatchInfo *match, GString *out, gpointer data)
{
  static const char *const rules[][2] = { { "(?<![\\pL_&])([a-zA-Zα-ω])(?!\\pL)", "<i>\\1</i>" },
                                          { "_\\*", "<sub><big>*</big></sub>" },
                                          { "_(?|\\{([^}]*)\\}|(\\w+))", "<sub>\\1</sub>" },
                                          { "\\^(?|\\{([^}]*)\\}|(\\d+|<i>.</i>))",
                                            "<sup>\\1</sup>" } };
  g_autoptr (GRegex) letters = g_regex_new ("\\\\[a-z]+", 0, 0, NULL);
  g_autofree char *written = g_match_info_fetch (match, 1);
  g_autofree char *formula =
      g_regex_replace_eval (letters, written, -1, 0, 0, replace_letter, NULL, NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    g_autoptr (GRegex) regex = g_regex_new (rules[i][0], 0, 0, NULL);
    g_autofree char *before = formula;

    formula = g_regex_replace (regex, before, -1, 0, rules[i][1], 0, NULL);
  }
  g_string_append (out, formula);
  return FALSE;
}

char *
sf_markup_from_text (const char *text)
{
  g_autofree char *escaped = g_markup_escape_text (text, -1);
  /* Prices, as in "$5 to $6", are no formula. */
  g_autoptr (GRegex) formulas = g_regex_new ("\\$(?!\\d[^$]*\\$\\d)([^$]*)\\$", 0, 0, NULL);

  return g_regex_replace_eval (formulas, escaped, -1, 0, 0, replace_formula, NULL, NULL);
}

static void
on_element (GMarkupParseContext *context, const char *element, const char **names,
            const char **values, gpointer text, GError **error)
{
  if (g_str_equal (element, "sub"))
    g_string_append_c (text, '_');
  else if (g_str_equal (element, "sup"))
    g_string_append_c (text, '^');
}

static void
on_text (GMarkupParseContext *context, const char *piece, gsize length, gpointer text,
         GError **error)
{
  g_string_append_len (text, piece, (gssize) length);
}

char *
sf_markup_to_text (const char *markup)
{
  static const GMarkupParser parser = { .start_element = on_element, .text = on_text };
  GString *text = g_string_new (NULL);
  g_autofree char *wrapped = g_strconcat ("<m>", markup, "</m>", NULL);
  g_autoptr (GMarkupParseContext) context =
      g_markup_parse_context_new (&parser, G_MARKUP_DEFAULT_FLAGS, text, NULL);

  if (!g_markup_parse_context_parse (context, wrapped, -1, NULL))
    g_string_assign (text, markup);
  return g_string_free (text, FALSE);
}
