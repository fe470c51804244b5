/* Typeset equations must mean what is compiled. A reader here knows only the conventions of
 * mathematics: it gets the notation, finds each name among the left sides, and works out values. */
#include "base/names.h"
#include "document/catalogue.h"
#include "document/sections.h"
#include "support.h"

#define RANDOM_FORMULAS 3000
#define MOST_ARGUMENTS 32

/* The two add and multiply in other orders. */
#define TOLERANCE 1e-8

typedef struct Binding Binding;

struct Binding {
  const char *name; /* of an argument; or a # and the letter of an index */
  double value;
  const Binding *outer;
};

/* What a left side stands for. */
typedef struct {
  SfMath *const *formula, *const *end;
  const SfMath *arguments; /* or NULL */
  char *index;             /* or NULL */
  double j;
} Definition;

typedef struct {
  GHashTable *values;      /* of parameters, state variables and noises */
  GHashTable *definitions; /* with a ( after the name of a function, and a ' after a derivative */
  gboolean is_map;
} Page;

typedef struct {
  const Page *page;
  const Binding *bindings;
  SfMath *const *next, *const *end;
} Reader;

static const double no_arguments[MOST_ARGUMENTS];

static double read_condition (Reader *self);

static Reader
open_part (const Reader *outer, SfMath *const *part)
{
  gboolean is_row = (*part)->kind == SF_MATH_ROW;

  return (Reader){ outer->page, outer->bindings, is_row ? (*part)->parts : part,
                   is_row ? (*part)->parts + (*part)->n_parts : part + 1 };
}

static gboolean
sees (const Reader *self, SfMathKind kind, const char *text)
{
  return self->next < self->end && (*self->next)->kind == kind &&
         (!text || g_str_equal ((*self->next)->text, text));
}

static gboolean
accept (Reader *self, SfMathKind kind, const char *text)
{
  gboolean is_seen = sees (self, kind, text);

  self->next += is_seen ? 1 : 0;
  return is_seen;
}

static double
read_all (Reader self)
{
  double value = read_condition (&self);

  g_assert_true (self.next == self.end);
  return value;
}

static double
read_part (const Reader *self, const SfMath *math, guint index)
{
  return read_all (open_part (self, &math->parts[index]));
}

/* A name of the model as a reader would recognise it on the page. */
static char *
normalise (const char *name)
{
  static const char *const capitals[] = { "Gamma", "Delta", "Theta", "Lambda", "Sigma",
                                          "Phi",   "Psi",   "Omega", NULL };
  g_auto (GStrv) pieces = g_regex_split_simple ("_|(\\d+$)", name, 0, 0);
  g_autoptr (GString) joined = g_string_new (NULL);

  for (char **piece = pieces; *piece; piece++) {
    g_autofree char *small = g_ascii_strdown (*piece, -1);
    const char *word = g_strv_contains (capitals, *piece) ? small : *piece;
    const char *greek = sf_greek_letter (word, strlen (word));

    g_string_append (joined, greek ? greek : word);
  }
  return sf_name_fold (joined->str, -1);
}

static char *
read_name (const Reader *self, const SfMath *math)
{
  if (math->kind == SF_MATH_DOT)
    return read_name (self, math->parts[0]);
  if (math->kind != SF_MATH_SUBSCRIPT)
    return normalise (math->text);

  g_autofree char *stem = read_name (self, math->parts[0]);
  GString *name = g_string_new (stem);
  Reader subscript = open_part (self, &math->parts[1]);

  do {
    const SfMath *first = *subscript.next;
    gboolean is_label = first->kind == SF_MATH_WORD ||
                        (first->kind == SF_MATH_LETTER && !g_ascii_isalpha (*first->text)) ||
                        (first->kind == SF_MATH_NUMBER && subscript.next + 1 == subscript.end);
    g_autofree char *piece = is_label ? normalise ((*subscript.next++)->text)
                                      : g_strdup_printf ("%.0f", read_condition (&subscript));

    g_string_append (name, piece);
  } while (accept (&subscript, SF_MATH_SEPARATOR, ","));
  return g_string_free (name, FALSE);
}

