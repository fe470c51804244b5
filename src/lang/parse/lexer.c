#include "lang/parse/lexer.h"

#include "base/names.h"
#include "lang/parse/syntax-hints.h"

typedef struct {
  const char *p;
  int line;
  int column;
  gboolean spaced;
  GArray *tokens;
  GStringChunk *strings;
} Lexer;

static const char *const superscripts[] = { "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹" };

/* Adds a token for the text up to `end`, and moves on to there. */
static SfToken *
emit (Lexer *self, int kind, const char *end)
{
  int length = (int) g_utf8_strlen (self->p, end - self->p);
  SfToken token = { .kind = kind,
                    .spaced = self->spaced,
                    .start = self->p,
                    .end = end,
                    .span = { self->line, self->column, length } };

  g_array_append_val (self->tokens, token);
  self->p = end;
  self->column += length;
  self->spaced = FALSE;
  return &g_array_index (self->tokens, SfToken, self->tokens->len - 1);
}

static gboolean
starts_with (const char *p, const char *prefix)
{
  return *p == *prefix && strncmp (p, prefix, strlen (prefix)) == 0;
}

static void
lex_number (Lexer *self)
{
  const char *end = self->p + strspn (self->p, "0123456789");

  if (*end == '.' && end[1] != '.')
    end += 1 + strspn (end + 1, "0123456789");

  g_autoptr (GString) text = g_string_new_len (self->p, end - self->p);

  if (*end == 'e' || *end == 'E') {
    gboolean negative = end[1] == '-' || starts_with (end + 1, "−");
    const char *digits = negative || end[1] == '+' ? g_utf8_next_char (end + 1) : end + 1;

    if (g_ascii_isdigit (*digits)) {
      end = digits + strspn (digits, "0123456789");
      g_string_append (text, negative ? "e-" : "e");
      g_string_append_len (text, digits, end - digits);
    }
  }
  emit (self, SF_TOKEN_NUMBER, end)->number = g_ascii_strtod (text->str, NULL);
}

static gboolean
continues_name (gunichar c)
{
  gboolean is_superscript = c == 0xb2 || c == 0xb3 || c == 0xb9 || (c >= 0x2070 && c <= 0x2079);

  return !is_superscript && (c == '_' || g_unichar_isalnum (c) || g_unichar_ismark (c));
}

static void
lex_word (Lexer *self, int kind)
{
  const char *end = g_utf8_next_char (self->p);

  /* XPPAUT allows names such as K.E. */
  while (kind == SF_TOKEN_NAME && (continues_name (g_utf8_get_char (end)) ||
                                   (*end == '.' && (end[1] == '=' || g_ascii_isalpha (end[1])))))
    end = g_utf8_next_char (end);

  SfToken *token = emit (self, kind, end);
  g_autofree char *key = sf_name_fold (token->start, end - token->start);

  token->name = g_string_chunk_insert_len (self->strings, token->start, end - token->start);
  token->key = g_string_chunk_insert_const (self->strings, key);
}

static int
superscript_digit (const char *p)
{
  for (int digit = 0; digit < 10 && (guchar) *p >= 0x80; digit++)
    if (starts_with (p, superscripts[digit]))
      return digit;
  return -1;
}

/* x² is read as x^2, and x⁻¹ as x^-1. */
static gboolean
lex_superscript (Lexer *self)
{
  gboolean negative = starts_with (self->p, "⁻");
  const char *end = negative ? g_utf8_next_char (self->p) : self->p;
  double value = 0;

  if (superscript_digit (end) < 0)
    return FALSE;
  for (; superscript_digit (end) >= 0; end = g_utf8_next_char (end))
    value = 10 * value + superscript_digit (end);
  emit (self, '^', self->p);
  emit (self, SF_TOKEN_NUMBER, end)->number = negative ? -value : value;
  return TRUE;
}

static gboolean
lex_mark (Lexer *self)
{
  static const struct {
    const char *text;
    int kind;
  } marks[] = {
    { "..", SF_TOKEN_DOTS },
    { "<=", SF_TOKEN_AT_MOST },
    { "≤", SF_TOKEN_AT_MOST },
    { ">=", SF_TOKEN_AT_LEAST },
    { "≥", SF_TOKEN_AT_LEAST },
    { "==", SF_TOKEN_EQUAL },
    { "!=", SF_TOKEN_UNEQUAL },
    { "≠", SF_TOKEN_UNEQUAL },
    { "**", '^' },
    { "−", '-' },
    { "–", '-' },
    { "‐", '-' },
    { "‑", '-' },
    { "×", '*' },
    { "·", '*' },
    { "⋅", '*' },
    { "∗", '*' },
    { "÷", '/' },
    { "∕", '/' },
    { "′", '\'' },
    { "’", '\'' },
    { "´", '\'' },
    { "∼", '~' },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++)
    if (starts_with (self->p, marks[i].text)) {
      emit (self, marks[i].kind, self->p + strlen (marks[i].text));
      return TRUE;
    }
  if (!g_ascii_ispunct (*self->p) || *self->p == '_')
    return FALSE;
  emit (self, *self->p, self->p + 1);
  return TRUE;
}

