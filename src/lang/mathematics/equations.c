#include "lang/mathematics/equations.h"

#include "lang/mathematics/formula.h"
#include "lang/mathematics/lines.h"

/* No page holds a formula of more tokens, and this bounds the depth of every recursion. */
#define MOST_TOKENS 2000

typedef struct {
  SfMathContext context;
  const SfLineItem *item;
  gboolean uses_dots; /* or else d/dt, for a dot over a word is easily missed */
} Setter;

static void
equation_free (gpointer data)
{
  SfEquation *self = data;

  sf_math_free (self->math);
  g_free (self->text);
  g_free (self);
}

static SfSyntax *
read_formula (const SfToken *first, const SfToken *end)
{
  return end - first <= MOST_TOKENS ? sf_syntax_read_formula (first, end) : NULL;
}

static SfMath *
set_formula (const Setter *self, const SfToken *first, const SfToken *end)
{
  g_autoptr (SfSyntax) formula = read_formula (first, end);

  if (first == end)
    return sf_math_new (SF_MATH_NUMBER, "0");
  return formula ? sf_math_set_formula (self->context, formula)
                 : sf_math_new (SF_MATH_PROSE, _ ("(see the text)"));
}

/* A translated sentence, with one of the formulas in place of each %s. It takes those over. */
static SfMath *
set_sentence (const char *sentence, SfMath **formulas, guint count)
{
  g_auto (GStrv) pieces = g_strsplit (sentence, "%s", (int) count + 1);
  SfMath *row = sf_math_new (SF_MATH_ROW, NULL);

  for (guint k = 0; k <= count; k++) {
    if (k < g_strv_length (pieces) && *pieces[k])
      sf_math_append (row, sf_math_new (SF_MATH_PROSE, pieces[k]));
    if (k < count)
      sf_math_append (row, formulas[k]);
  }
  return row;
}

static SfMath *
set_defined_name (const Setter *self)
{
  const SfLineItem *item = self->item;
  const SfStatement *statement = item->statement;
  const SfGlossary *glossary = self->context.glossary;
  SfMath *indices = item->name ? sf_math_set_indices (self->context, item->name) : NULL;
  gboolean assigns =
      statement->kind == SF_STATEMENT_RESET || statement->section == SF_SOURCE_LIFTING;
  const SfDeclaration *variable =
      assigns && statement->n_arguments == 0
          ? sf_glossary_find (glossary, SF_NAMES_OF_VALUES, item->spelling, indices != NULL)
          : NULL;

  return sf_glossary_set_name (glossary, variable ? variable->spelling : item->spelling, indices);
}

static SfMath *
set_derivative (const Setter *self)
{
  SfMath *name = set_defined_name (self);

  if (self->context.is_map)
    return sf_math_new_call (name,
                             sf_math_new_infix (sf_math_new (SF_MATH_LETTER, "t"), SF_MATH_OPERATOR,
                                                "+", sf_math_new (SF_MATH_NUMBER, "1")));
  if (self->item->statement->is_differential)
    return sf_math_set_differential (name);
  if (!self->uses_dots)
    return sf_math_new_pair (SF_MATH_FRACTION, sf_math_set_differential (name),
                             sf_math_set_differential (sf_math_new (SF_MATH_LETTER, "t")));

  SfMath **letter = name->kind == SF_MATH_SUBSCRIPT ? &name->parts[0] : &name;

  *letter = sf_math_new_pair (SF_MATH_DOT, *letter, NULL);
  return name;
}

static SfMath *
set_left_side (const Setter *self)
{
  const SfStatement *statement = self->item->statement;
  SfMath *arguments = sf_math_new (SF_MATH_ROW, NULL);

  for (gsize k = 0; k < statement->n_arguments; k++) {
    if (k > 0)
      sf_math_append (arguments, sf_math_new (SF_MATH_SEPARATOR, ","));
    sf_math_append (arguments, sf_glossary_set_name (self->context.glossary,
                                                     statement->arguments[2 * k].name, NULL));
  }
  if (statement->n_arguments > 0)
    return sf_math_new_call (set_defined_name (self), arguments);
  sf_math_free (arguments);
  return statement->kind == SF_STATEMENT_DERIVATIVE ? set_derivative (self)
                                                    : set_defined_name (self);
}