static double
read_definition (const Page *page, const Definition *definition, const double *arguments)
{
  Binding bindings[1 + MOST_ARGUMENTS] = { { definition->index ? definition->index : "",
                                             definition->j, NULL } };
  Reader reader = { page, bindings, definition->formula, definition->end };
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);

  for (guint k = 0; definition->arguments && 2 * k < definition->arguments->n_parts; k++) {
    g_ptr_array_add (names, read_name (&reader, definition->arguments->parts[2 * k]));
    bindings[k + 1] = (Binding){ names->pdata[k], arguments[k], &bindings[k] };
  }
  reader.bindings = &bindings[names->len];
  return read_all (reader);
}

static double
look_up (const Reader *self, const SfMath *math)
{
  g_autofree char *name = read_name (self, math);

  for (const Binding *binding = self->bindings; binding; binding = binding->outer)
    if (*binding->name == '#' ? g_str_equal (binding->name + 1, math->text)
                              : g_str_equal (binding->name, name))
      return binding->value;
  if (math->kind == SF_MATH_WORD && g_str_equal (math->text, "e"))
    return G_E;

  const double *value = g_hash_table_lookup (self->page->values, name);
  const Definition *definition = g_hash_table_lookup (self->page->definitions, name);

  if (!value && !definition)
    g_error ("Nothing on the page is called %s", name);
  return definition ? read_definition (self->page, definition, no_arguments) : *value;
}

static double
call_built_in (const char *name, const double *x)
{
  static const struct {
    const char *name;
    double (*function) (double);
  } functions[] = { { "exp", exp },     { "ln", log },     { "log10", log10 }, { "sin", sin },
                    { "cos", cos },     { "tan", tan },    { "sinh", sinh },   { "cosh", cosh },
                    { "tanh", tanh },   { "erf", erf },    { "erfc", erfc },   { "arctan", atan },
                    { "expm1", expm1 }, { "log1p", log1p } };

  for (gsize k = 0; k < G_N_ELEMENTS (functions); k++)
    if (g_str_equal (functions[k].name, name))
      return functions[k].function (x[0]);
  if (g_str_equal (name, "min") || g_str_equal (name, "max"))
    return (x[0] < x[1]) == g_str_equal (name, "min") ? x[0] : x[1];
  if (g_str_equal (name, "exprel"))
    return expm1 (x[0]) / x[0];
  if (g_str_equal (name, "sgn"))
    return (x[0] > 0) - (x[0] < 0);
  g_assert_cmpstr (name, ==, "heav");
  return x[0] >= 0;
}

static double
read_call (Reader *self, const SfMath *function)
{
  g_autofree char *name = read_name (self, function), *key = g_strconcat (name, "(", NULL);
  const Definition *own = g_hash_table_lookup (self->page->definitions, key);
  Reader list = open_part (self, &(*self->next++)->parts[0]);
  double arguments[MOST_ARGUMENTS] = { 0 }, *argument = arguments;

  do
    *argument++ = read_condition (&list);
  while (accept (&list, SF_MATH_SEPARATOR, ","));
  if (own)
    return read_definition (self->page, own, arguments);
  if (self->page->is_map && g_hash_table_contains (self->page->values, name))
    return look_up (self, function);
  return call_built_in (name, arguments);
}

static double
read_brackets (const Reader *self, const SfMath *math)
{
  double value = read_part (self, math, 0);

  if (g_str_equal (math->text, "|"))
    return fabs (value);
  if (g_str_equal (math->text, "⌊"))
    return floor (value);
  return g_str_equal (math->text, "⌈") ? ceil (value) : value;
}

static double
read_cases (const Reader *self, const SfMath *math)
{
  guint k = 0;

  for (; k + 2 < math->n_parts; k += 2) {
    Reader condition = open_part (self, &math->parts[k + 1]);

    g_assert_true (accept (&condition, SF_MATH_PROSE, NULL));
    if (read_all (condition) != 0)
      break;
  }
  return read_part (self, math, k);
}

static double read_product (Reader *self);

