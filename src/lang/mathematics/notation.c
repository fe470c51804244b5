#include "lang/mathematics/notation.h"

SfMath *
sf_math_new (SfMathKind kind, const char *text)
{
  SfMath *self = g_new (SfMath, 1);

  *self = (SfMath){ .kind = kind, .text = g_strdup (text ? text : "") };
  return self;
}

SfMath *
sf_math_new_pair (SfMathKind kind, SfMath *first, SfMath *second)
{
  SfMath *self = sf_math_new (kind, NULL);

  sf_math_append (self, first);
  if (second)
    sf_math_append (self, second);
  return self;
}

SfMath *
sf_math_new_brackets (const char *opening, SfMath *content)
{
  SfMath *self = sf_math_new (SF_MATH_BRACKETS, opening);

  sf_math_append (self, content);
  return self;
}

SfMath *
sf_math_new_row (SfMath *first, SfMath *second)
{
  return sf_math_new_pair (SF_MATH_ROW, first, second);
}

SfMath *
sf_math_new_infix (SfMath *left, SfMathKind kind, const char *text, SfMath *right)
{
  SfMath *self = sf_math_new_row (left, sf_math_new (kind, text));

  sf_math_append (self, right);
  return self;
}

SfMath *
sf_math_new_call (SfMath *function, SfMath *arguments)
{
  return sf_math_new_row (function, sf_math_new_brackets ("(", arguments));
}

void
sf_math_append (SfMath *self, SfMath *part)
{
  gboolean dissolves = self->kind == SF_MATH_ROW && part->kind == SF_MATH_ROW;
  guint count = dissolves ? part->n_parts : 1;

  self->parts = g_renew (SfMath *, self->parts, self->n_parts + count);
  for (guint k = 0; k < count; k++)
    self->parts[self->n_parts++] = dissolves ? part->parts[k] : part;
  if (dissolves) {
    part->n_parts = 0;
    sf_math_free (part);
  }
}

void
sf_math_free (SfMath *self)
{
  for (guint k = 0; k < self->n_parts; k++)
    sf_math_free (self->parts[k]);
  g_free (self->parts);
  g_free (self->text);
  g_free (self);
}

gboolean
sf_math_equal (const SfMath *a, const SfMath *b)
{
  gboolean is_equal =
      a->kind == b->kind && a->n_parts == b->n_parts && g_str_equal (a->text, b->text);

  for (guint k = 0; is_equal && k < a->n_parts; k++)
    is_equal = sf_math_equal (a->parts[k], b->parts[k]);
  return is_equal;
}

const char *
sf_math_get_closing_bracket (const SfMath *brackets)
{
  static const char *const pairs[][2] = {
    { "(", ")" }, { "[", "]" }, { "⌊", "⌋" }, { "⌈", "⌉" }, { "⟨", "⟩" },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (pairs); k++)
    if (g_str_equal (pairs[k][0], brackets->text))
      return pairs[k][1];
  return "|";
}

gboolean
sf_math_is_tall (const SfMath *self)
{
  for (guint k = 0; k < self->n_parts; k++)
    if (sf_math_is_tall (self->parts[k]))
      return TRUE;
  return self->kind == SF_MATH_FRACTION || self->kind == SF_MATH_SUM || self->kind == SF_MATH_CASES;
}

guint
sf_math_count_characters (const SfMath *self)
{
  guint count = (guint) g_utf8_strlen (self->text, -1);

  for (guint k = 0; k < self->n_parts; k++)
    count += sf_math_count_characters (self->parts[k]);
  return count;
}

static void write_text (GString *out, const SfMath *self);

static gboolean
is_single (const SfMath *self)
{
  if (self->kind == SF_MATH_ROW)
    return self->n_parts == 1 && is_single (self->parts[0]);
  return self->kind != SF_MATH_POWER && self->kind != SF_MATH_FRACTION;
}

static void
write_operand (GString *out, const char *mark, const SfMath *operand)
{
  g_string_append (out, mark);
  g_string_append (out, is_single (operand) ? "" : "(");
  write_text (out, operand);
  g_string_append (out, is_single (operand) ? "" : ")");
}

static void
write_cases (GString *out, const SfMath *self)
{
  for (guint k = 0; k < self->n_parts; k += 2) {
    g_string_append (out, k == 0 ? "{" : "; ");
    write_text (out, self->parts[k]);
    g_string_append_c (out, ' ');
    write_text (out, self->parts[k + 1]);
  }
  g_string_append_c (out, '}');
}

static void
write_text (GString *out, const SfMath *self)
{
  switch (self->kind) {
  case SF_MATH_TIMES:
    g_string_append_printf (out, " %s ", *self->text ? self->text : "·");
    break;
  case SF_MATH_OPERATOR:
  case SF_MATH_RELATION:
    g_string_append_printf (out, " %s ", self->text);
    break;
  case SF_MATH_SEPARATOR:
    g_string_append_printf (out, "%s ", self->text);
    break;
  case SF_MATH_GAP:
    g_string_append (out, g_str_has_suffix (out->str, " ") ? "" : " ");
    break;
  case SF_MATH_ROW:
    for (guint k = 0; k < self->n_parts; k++)
      write_text (out, self->parts[k]);
    break;
  case SF_MATH_BRACKETS:
    g_string_append (out, self->text);
    write_text (out, self->parts[0]);
    g_string_append (out, sf_math_get_closing_bracket (self));
    break;
  case SF_MATH_FRACTION:
    write_operand (out, "", self->parts[0]);
    write_operand (out, "/", self->parts[1]);
    break;
  case SF_MATH_SUBSCRIPT:
  case SF_MATH_POWER:
    write_text (out, self->parts[0]);
    write_operand (out, self->kind == SF_MATH_POWER ? "^" : "_", self->parts[1]);
    break;
  case SF_MATH_ROOT:
    write_operand (out, "√", self->parts[0]);
    break;
  case SF_MATH_DOT:
    write_text (out, self->parts[0]);
    g_string_append (out, "′");
    break;
  case SF_MATH_SUM:
    write_operand (out, "∑_", self->parts[0]);
    write_operand (out, "^", self->parts[1]);
    g_string_append_c (out, ' ');
    break;
  case SF_MATH_CASES:
    write_cases (out, self);
    break;
  default:
    g_string_append (out, self->text);
  }
}

char *
sf_math_to_text (const SfMath *self)
{
  GString *out = g_string_new (NULL);

  write_text (out, self);
  return g_string_free (out, FALSE);
}