/* A condition a − b passes through 0 where a passes through b. */
static SfMath *
set_event (const Setter *self)
{
  const SfStatement *event = self->item->statement;
  /* Translators: each %s is a formula, and their order must stay. */
  const char *sentences[] = { _ ("when %s falls through %s"), _ ("when %s reaches %s"),
                              _ ("when %s rises through %s") };
  g_autoptr (SfSyntax) condition = read_formula (event->formula, event->end);
  SfMath *sides[2];

  if (condition && sf_syntax_is_binary (condition, '-'))
    for (guint k = 0; k < 2; k++)
      sides[k] = sf_math_set_formula (self->context, sf_syntax_operand (condition, k));
  else {
    sides[0] = set_formula (self, event->formula, event->end);
    sides[1] = sf_math_new (SF_MATH_NUMBER, "0");
  }
  return set_sentence (sentences[event->direction + 1], sides, 2);
}

/* `% COUNT LOW HIGH formula`, or `@ COUNT LOW HIGH values`. */
static SfMath *
set_table (const Setter *self)
{
  const SfStatement *table = self->item->statement;
  const SfToken *token = table->formula;
  SfMath *numbers[3];

  for (guint k = 0; k < G_N_ELEMENTS (numbers); k++) {
    while (token < table->end && token->kind != SF_TOKEN_NUMBER)
      token++;
    if (token == table->end) {
      numbers[k] = sf_math_new (SF_MATH_MARK, "…");
      continue;
    }
    numbers[k] = sf_math_set_number (token);
    if (token[-1].kind == '-')
      numbers[k] = sf_math_new_row (sf_math_new (SF_MATH_MARK, "−"), numbers[k]);
    token++;
  }

  SfMath *row = sf_math_new_call (set_defined_name (self), sf_math_new (SF_MATH_LETTER, "t"));

  if (table->formula->kind == '%')
    row = sf_math_new_infix (row, SF_MATH_RELATION, "=", set_formula (self, token, table->end));
  /* Translators: each %s is a number, and their order must stay. */
  return sf_math_new_infix (row, SF_MATH_GAP, NULL,
                            set_sentence (_ ("tabulated at %s points from %s to %s"), numbers, 3));
}

static SfMath *
set_item (const Setter *self)
{
  const SfStatement *statement = self->item->statement;
  const char *relation = "=";

  switch (statement->kind) {
  case SF_STATEMENT_EVENT:
    return set_event (self);
  case SF_STATEMENT_TABLE:
    return set_table (self);
  case SF_STATEMENT_WIENER:
    return set_defined_name (self);
  case SF_STATEMENT_RESET:
    relation = "←";
    break;
  case SF_STATEMENT_DISTRIBUTION:
    relation = "∼";
    break;
  default:
    break;
  }
  return sf_math_new_infix (set_left_side (self), SF_MATH_RELATION, relation,
                            set_formula (self, statement->formula, statement->end));
}

/* j = 1, …, n */
static SfMath *
set_range (const Setter *self, const SfLine *line)
{
  SfMathContext context = self->context;
  SfMath *row = sf_math_set_index (context.glossary, "j", 0);

  context.is_inline = TRUE;
  row = sf_math_new_infix (row, SF_MATH_RELATION, "=", sf_math_set_formula (context, line->first));
  row = sf_math_new_infix (row, SF_MATH_SEPARATOR, ",", sf_math_new (SF_MATH_MARK, "…"));
  row = sf_math_new_infix (row, SF_MATH_SEPARATOR, ",", sf_math_set_formula (context, line->last));
  return sf_math_new_brackets ("(", row);
}

/* FALSE for a line that is not shown. */
static gboolean
classify (const SfLineItem *item, SfEquationKind *kind)
{
  const SfStatement *statement = item->statement;

  switch (statement->kind) {
  case SF_STATEMENT_PARAMETER:
  case SF_STATEMENT_COORD:
    return FALSE;
  case SF_STATEMENT_DERIVATIVE:
    *kind = SF_EQUATION_OF_MOTION;
    return TRUE;
  case SF_STATEMENT_EVENT:
    *kind = SF_EQUATION_EVENT;
    return TRUE;
  case SF_STATEMENT_WIENER:
    *kind = SF_EQUATION_NOISE;
    return !item->is_implied;
  case SF_STATEMENT_NUMBER:
    *kind = SF_EQUATION_CONSTANTS;
    return TRUE;
  case SF_STATEMENT_AUX: /* `aux i=i` only asks for a column */
    *kind = SF_EQUATION_COLUMN;
    return statement->end > statement->formula + 1 ||
           !sf_token_is (statement->formula, statement->name.key);
  default:
    *kind = SF_EQUATION_DEFINITION;
    return TRUE;
  }
}