/* A ∑ takes in the whole product that follows it. */
static double
read_sigma (Reader *self, const SfMath *math)
{
  Reader lower = open_part (self, &math->parts[0]), term = *self;
  g_autofree char *letter = g_strconcat ("#", (*lower.next++)->text, NULL);
  double total = 0;

  g_assert_true (accept (&lower, SF_MATH_RELATION, "="));
  for (int i = (int) read_all (lower); i <= read_part (self, math, 1); i++) {
    Binding index = { letter, i, self->bindings };

    term = (Reader){ self->page, &index, self->next, self->end };
    total += read_product (&term);
  }
  self->next = term.next;
  return total;
}

static double read_factor (Reader *self);

/* An exponent belongs to just the symbol, the call or the brackets before it. */
static double
read_power (const Reader *self, const SfMath *math)
{
  Reader base = open_part (self, &math->parts[0]);

  g_assert_false (sees (&base, SF_MATH_POWER, NULL) || sees (&base, SF_MATH_FRACTION, NULL) ||
                  sees (&base, SF_MATH_SUM, NULL) || sees (&base, SF_MATH_CASES, NULL));

  double value = read_factor (&base);

  g_assert_true (base.next == base.end);
  return pow (value, read_part (self, math, 1));
}

static double
read_factor (Reader *self)
{
  g_assert_true (self->next < self->end);

  const SfMath *math = *self->next++;

  switch (math->kind) {
  case SF_MATH_NUMBER:
    return g_ascii_strtod (math->text, NULL);
  case SF_MATH_BRACKETS:
    return read_brackets (self, math);
  case SF_MATH_FRACTION:
    return read_part (self, math, 0) / read_part (self, math, 1);
  case SF_MATH_POWER:
    return read_power (self, math);
  case SF_MATH_ROOT:
    return sqrt (read_part (self, math, 0));
  case SF_MATH_SUM:
    return read_sigma (self, math);
  case SF_MATH_CASES:
    return read_cases (self, math);
  case SF_MATH_MARK: /* no sign may follow an operator */
    g_assert_cmpstr (math->text, ==, "¬");
    return read_factor (self) == 0;
  default:
    /* The noise of dW is called so, and dt is 1. */
    if (g_str_equal (math->text, "d") &&
        (sees (self, SF_MATH_LETTER, NULL) || sees (self, SF_MATH_SUBSCRIPT, NULL))) {
      g_autofree char *name = read_name (self, *self->next++), *key = g_strconcat ("d", name, NULL);

      return *(const double *) g_hash_table_lookup (self->page->values, key);
    }
    return sees (self, SF_MATH_BRACKETS, "(") ? read_call (self, math) : look_up (self, math);
  }
}

/* Readers differ on a/bc and a/b/c, so nothing may follow a divisor. */
static double
read_product (Reader *self)
{
  double value = read_factor (self);

  while (accept (self, SF_MATH_TIMES, NULL))
    value *= read_factor (self);
  return accept (self, SF_MATH_MARK, "/") ? value / read_factor (self) : value;
}

/* Likewise on a + b mod c. */
static double
read_sum (Reader *self)
{
  SfMath *const *start = self->next;
  double value = accept (self, SF_MATH_MARK, "−") ? -read_product (self) : read_product (self);

  if (accept (self, SF_MATH_OPERATOR, "mod")) {
    double divisor = read_factor (self), rest = fmod (value, divisor);

    g_assert_cmpint ((*start)->kind, !=, SF_MATH_MARK);
    return rest < 0 ? rest + divisor : rest;
  }
  while (sees (self, SF_MATH_OPERATOR, "+") || sees (self, SF_MATH_OPERATOR, "−")) {
    double sign = *(*self->next++)->text == '+' ? 1 : -1;

    value += sign * read_product (self);
  }
  return value;
}

static double
read_comparison (Reader *self)
{
  double a = read_sum (self);

  if (!sees (self, SF_MATH_RELATION, NULL))
    return a;

  const char *relation = (*self->next++)->text;
  double b = read_sum (self);

  if (a == b)
    return strstr ("= ≤ ≥", relation) != NULL;
  return strstr (a < b ? "< ≤ ≠" : "> ≥ ≠", relation) != NULL;
}

/* Likewise on a ∧ b ∨ c. */
static double
read_condition (Reader *self)
{
  double value = read_comparison (self);
  gboolean needs_all = sees (self, SF_MATH_OPERATOR, "∧");

  while (accept (self, SF_MATH_OPERATOR, needs_all ? "∧" : "∨")) {
    double other = read_comparison (self);

    value = needs_all ? value * other : fmax (value, other);
  }
  return value;
}

