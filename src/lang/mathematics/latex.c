#include "lang/mathematics/latex.h"

/* About so many characters of a formula fill a line of an article. */
#define LINE_LENGTH 55

static const char *const commands[][2] = {
  { "α", "\\alpha" },     { "β", "\\beta" },       { "γ", "\\gamma" },
  { "δ", "\\delta" },     { "ε", "\\varepsilon" }, { "ζ", "\\zeta" },
  { "η", "\\eta" },       { "θ", "\\theta" },      { "ι", "\\iota" },
  { "κ", "\\kappa" },     { "λ", "\\lambda" },     { "μ", "\\mu" },
  { "ν", "\\nu" },        { "ξ", "\\xi" },         { "π", "\\pi" },
  { "ρ", "\\rho" },       { "σ", "\\sigma" },      { "ς", "\\varsigma" },
  { "τ", "\\tau" },       { "υ", "\\upsilon" },    { "φ", "\\varphi" },
  { "χ", "\\chi" },       { "ψ", "\\psi" },        { "ω", "\\omega" },
  { "Γ", "\\Gamma" },     { "Δ", "\\Delta" },      { "Θ", "\\Theta" },
  { "Λ", "\\Lambda" },    { "Ξ", "\\Xi" },         { "Π", "\\Pi" },
  { "Σ", "\\Sigma" },     { "Υ", "\\Upsilon" },    { "Φ", "\\Phi" },
  { "Ψ", "\\Psi" },       { "Ω", "\\Omega" },      { "−", "-" },
  { "·", "\\cdot" },      { "×", "\\times" },      { "∧", "\\land" },
  { "∨", "\\lor" },       { "¬", "\\lnot" },       { "≤", "\\le" },
  { "≥", "\\ge" },        { "≠", "\\ne" },         { "∼", "\\sim" },
  { "←", "\\leftarrow" }, { "∞", "\\infty" },      { "…", "\\dots" },
  { "′", "'" },           { "⌊", "\\lfloor" },     { "⌋", "\\rfloor" },
  { "⌈", "\\lceil" },     { "⌉", "\\rceil" },      { "⟨", "\\langle" },
  { "⟩", "\\rangle" },    { "\\", "\\backslash" }, { "^", "\\wedge" },
  { "~", "\\sim" },       { ":", "\\colon" },
};

static void write_math (GString *out, const SfMath *math);

/* A letter would run into a command before it. */
static void
put (GString *out, const char *text)
{
  gsize start = out->len;

  while (start > 0 && g_ascii_isalpha (out->str[start - 1]))
    start--;
  if (start > 0 && start < out->len && out->str[start - 1] == '\\' && g_ascii_isalpha (*text))
    g_string_append_c (out, ' ');
  g_string_append (out, text);
}

/* LaTeX's default fonts have the letters of Latin-1, but for eth and thorn. */
static gboolean
is_accented_latin (gunichar c)
{
  return c >= 0xc0 && c <= 0xff && g_unichar_isalpha (c) && !g_utf8_strchr ("ÐðÞþ", -1, c);
}

/* A character that LaTeX lacks is given by its code, so that different names stay different. */
static void
write_character (GString *out, gunichar c)
{
  char text[8] = { 0 };

  g_unichar_to_utf8 (c, text);
  for (gsize k = 0; k < G_N_ELEMENTS (commands); k++)
    if (g_str_equal (commands[k][0], text)) {
      put (out, commands[k][1]);
      return;
    }
  if (is_accented_latin (c))
    g_string_append_printf (out, "\\text{%s}", text);
  else if (c >= 0x80 || g_unichar_iscntrl (c))
    g_string_append_printf (out, "\\text{[U+%04X]}", c);
  else if (strchr ("_%&#${} ", *text))
    g_string_append_printf (out, "\\%s", text);
  else
    put (out, text);
}

static void
write_characters (GString *out, const char *text)
{
  for (; *text; text = g_utf8_next_char (text))
    write_character (out, g_utf8_get_char (text));
}

static void
write_word (GString *out, const char *word)
{
  static const char *const operators[] = { "arccos", "arcsin", "arctan", "cos",  "cosh",
                                           "exp",    "ln",     "log",    "max",  "min",
                                           "sin",    "sinh",   "tan",    "tanh", NULL };

  if (g_strv_contains (operators, word)) {
    g_string_append_printf (out, "\\%s", word);
    return;
  }
  g_string_append (out, "\\mathrm{");
  write_characters (out, word);
  g_string_append_c (out, '}');
}

static void
write_group (GString *out, const char *before, const SfMath *math)
{
  g_string_append_printf (out, "%s{", before);
  write_math (out, math);
  g_string_append_c (out, '}');
}