static guint
count_left_parts (const SfEquation *equation)
{
  if (equation->kind == SF_EQUATION_EVENT)
    return 0;
  for (guint k = 0; k < equation->math->n_parts && equation->math->parts[k]->kind != SF_MATH_GAP;
       k++)
    if (equation->math->parts[k]->kind == SF_MATH_RELATION)
      return k;
  return 0;
}

/* NULL for a line that is not shown. */
static SfEquation *
set_line (Setter *self, const SfLine *line, gboolean is_discrete)
{
  SfEquation equation = { 0 };

  for (guint k = 0; k < line->items->len; k++) {
    self->item = &g_array_index (line->items, SfLineItem, k);

    const SfStatement *statement = self->item->statement;

    if (statement->kind != SF_STATEMENT_RESET && !classify (self->item, &equation.kind))
      continue;
    self->context.statement = statement;
    self->context.is_map = is_discrete && statement->section == SF_SOURCE_MODEL;
    if (!equation.math) {
      equation.math = sf_math_new (SF_MATH_ROW, NULL);
      equation.part = statement->section;
      equation.line = statement->name.span.line;
    } else if (equation.kind == SF_EQUATION_EVENT)
      sf_math_append (equation.math, sf_math_new (SF_MATH_SEPARATOR, k == 1 ? ":" : ";"));
    else
      sf_math_append (equation.math, sf_math_new (SF_MATH_SEPARATOR, ","));
    if (equation.math->n_parts > 0 && equation.kind != SF_EQUATION_NOISE)
      sf_math_append (equation.math, sf_math_new (SF_MATH_GAP, NULL));
    sf_math_append (equation.math, set_item (self));
  }
  if (!equation.math)
    return NULL;
  if (equation.kind == SF_EQUATION_NOISE)
    equation.math = sf_math_new_infix (equation.math, SF_MATH_SEPARATOR, ":",
                                       sf_math_new (SF_MATH_PROSE, _ ("white noise")));
  if (line->first && line->last)
    equation.math = sf_math_new_infix (equation.math, SF_MATH_GAP, NULL, set_range (self, line));
  equation.n_left = count_left_parts (&equation);
  equation.text = sf_math_to_text (equation.math);
  return g_memdup2 (&equation, sizeof equation);
}

static SfGlossary *
make_glossary (const GPtrArray *lines)
{
  SfGlossary *glossary = sf_glossary_new ();

  for (guint i = 0; i < lines->len; i++) {
    const GArray *items = ((const SfLine *) lines->pdata[i])->items;

    for (guint k = 0; k < items->len; k++) {
      const SfLineItem *item = &g_array_index (items, SfLineItem, k);

      if (item->statement->kind != SF_STATEMENT_EVENT &&
          item->statement->kind != SF_STATEMENT_RESET)
        sf_glossary_declare (glossary, item->statement, item->spelling,
                             item->name && item->name->operands->len > 0);
    }
  }
  return glossary;
}

static gboolean
are_states_letters (const GPtrArray *lines, const SfGlossary *glossary)
{
  for (guint i = 0; i < lines->len; i++) {
    const SfLineItem *item =
        &g_array_index (((const SfLine *) lines->pdata[i])->items, SfLineItem, 0);

    if (item->statement->kind != SF_STATEMENT_DERIVATIVE)
      continue;

    g_autoptr (SfMath) name = sf_glossary_set_name (glossary, item->spelling, NULL);

    if (sf_math_get_stem (name)->kind != SF_MATH_LETTER)
      return FALSE;
  }
  return TRUE;
}

static int
compare_equations (gconstpointer first, gconstpointer second)
{
  const SfEquation *a = *(SfEquation *const *) first, *b = *(SfEquation *const *) second;

  return a->part != b->part ? (int) a->part - (int) b->part : (int) a->kind - (int) b->kind;
}

GPtrArray *
sf_equations_new (const SfSource *source, gboolean is_discrete)
{
  GPtrArray *equations = g_ptr_array_new_with_free_func (equation_free);
  g_auto (SfStatements) statements = { 0 };

  g_return_val_if_fail (source != NULL, equations);
  if (!sf_statements_read (&statements, source, NULL))
    return equations;

  g_autoptr (GPtrArray) lines = sf_lines_new (&statements);
  g_autoptr (SfGlossary) glossary = make_glossary (lines);
  Setter setter = { .context.glossary = glossary,
                    .uses_dots = are_states_letters (lines, glossary) };

  for (guint i = 0; i < lines->len; i++) {
    SfEquation *equation = set_line (&setter, lines->pdata[i], is_discrete);

    if (equation)
      g_ptr_array_add (equations, equation);
  }
  g_ptr_array_sort (equations, compare_equations);
  return equations;
}