static char *
read_left_side (const Reader *self, const SfEquation *equation, SfMath *const *left,
                Definition *definition)
{
  const SfMath *name = left[0];

  if (equation->kind == SF_EQUATION_OF_MOTION && name->kind == SF_MATH_FRACTION)
    name = name->parts[0]->parts[name->parts[0]->n_parts - 1];
  else if (equation->kind == SF_EQUATION_OF_MOTION && left[1]->kind != SF_MATH_RELATION &&
           !self->page->is_map)
    name = left[left[1]->kind == SF_MATH_PROSE ? 2 : 1];

  g_autofree char *key = read_name (self, name);

  if (equation->kind == SF_EQUATION_OF_MOTION)
    return g_strconcat (key, "'", NULL);
  definition->arguments = left[1]->kind == SF_MATH_BRACKETS ? left[1]->parts[0] : NULL;
  return g_strconcat (key, definition->arguments ? "(" : "", NULL);
}

static void
definition_free (gpointer definition)
{
  g_free (((Definition *) definition)->index);
  g_free (definition);
}

/* Each `left = formula` of a line, for one value of its index. */
static void
learn_items (Page *page, const SfEquation *equation, Reader line, const Binding *index)
{
  line.bindings = index;
  while (line.next < line.end) {
    SfMath *const *left = line.next;
    Definition definition = { .index = g_strdup (index->name), .j = index->value };

    while (!accept (&line, SF_MATH_RELATION, "="))
      line.next++;
    definition.formula = line.next;
    while (line.next < line.end && !sees (&line, SF_MATH_SEPARATOR, ","))
      line.next++;
    definition.end = line.next;
    line.next += line.next < line.end ? 2 : 0;

    char *key = read_left_side (&line, equation, left, &definition);

    g_hash_table_insert (page->definitions, key, g_memdup2 (&definition, sizeof definition));
  }
}

static void
learn (Page *page, const SfEquation *equation)
{
  Reader line = open_part (&(Reader){ .page = page }, &equation->math);

  if (line.end[-2]->kind != SF_MATH_GAP) {
    learn_items (page, equation, line, &(Binding){ .name = "" });
    return;
  }

  /* (j = first, …, last) */
  Reader range = open_part (&line, &line.end[-1]->parts[0]);
  g_autofree char *letter = g_strconcat ("#", (*range.next)->text, NULL);

  line.end -= 2;
  range.next += 2;

  int first = (int) read_sum (&range);

  range.next += 3;
  for (int j = first; j <= read_all (range); j++)
    learn_items (page, equation, line, &(Binding){ .name = letter, .value = j });
}

static GPtrArray *
set_document (const SfDocument *document)
{
  SfSections sections;

  g_assert_true (sf_sections_split (&sections, document->text, NULL));

  SfSource source = sf_sections_get_source (&sections);

  return sf_equations_new (&source, document->model->is_discrete);
}

static void
give_values (Page *page, const SfQuantities *quantities, const double *values)
{
  for (guint k = 0; k < quantities->n; k++)
    g_hash_table_insert (page->values, normalise (quantities->names[k]), (gpointer) &values[k]);
}