static gboolean
at_line_start (const Lexer *self)
{
  return self->tokens->len == 0 ||
         g_array_index (self->tokens, SfToken, self->tokens->len - 1).kind == SF_TOKEN_END;
}

/* Passes the end of the line, and what is left before it. */
static void
skip_line (Lexer *self)
{
  self->p = strchrnul (self->p, '\n');
  self->p += *self->p != '\0';
  self->line++;
  self->column = 1;
  self->spaced = TRUE;
}

static gboolean
is_continuation (const char *p)
{
  if (*p++ != '\\')
    return FALSE;
  for (gsize n; (n = sf_space_length (p));)
    p += n;
  return *p == '\n' || *p == '\0';
}

GArray *
sf_lex (const SfSourceText *section, GStringChunk *strings)
{
  Lexer self = { .p = section->start,
                 .line = section->line,
                 .column = 1,
                 .spaced = TRUE,
                 .tokens = g_array_new (FALSE, FALSE, sizeof (SfToken)),
                 .strings = strings };

  while (self.p && self.p < section->end) {
    char c = *self.p;
    gsize space = sf_space_length (self.p);

    if (space) {
      self.p += space;
      self.column++;
      self.spaced = TRUE;
    } else if (c == '\n' || c == '#' || (c == '"' && at_line_start (&self))) {
      if (!at_line_start (&self))
        emit (&self, SF_TOKEN_END, self.p);
      skip_line (&self);
    } else if (is_continuation (self.p))
      skip_line (&self);
    else if (g_ascii_isdigit (c) || (c == '.' && g_ascii_isdigit (self.p[1])))
      lex_number (&self);
    else if (!lex_mark (&self) && !lex_superscript (&self))
      lex_word (&self, c == '_' || g_unichar_isalpha (g_utf8_get_char (self.p)) ? SF_TOKEN_NAME
                                                                                : SF_TOKEN_OTHER);
  }
  if (!at_line_start (&self))
    emit (&self, SF_TOKEN_END, self.p);
  return self.tokens;
}

SfSpan
sf_token_span (const SfToken *first, const SfToken *last)
{
  SfSpan span = first->span;

  if (last > first && last->span.line == span.line)
    span.length = last->span.column + last->span.length - span.column;
  return span;
}

static gboolean
is_decimal_comma (const SfToken *comma)
{
  return comma->kind == ',' && comma[-1].kind == SF_TOKEN_NUMBER && !comma->spaced &&
         comma[1].kind == SF_TOKEN_NUMBER && !comma[1].spaced;
}

static gboolean
reject_decimal_comma (const SfToken *comma, GError **error)
{
  g_autofree char *number = g_strndup (comma[-1].start, (gsize) (comma[1].end - comma[-1].start));
  SfSpan span = sf_token_span (comma - 1, comma + 1);

  sf_fail_at (error, span,
              _ ("This looks like a decimal comma. Write numbers with a decimal point."));
  if (!strchr (number, '.'))
    sf_error_add_fix (error, (SfFix){ .span = span, .text = g_strdelimit (number, ",", '.') });
  return FALSE;
}

gboolean
sf_token_reject (const SfToken *token, const char *expected, GError **error)
{
  const SfToken *before = token - 1;
  const SfToken *comma = before->kind == ',' ? before : token;
  g_autofree char *text = g_strndup (token->start, (gsize) (token->end - token->start));
  g_autofree char *previous = g_strndup (before->start, (gsize) (before->end - before->start));

  if (is_decimal_comma (comma))
    return reject_decimal_comma (comma, error);
  if (token->kind == SF_TOKEN_END)
    return sf_fail_at (error, token->span, _ ("The line ends too soon: %s should follow."),
                       expected);
  if ((before->kind == SF_TOKEN_NUMBER || before->kind == SF_TOKEN_NAME || before->kind == ')') &&
      sf_token_starts_operand (token))
    return sf_fail_at (error, token->span,
                       _ ("An operator is missing before “%s”. For a product, write %s*%s."), text,
                       previous, text);
  if (token->kind == SF_TOKEN_OTHER)
    return sf_fail_at (error, token->span,
                       _ ("The character “%s” (U+%04X) has no meaning in a formula."), text,
                       g_utf8_get_char (text));
  sf_fail_at (error, token->span, _ ("Found “%s” where %s should stand."), text, expected);
  sf_syntax_hint_append (sf_syntax_hint_for_mark (token->kind), error);
  if (token->kind == ';' && token[1].kind == SF_TOKEN_END)
    sf_error_add_fix (
        error, (SfFix){ .label = _ ("Remove the Semicolon"), .span = token->span, .text = "" });
  return FALSE;
}
