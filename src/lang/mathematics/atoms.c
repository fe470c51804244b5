#include "lang/mathematics/atoms.h"

SfMath *
sf_math_set_number (const SfToken *number)
{
  /* An exponent in raised digits has a sign of its own, and the reader's own 0 has no text. */
  if (!number->start || (guchar) *number->start >= 0x80) {
    g_autofree char *digits = g_strdup_printf ("%.0f", fabs (number->number));
    SfMath *size = sf_math_new (SF_MATH_NUMBER, digits);

    return number->number < 0 ? sf_math_new_row (sf_math_new (SF_MATH_MARK, "−"), size) : size;
  }

  g_autofree char *text = g_strndup (number->start, (gsize) (number->end - number->start));
  gsize length = strcspn (text, "eE");
  g_autofree char *digits = g_strdup_printf ("%s%.*s", *text == '.' ? "0" : "",
                                             (int) length - (text[length - 1] == '.'), text);

  if (!text[length])
    return sf_math_new (SF_MATH_NUMBER, digits);

  const char *exponent = text + length + 1;
  SfMath *raised = sf_math_new (SF_MATH_ROW, NULL);

  if (!g_ascii_isdigit (*exponent) && *exponent != '+')
    sf_math_append (raised, sf_math_new (SF_MATH_MARK, "−"));
  exponent += strcspn (exponent, "0123456789");
  while (exponent[0] == '0' && exponent[1])
    exponent++;
  sf_math_append (raised, sf_math_new (SF_MATH_NUMBER, exponent));

  SfMath *power = sf_math_new_pair (SF_MATH_POWER, sf_math_new (SF_MATH_NUMBER, "10"), raised);

  return g_str_equal (digits, "1")
             ? power
             : sf_math_new_infix (sf_math_new (SF_MATH_NUMBER, digits), SF_MATH_TIMES, "×", power);
}

SfMath *
sf_math_set_index (const SfGlossary *glossary, const char *letter, guint depth)
{
  g_autoptr (GString) text = g_string_new (letter);

  for (guint k = depth + (sf_glossary_is_taken (glossary, letter) ? 1 : 0); k > 0; k--)
    g_string_append (text, "′");
  return sf_math_new (SF_MATH_LETTER, text->str);
}

static SfMath *
set_undeclared (const SfGlossary *glossary, const SfToken *name, SfMath *indices)
{
  if (!indices && (sf_token_is (name, "pi") || sf_token_is (name, "π")))
    return sf_math_new (SF_MATH_LETTER, "π");
  if (!indices && sf_token_is (name, "t"))
    return sf_math_new (SF_MATH_LETTER, "t");
  if (!indices && sf_token_is (name, "inf"))
    return sf_math_new (SF_MATH_MARK, "∞");
  return sf_glossary_set_name (glossary, name->name, indices);
}

SfMath *
sf_math_set_differential (SfMath *variable)
{
  SfMath *d = sf_math_new (SF_MATH_WORD, "d");

  /* It would read as the first letter of a word. */
  if (sf_math_get_stem (variable)->kind == SF_MATH_WORD)
    return sf_math_new_infix (d, SF_MATH_PROSE, " ", variable);
  return sf_math_new_row (d, variable);
}

SfMath *
sf_math_set_variable (SfMathContext context, const SfToken *name, SfMath *indices)
{
  const SfStatement *statement = context.statement;
  const SfGlossary *glossary = context.glossary;
  const SfDeclaration *declaration = NULL;

  for (gsize k = 0; k < statement->n_arguments && !indices; k++)
    if (sf_token_is (name, statement->arguments[2 * k].key))
      return sf_glossary_set_name (glossary, statement->arguments[2 * k].name, NULL);
  if (statement->section == SF_SOURCE_LIFTING)
    declaration = sf_glossary_find (glossary, SF_NAMES_OF_COORDS, name->key, indices != NULL);
  if (!declaration)
    declaration = sf_glossary_find (glossary, SF_NAMES_OF_VALUES, name->key, indices != NULL);

  if (!declaration && statement->is_differential && sf_token_is (name, "dt") && !indices)
    return sf_math_set_differential (sf_math_new (SF_MATH_LETTER, "t"));
  if (!declaration)
    return set_undeclared (glossary, name, indices);
  if (statement->is_differential && declaration->kind == SF_STATEMENT_WIENER &&
      name->key[0] == 'd' && name->key[1])
    return sf_math_set_differential (
        sf_glossary_set_name (glossary, g_utf8_next_char (declaration->spelling), indices));

  SfMath *math = sf_glossary_set_name (glossary, declaration->spelling, indices);

  return context.is_map && declaration->kind == SF_STATEMENT_DERIVATIVE
             ? sf_math_new_call (math, sf_math_new (SF_MATH_LETTER, "t"))
             : math;
}

SfMath *
sf_math_set_function_name (const SfGlossary *glossary, const SfToken *name, SfMath *indices)
{
  static const char *const usual[][2] = {
    { "log", "ln" },      { "asin", "arcsin" }, { "acos", "arccos" },
    { "atan", "arctan" }, { "sign", "sgn" },
  };
  const SfDeclaration *own =
      sf_glossary_find (glossary, SF_NAMES_OF_FUNCTIONS, name->key, indices != NULL);

  if (own || indices || sf_token_is (name, "log10"))
    return sf_glossary_set_name (glossary, own ? own->spelling : name->key, indices);
  for (gsize k = 0; k < G_N_ELEMENTS (usual); k++)
    if (sf_token_is (name, usual[k][0]) && !sf_glossary_is_taken (glossary, usual[k][1]))
      return sf_math_new (SF_MATH_WORD, usual[k][1]);
  return sf_math_new (SF_MATH_WORD, name->key);
}