/* At a random state and noise. Returns how many finite derivatives have been compared. */
static guint
compare_with_compiler (const SfDocument *document, GRand *random)
{
  static const double pi = G_PI, one = 1;
  const SfModel *model = document->model;
  guint n = model->states.n, n_compared = 0;
  g_autoptr (GPtrArray) equations = set_document (document);
  g_autoptr (GHashTable) values = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GHashTable) definitions =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, definition_free);
  g_autoptr (SfProgram) program = sf_program_new (model->forced);
  g_autofree double *inputs = g_new0 (double, n + model->wieners.n), *field = g_new0 (double, n);
  double t = g_rand_double (random), time = t + model->start_time;
  Page page = { values, definitions, model->is_discrete };

  for (guint k = 0; k < n + model->wieners.n; k++)
    inputs[k] = (k < n ? model->states.values[k] : 0) + g_rand_double_range (random, 0.1, 0.9);
  sf_program_run (program, t, inputs, field);
  g_hash_table_insert (values, g_strdup ("π"), (gpointer) &pi);
  g_hash_table_insert (values, g_strdup ("dt"), (gpointer) &one);
  g_hash_table_insert (values, g_strdup ("t"), &time);
  give_values (&page, &model->parameters, model->parameters.values);
  give_values (&page, &model->states, inputs);
  give_values (&page, &model->wieners, inputs + n);

  /* The constants come first, since ranges use them. */
  for (int kind = SF_EQUATION_CONSTANTS; kind >= 0; kind--)
    for (guint k = 0; k < equations->len && kind != SF_EQUATION_EVENT && kind != SF_EQUATION_NOISE;
         k++) {
      const SfEquation *equation = equations->pdata[k];

      if ((int) equation->kind == kind && equation->part == SF_SOURCE_MODEL)
        learn (&page, equation);
    }
  for (guint k = 0; k < n; k++) {
    g_autofree char *name = normalise (model->states.names[k]),
                    *key = g_strconcat (name, "'", NULL);
    const Definition *definition = g_hash_table_lookup (definitions, key);

    g_assert_nonnull (definition);

    double value = read_definition (&page, definition, no_arguments);

    if (isfinite (field[k]) && !(fabs (value - field[k]) <= TOLERANCE * (1 + fabs (field[k]))))
      g_error ("%s' reads as %.17g and is %.17g in\n%s", name, value, field[k], document->text);
    n_compared += isfinite (field[k]) ? 1 : 0;
  }
  return n_compared;
}

static const char *
pick (GRand *random, const char *const *choices)
{
  return choices[g_rand_int_range (random, 0, (int) g_strv_length ((char **) choices))];
}

/* Operators follow each other with no regard to precedence. A # is a formula, and a $ is one in
 * which i' may stand. */
static void
write_random_formula (GString *out, GRand *random, int depth, gboolean is_in_sum)
{
  static const char *const atoms[] = { "x",   "X",      "eps", "rate", "k_1", "2",    "3",
                                       ".7",  "1.5e-1", "1e1", "t",    "pi",  "u[j]", "u[j%3+1]",
                                       "[j]", "[-j+5]", "x²",  "x⁻¹",  NULL };
  static const char *const forms[] = { "#+#",
                                       "#-#",
                                       "#*#",
                                       "#/#",
                                       "#*#",
                                       "#/#",
                                       "#^2",
                                       "#^-x",
                                       "x^#",
                                       "-#",
                                       "+#",
                                       "(#)",
                                       "(#)",
                                       "(#)",
                                       "(#)^3",
                                       "#<#",
                                       "#>=#",
                                       "#&#",
                                       "#|#",
                                       "abs(#)",
                                       "sqrt(2+sin(#))",
                                       "exp(cos(#))",
                                       "not(#)",
                                       "f(#,#)",
                                       "if(#)then(#)else(#)",
                                       "sum(1,2)of($)",
                                       NULL };

  if (depth == 0) {
    g_string_append (out, is_in_sum && g_rand_boolean (random) ? "u[i']*i'" : pick (random, atoms));
    return;
  }
  for (const char *mark = pick (random, forms); *mark; mark++)
    if (*mark == '#' || *mark == '$')
      write_random_formula (out, random, g_rand_int_range (random, depth / 2, depth),
                            is_in_sum || *mark == '$');
    else
      g_string_append_c (out, *mark);
}

static void
test_random_formulas (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  guint n_compared = 0;

  for (int k = 0; k < RANDOM_FORMULAS; k++) {
    g_autoptr (GString) text =
        g_string_new ("[model]\npar eps=0.37, rate=1.9, k_1=0.61\nf(a,X)=a-x/2\nx'=1\nu[1..3]'=");

    write_random_formula (text, random, 1 + k % 5, FALSE);

    g_autoptr (SfDocument) document = test_document (text->str, "");

    n_compared += compare_with_compiler (document, random);
  }
  g_assert_cmpuint (n_compared, >, 3 * RANDOM_FORMULAS);
}