static void
write_brackets (GString *out, const SfMath *math)
{
  gboolean is_tall = sf_math_is_tall (math), is_bar = g_str_equal (math->text, "|");

  g_string_append (out, is_tall ? "\\left" : "");
  if (is_bar)
    g_string_append (out, "\\lvert");
  else
    write_characters (out, math->text);
  write_math (out, math->parts[0]);
  g_string_append (out, is_tall ? "\\right" : "");
  if (is_bar)
    g_string_append (out, "\\rvert");
  else
    write_characters (out, sf_math_get_closing_bracket (math));
}

static void
write_cases (GString *out, const SfMath *math)
{
  for (guint k = 0; k < math->n_parts; k += 2) {
    g_string_append (out, k == 0 ? "\\begin{cases} " : " \\\\ ");
    write_math (out, math->parts[k]);
    g_string_append (out, " & ");
    write_math (out, math->parts[k + 1]);
  }
  g_string_append (out, " \\end{cases}");
}

static void
write_infix (GString *out, const char *text)
{
  g_string_append (out, g_str_has_suffix (out->str, "&") ? "" : " ");
  if (g_str_equal (text, "mod"))
    g_string_append (out, "\\bmod");
  else
    write_characters (out, text);
  g_string_append_c (out, ' ');
}

static void
write_math (GString *out, const SfMath *math)
{
  switch (math->kind) {
  case SF_MATH_WORD:
    write_word (out, math->text);
    break;
  case SF_MATH_PROSE:
    g_string_append_printf (out, "\\text{%s}", math->text);
    break;
  case SF_MATH_TIMES:
  case SF_MATH_OPERATOR:
  case SF_MATH_RELATION:
    if (*math->text)
      write_infix (out, math->text);
    else
      g_string_append (out, "\\,");
    break;
  case SF_MATH_SEPARATOR:
    write_characters (out, math->text);
    g_string_append_c (out, ' ');
    break;
  case SF_MATH_GAP:
    g_string_append (out, g_str_has_suffix (out->str, " ") ? "\\quad " : " \\quad ");
    break;
  case SF_MATH_ROW:
    for (guint k = 0; k < math->n_parts; k++)
      write_math (out, math->parts[k]);
    break;
  case SF_MATH_BRACKETS:
    write_brackets (out, math);
    break;
  case SF_MATH_FRACTION:
    write_group (out, "\\frac", math->parts[0]);
    write_group (out, "", math->parts[1]);
    break;
  case SF_MATH_SUBSCRIPT:
  case SF_MATH_POWER:
    write_math (out, math->parts[0]);
    write_group (out, math->kind == SF_MATH_POWER ? "^" : "_", math->parts[1]);
    break;
  case SF_MATH_ROOT:
  case SF_MATH_DOT:
    write_group (out, math->kind == SF_MATH_ROOT ? "\\sqrt" : "\\dot", math->parts[0]);
    break;
  case SF_MATH_SUM:
    write_group (out, "\\sum_", math->parts[0]);
    write_group (out, "^", math->parts[1]);
    g_string_append_c (out, ' ');
    break;
  case SF_MATH_CASES:
    write_cases (out, math);
    break;
  default:
    write_characters (out, math->text);
  }
}

static gboolean
starts_term (const SfMath *part)
{
  return part->kind == SF_MATH_OPERATOR || part->kind == SF_MATH_GAP;
}

/* The characters from one part of a row up to the next term. */
static guint
measure_term (const SfMath *row, guint first)
{
  guint length = sf_math_count_characters (row->parts[first]);

  for (guint k = first + 1; k < row->n_parts && !starts_term (row->parts[k]); k++)
    length += sf_math_count_characters (row->parts[k]);
  return length;
}

static void
write_equation (GString *out, const SfEquation *equation)
{
  const SfMath *row = equation->math;

  for (guint k = 0, length = 0; k < row->n_parts; k++) {
    if (k == equation->n_left)
      g_string_append (out, k > 0 ? " &" : "&");
    if (starts_term (row->parts[k]) && length + measure_term (row, k) > LINE_LENGTH) {
      g_string_append (out, " \\\\\n  &\\quad");
      length = 0;
    }
    length += sf_math_count_characters (row->parts[k]);
    write_math (out, row->parts[k]);
  }
}

char *
sf_equations_to_latex (SfEquation *const *equations, guint count)
{
  GString *out = g_string_new ("\\begin{align*}\n");

  for (guint k = 0; k < count; k++) {
    g_string_append (out, "  ");
    write_equation (out, equations[k]);
    g_string_append (out, k + 1 < count ? " \\\\\n" : "\n");
  }
  g_string_append (out, "\\end{align*}\n");
  return g_string_free (out, FALSE);
}
