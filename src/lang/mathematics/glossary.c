#include "lang/mathematics/glossary.h"

#include "base/names.h"

struct SfGlossary {
  GHashTable
      *declarations[SF_N_NAME_SETS]; /* key, with a [ after that of an array → SfDeclaration */
  GHashTable *appearances;           /* a name as it is set → its key */
  GHashTable *ambiguous;             /* the keys that share an appearance */
};

static void
declaration_free (gpointer data)
{
  SfDeclaration *declaration = data;

  g_free (declaration->spelling);
  g_free (declaration);
}

SfGlossary *
sf_glossary_new (void)
{
  SfGlossary *self = g_new (SfGlossary, 1);

  for (SfNameSet set = 0; set < SF_N_NAME_SETS; set++)
    self->declarations[set] =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, declaration_free);
  self->appearances = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  self->ambiguous = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  return self;
}

void
sf_glossary_free (SfGlossary *self)
{
  for (SfNameSet set = 0; set < SF_N_NAME_SETS; set++)
    g_hash_table_unref (self->declarations[set]);
  g_hash_table_unref (self->appearances);
  g_hash_table_unref (self->ambiguous);
  g_free (self);
}

/* Pi is left out, since it more often stands for phosphate. */
static const char *
find_greek (const char *word)
{
  static const char *const capitals[][2] = {
    { "Gamma", "Γ" }, { "Delta", "Δ" }, { "Theta", "Θ" }, { "Lambda", "Λ" },
    { "Sigma", "Σ" }, { "Phi", "Φ" },   { "Psi", "Ψ" },   { "Omega", "Ω" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (capitals); k++)
    if (g_str_equal (capitals[k][0], word))
      return capitals[k][1];
  return sf_greek_letter (word, strlen (word));
}

/* A subscript is a label, and so upright: that tells `x_j` from an element of an array. */
static SfMath *
set_word (const char *word, gboolean is_subscript)
{
  const char *greek = find_greek (word), *text = greek ? greek : word;
  gboolean is_letter = g_utf8_strlen (text, -1) == 1 && (greek || !is_subscript);

  if (word[strspn (word, "0123456789")] == '\0')
    return sf_math_new (SF_MATH_NUMBER, word);
  return sf_math_new (is_letter ? SF_MATH_LETTER : SF_MATH_WORD, text);
}

/* The subscript follows the first underscore, or else it is the digits at the end. */
static gsize
measure_stem (const char *name)
{
  const char *underscore = strchr (name, '_');
  gsize length = strlen (name);

  if (underscore && underscore != name && underscore[1])
    return (gsize) (underscore - name);
  while (length > 1 && g_ascii_isdigit (name[length - 1]))
    length--;
  return length;
}

static SfMath *
set_name (const char *spelling, SfMath *indices)
{
  g_autofree char *name = g_utf8_normalize (spelling, -1, G_NORMALIZE_NFKC);
  gsize length = measure_stem (name);
  g_autofree char *stem = g_strndup (name, length);
  const char *label = name + length + (name[length] == '_');
  SfMath *subscript = indices;

  if (*label && indices)
    subscript = sf_math_new_infix (set_word (label, TRUE), SF_MATH_SEPARATOR, ",", indices);
  else if (*label)
    subscript = set_word (label, TRUE);
  return subscript ? sf_math_new_pair (SF_MATH_SUBSCRIPT, set_word (stem, FALSE), subscript)
                   : set_word (stem, FALSE);
}

static char *
make_key (const char *spelling, gboolean is_array)
{
  g_autofree char *key = sf_name_fold (spelling, -1);

  return g_strconcat (key, is_array ? "[" : "", NULL);
}

static void
note_appearance (SfGlossary *self, const char *spelling, gboolean is_array)
{
  g_autoptr (SfMath) name = set_name (spelling, is_array ? sf_math_new (SF_MATH_MARK, "[") : NULL);
  g_autofree char *appearance = sf_math_to_text (name);
  g_autofree char *key = make_key (spelling, is_array);
  const char *other = g_hash_table_lookup (self->appearances, appearance);

  if (!other)
    g_hash_table_insert (self->appearances, g_steal_pointer (&appearance), g_steal_pointer (&key));
  else if (!g_str_equal (other, key)) {
    g_hash_table_add (self->ambiguous, g_strdup (other));
    g_hash_table_add (self->ambiguous, g_steal_pointer (&key));
  }
}

static SfNameSet
choose_set (SfStatementKind kind)
{
  if (kind == SF_STATEMENT_FUNCTION || kind == SF_STATEMENT_TABLE || kind == SF_STATEMENT_SPECIAL)
    return SF_NAMES_OF_FUNCTIONS;
  return kind == SF_STATEMENT_COORD ? SF_NAMES_OF_COORDS : SF_NAMES_OF_VALUES;
}

void
sf_glossary_declare (SfGlossary *self, const SfStatement *statement, const char *spelling,
                     gboolean is_array)
{
  GHashTable *declarations = self->declarations[choose_set (statement->kind)];
  g_autofree char *key = make_key (spelling, is_array);
  const SfDeclaration *earlier = g_hash_table_lookup (declarations, key);
  SfDeclaration declaration = { .kind = statement->kind };

  note_appearance (self, spelling, is_array);
  for (gsize k = 0; k < statement->n_arguments; k++)
    note_appearance (self, statement->arguments[2 * k].name, FALSE);

  /* A formula means a column only where nothing else has its name. */
  if (earlier && !(earlier->kind == SF_STATEMENT_AUX && statement->section == SF_SOURCE_MODEL))
    return;
  declaration.spelling = g_strdup (spelling);
  g_hash_table_insert (declarations, g_steal_pointer (&key),
                       g_memdup2 (&declaration, sizeof declaration));
}

const SfDeclaration *
sf_glossary_find (const SfGlossary *self, SfNameSet set, const char *key, gboolean is_array)
{
  g_autofree char *whole = make_key (key, is_array);

  return g_hash_table_lookup (self->declarations[set], whole);
}

gboolean
sf_glossary_is_taken (const SfGlossary *self, const char *text)
{
  return g_hash_table_contains (self->appearances, text);
}

/* `u_1` beside an array u, whose first element is `u1`. */
static gboolean
resembles_element (const SfGlossary *self, const char *spelling)
{
  gsize length = measure_stem (spelling);
  g_autofree char *stem = g_strndup (spelling, length);
  g_autofree char *appearance =
      g_strconcat (find_greek (stem) ? find_greek (stem) : stem, "_[", NULL);

  return spelling[length] == '_' && g_ascii_isdigit (spelling[length + 1]) &&
         sf_glossary_is_taken (self, appearance);
}

SfMath *
sf_glossary_set_name (const SfGlossary *self, const char *spelling, SfMath *indices)
{
  g_autofree char *key = make_key (spelling, indices != NULL);

  if (!g_hash_table_contains (self->ambiguous, key) && !resembles_element (self, spelling))
    return set_name (spelling, indices);

  SfMath *word = sf_math_new (SF_MATH_WORD, spelling);

  return indices ? sf_math_new_pair (SF_MATH_SUBSCRIPT, word, indices) : word;
}