static void
test_built_in_models (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  g_auto (GStrv) names = sf_catalogue_list ();

  g_assert_nonnull (names[0]);
  for (char **name = names; *name; name++) {
    g_autoptr (SfDocument) document = test_document (*name, "");

    g_assert_cmpuint (compare_with_compiler (document, random), ==, document->model->states.n);
  }
}

static void
test_zoo (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (GDir) zoo = g_dir_open (SOURCES "/tests/zoo", 0, NULL);
  guint n_models = 0;

  for (const char *group; (group = g_dir_read_name (zoo));) {
    g_autofree char *folder = g_build_filename (SOURCES "/tests/zoo", group, NULL);
    g_autoptr (GDir) files = g_dir_open (folder, 0, NULL);

    for (const char *file; files && (file = g_dir_read_name (files));) {
      if (!g_str_has_suffix (file, ".ode"))
        continue;

      g_autofree char *path = g_build_filename (folder, file, NULL), *text = test_read (path);
      g_autoptr (SfDocument) document = test_document (text, "");

      g_assert_cmpuint (compare_with_compiler (document, random), >, 0);
      n_models++;
    }
  }
  g_assert_cmpuint (n_models, >, 50);
}

static char *
set_as_text (const char *text)
{
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (GPtrArray) equations = set_document (document);
  GString *out = g_string_new (NULL);

  for (guint k = 0; k < equations->len; k++)
    g_string_append_printf (out, k > 0 ? "\n%s" : "%s", ((SfEquation *) equations->pdata[k])->text);
  return g_string_free (out, FALSE);
}

static char *
set_as_latex (const char *text)
{
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (GPtrArray) equations = set_document (document);

  return sf_equations_to_latex ((SfEquation **) equations->pdata, equations->len);
}

static void
test_brackets (void)
{
  static const char *const cases[][2] = {
    { "-x^2", "-x^{2}" },
    { "(-x)^2", "(-x)^{2}" },
    { "a^b^c", "(a^{b})^{c}" },
    { "a^(b^c)", "a^{b^{c}}" },
    { "a^-b^c", "a^{-b^{c}}" },
    { "a/b*c", "\\frac{a}{b}\\,c" },
    { "a/(b*c)", "\\frac{a}{b\\,c}" },
    { "a/b/c", "\\frac{a/b}{c}" },
    { "a/-b", "\\frac{a}{-b}" },
    { "-a/b", "-\\frac{a}{b}" },
    { "a*-b", "a\\,(-b)" },
    { "((a))+(b-(c*x))", "a + b - c\\,x" },
    { "a-(b-c)", "a - (b - c)" },
    { "(a/b)^2", "\\left(\\frac{a}{b}\\right)^{2}" },
    { "x^(a/b*c)", "x^{(a/b)\\,c}" },
    { "2*(1/3)", "2 \\cdot \\frac{1}{3}" },
    { "x*2", "x \\cdot 2" },
    { "a+b<c", "a + [b < c]" },
    { "2.5E-03^x", "(2.5 \\times 10^{-3})^{x}" },
    { "exp(-x/2)*log(abs(x))", "\\mathrm{e}^{-x/2}\\,\\ln(\\lvert x\\rvert)" },
    { "sum(1,3)of(x+i')*a", "\\left(\\sum_{i = 1}^{3} (x + i)\\right)\\,a" },
    { "if(x)then(sqrt(a))else(0)",
      "\\begin{cases} \\sqrt{a} & \\text{if }x \\ne 0 \\\\ 0 & \\text{otherwise} \\end{cases}" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_autofree char *text = g_strconcat ("par a=1, b=2, c=3\nx' = ", cases[k][0], NULL);
    g_autofree char *latex = set_as_latex (text);
    g_autofree char *expected =
        g_strdup_printf ("\\begin{align*}\n  \\dot{x} &= %s\n\\end{align*}\n", cases[k][1]);

    g_assert_cmpstr (latex, ==, expected);
  }
}

static void
test_lines (void)
{
  static const char *const cases[][2] = {
    { "par tau_m=1, Gamma=2\ndV/dt = -v/TAU_M + gamma*T", "V′ = −V/τ_m + Γ · t" },
    { "q = 2*prey\nprey' = q\naux q=q\naux r=q^2", "(d prey)/(dt) = q\nq = 2 · prey\nr = q^2" },
    { "x(t+1) = 3*x*(1-x)", "x(t + 1) = 3 · x(t) · (1 − x(t))" },
    { "x' = x/2\n@ meth=discrete", "x(t + 1) = (x(t))/2" },
    { "[model]\ndx = -x*dt + 2*dW1", "dx = −x · dt + 2 · dW_1" },
    { "wiener xi, w2\nx' = xi + w2", "x′ = ξ + w_2\nξ, w_2: white noise" },
    { "par b=1\nv' = 1\nglobal -1 v-2 {v=0; b=b+1}",
      "v′ = 1\nb′ = 0\nwhen v falls through 2: v ← 0; b ← b + 1" },
    { "number n=4, m=2\n%[1..n-1]\nx[j]' = y[j]\ny[j]' = -x[j]*m\n%",
      "x′_j = y_j (j = 1, …, n − 1)\ny′_j = −x_j · m (j = 1, …, n − 1)\nn = 4, m = 2" },
    { "table w % 5 -2 2 t^2\nx' = w(x)",
      "x′ = w(x)\nw(t) = t^2 tabulated at 5 points from −2 to 2" },
    { "sin(u) = u\nx' = sin(x) + abs(x)\nabs(u) = 1",
      "x′ = sin(x) + abs(x)\nsin(u) = u\nabs(u) = 1" },
    { "[model]\nwiener w\nQ' = w\n[lifting]\ncoord m=1\nq ~ gauss(m, 1)\n[restriction]\nq = "
      "expect(q)",
      "Q′ = w\nw: white noise\nQ ∼ gauss(m, 1)\nq = ⟨Q⟩" },

    /* Different things must not look alike. */
    { "par eps=1, epsilon=2, k1=1, k_1=2, k2=3\nx' = eps + epsilon + k1 + k_1 + k2",
      "x′ = eps + epsilon + k1 + k_1 + k_2" },
    { "par e=1, i=2, j=3\nx[1..2]' = exp(e) + j*[j] + sum(1,2)of(i*i')",
      "x′_j′ = exp(e) + j · j′ + ∑_(i′ = 1)^2 i · i′ (j′ = 1, …, 2)" },
    { "x' = sum(1,2)of(sum(1,i')of(i'))", "x′ = ∑_(i = 1)^2 ∑_(i′ = 1)^i i′" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (cases); k++) {
    g_autofree char *text = set_as_text (cases[k][0]);

    g_assert_cmpstr (text, ==, cases[k][1]);
  }
}

static void
test_odd_names_in_latex (void)
{
  g_autofree char *latex = set_as_latex (
      "par a_b_c=1, Ж=2, café=3, µ=4, x_=5\nx' = a_b_c + Ж + café + µ + x_\naux 5%&=x");

  assert_contains (
      latex,
      "a_{\\mathrm{b\\_c}} + \\text{[U+0416]} + \\mathrm{caf\\text{é}} + \\mu + \\mathrm{x\\_}");
  assert_contains (latex, "\\mathrm{5\\%\\&} &= x");
}

static void
test_long_formulas (void)
{
  g_autoptr (GString) text = g_string_new ("x' = x");

  for (int k = 0; k < 40; k++)
    g_string_append (text, "+x");

  g_autofree char *latex = set_as_latex (text->str);

  assert_contains (latex, "x \\\\\n  &\\quad + x");
  for (int k = 0; k < 50000; k++)
    g_string_append (text, "+x");

  g_autofree char *shown = set_as_text (text->str);

  g_assert_cmpstr (shown, ==, "x′ = (see the text)");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mathematics/brackets-are-those-that-the-meaning-needs", test_brackets);
  g_test_add_func ("/mathematics/each-kind-of-line-is-set", test_lines);
  g_test_add_func ("/mathematics/latex-escapes-odd-names", test_odd_names_in_latex);
  g_test_add_func ("/mathematics/long-formulas-are-broken-or-left-out", test_long_formulas);
  g_test_add_func ("/mathematics/built-in-models-read-as-they-compile", test_built_in_models);
  g_test_add_func ("/mathematics/the-zoo-reads-as-it-compiles", test_zoo);
  g_test_add_func ("/mathematics/random-formulas-read-as-they-compile", test_random_formulas);
  return g_test_run ();
}
