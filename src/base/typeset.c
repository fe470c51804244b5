#include "base/typeset.h"

#include "base/names.h"

#define DEEPEST 12

static const char *const symbols[][2] = {
  { "varepsilon", "<i>ε</i>" },
  { "vartheta", "<i>ϑ</i>" },
  { "varphi", "<i>φ</i>" },
  { "iota", "<i>ι</i>" },
  { "pi", "<i>π</i>" },
  { "upsilon", "<i>υ</i>" },
  { "ell", "ℓ" },
  { "Gamma", "Γ" },
  { "Delta", "Δ" },
  { "Theta", "Θ" },
  { "Lambda", "Λ" },
  { "Xi", "Ξ" },
  { "Pi", "Π" },
  { "Sigma", "Σ" },
  { "Phi", "Φ" },
  { "Psi", "Ψ" },
  { "Omega", "Ω" },
  { "times", "×" },
  { "cdot", "·" },
  { "pm", "±" },
  { "le", "≤" },
  { "leq", "≤" },
  { "ge", "≥" },
  { "geq", "≥" },
  { "ne", "≠" },
  { "neq", "≠" },
  { "ll", "≪" },
  { "gg", "≫" },
  { "approx", "≈" },
  { "sim", "∼" },
  { "propto", "∝" },
  { "to", "→" },
  { "in", "∈" },
  { "infty", "∞" },
  { "partial", "∂" },
  { "nabla", "∇" },
  { "sum", "∑" },
  { "int", "∫" },
  { "langle", "⟨" },
  { "rangle", "⟩" },
  { "ast", "∗" },
  { "circ", "∘" },
  { "prime", "′" },
  { "dots", "…" },
  { "ldots", "…" },
  { "|", "‖" },
  { "{", "{" },
  { "}", "}" },
  { "%", "%" },
  { "_", "_" },
  { ",", "\u2009" },
  { ";", " " },
  { " ", " " },
  { "quad", "\u2003" },
  { "!", "" },
  { "left", "" },
  { "right", "" },
  { "log", "log" },
  { "ln", "ln" },
  { "exp", "exp" },
  { "sin", "sin" },
  { "cos", "cos" },
  { "tan", "tan" },
  { "tanh", "tanh" },
  { "max", "max" },
  { "min", "min" },
  { NULL, NULL },
};

/* Combining characters. */
static const char *const accents[][2] = { { "hat", "\u0302" },  { "tilde", "\u0303" },
                                          { "bar", "\u0304" },  { "dot", "\u0307" },
                                          { "ddot", "\u0308" }, { NULL, NULL } };

typedef struct {
  const char *next;
  GString *out;
  guint depth;
  gboolean is_upright;
} Setter;

static void set_item (Setter *self);

static const char *
look_up (const char *const (*table)[2], const char *name)
{
  while ((*table)[0] && !g_str_equal ((*table)[0], name))
    table++;
  return (*table)[1];
}

static gsize
measure_run (const char *text, gboolean (*belongs) (gunichar))
{
  const char *end = text;

  while (*end && belongs (g_utf8_get_char (end)))
    end = g_utf8_next_char (end);
  return (gsize) (end - text);
}

static gboolean
is_latin (gunichar letter)
{
  return letter < 128 && g_unichar_isalpha (letter);
}

static void
copy (Setter *self, gsize length)
{
  g_autofree char *escaped = g_markup_escape_text (self->next, (gssize) length);

  g_string_append (self->out, escaped);
  self->next += length;
}

/* The markup of a group in braces, or else of one item. */
static char *
take_argument (Setter *self, gboolean is_upright)
{
  Setter inner = { self->next + strspn (self->next, " "), g_string_new (NULL), self->depth + 1,
                   is_upright || self->is_upright };

  if (*inner.next == '{') {
    for (inner.next++; *inner.next && *inner.next != '}';)
      set_item (&inner);
    inner.next += *inner.next == '}';
  } else if (*inner.next)
    set_item (&inner);
  self->next = inner.next;
  return g_string_free (inner.out, FALSE);
}

/* In brackets, if it has more than one term. */
static void
set_operand (Setter *self)
{
  g_autofree char *operand = take_argument (self, FALSE);

  g_string_append_printf (self->out, g_regex_match_simple ("[+−]", operand, 0, 0) ? "(%s)" : "%s",
                          operand);
}

static void
set_accent (Setter *self, const char *accent)
{
  g_autofree char *base = take_argument (self, FALSE);

  g_string_append (self->out, base);
  g_string_insert (
      self->out,
      (gssize) (self->out->len - (g_str_has_suffix (base, "</i>") ? strlen ("</i>") : 0)), accent);
}

/* One that is unknown stays as it is written. */
static void
set_command (Setter *self)
{
  gsize length =
      MAX (measure_run (self->next + 1, is_latin), (gsize) g_ascii_isprint (self->next[1]));
  g_autofree char *name = g_strndup (self->next + 1, length);
  const char *written = self->next, *letter = sf_greek_letter (name, length);

  self->next += 1 + length;
  if (letter)
    g_string_append_printf (self->out, "<i>%s</i>", letter);
  else if (look_up (symbols, name))
    g_string_append (self->out, look_up (symbols, name));
  else if (look_up (accents, name))
    set_accent (self, look_up (accents, name));
  else if (g_str_equal (name, "mathrm") || g_str_equal (name, "text")) {
    g_autofree char *words = take_argument (self, TRUE);

    g_string_append (self->out, words);
  } else if (g_str_equal (name, "sqrt")) {
    g_string_append (self->out, "√");
    set_operand (self);
  } else if (g_str_equal (name, "frac")) {
    set_operand (self);
    g_string_append_c (self->out, '/');
    set_operand (self);
  } else {
    self->next = written;
    copy (self, 1 + length);
  }
}

/* Without braces, a subscript is a whole upright word, and a superscript a whole number. */
static void
set_script (Setter *self)
{
  gboolean is_low = *self->next++ == '_';
  gsize length = measure_run (self->next, is_low ? g_unichar_isalnum : g_unichar_isdigit);

  g_string_append (self->out, is_low ? "<sub>" : "<sup>");
  if (length > 0)
    copy (self, length);
  else {
    g_autofree char *script = take_argument (self, FALSE);

    g_string_append (self->out, is_low && g_str_equal (script, "*") ? "<big>*</big>" : script);
  }
  g_string_append (self->out, is_low ? "</sub>" : "</sup>");
}

/* A single small letter or Latin capital is a variable. A word is upright. */
static void
set_item (Setter *self)
{
  gunichar first = g_utf8_get_char (self->next);
  gsize one = (gsize) (g_utf8_next_char (self->next) - self->next),
        word = measure_run (self->next, g_unichar_isalpha);
  gboolean is_variable =
      word == one && !self->is_upright && (is_latin (first) || g_unichar_islower (first));

  if (first == '\\' && self->depth < DEEPEST)
    set_command (self);
  else if ((first == '_' || first == '^') && self->depth < DEEPEST)
    set_script (self);
  else if ((first == '-' || first == '\'') && !self->is_upright)
    g_string_append (self->out, *self->next++ == '-' ? "−" : "′");
  else {
    g_string_append (self->out, is_variable ? "<i>" : "");
    copy (self, MAX (word, one));
    g_string_append (self->out, is_variable ? "</i>" : "");
  }
}

char *
sf_markup_from_text (const char *text)
{
  /* Prices, as in "$5 to $6", are no formula. */
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  g_auto (GStrv) pieces = g_regex_split_simple ("\\$(?!\\d[^$]*\\$\\d)([^$]+)\\$", valid, 0, 0);
  Setter self = { .out = g_string_new (NULL) };

  for (guint k = 0; pieces[k]; k++)
    for (self.next = pieces[k]; *self.next;)
      if (k % 2)
        set_item (&self);
      else
        copy (&self, strlen (self.next));
  return g_string_free (self.out, FALSE);
}

gboolean
sf_text_has_unknown_command (const char *text)
{
  g_autofree char *markup = sf_markup_from_text (text ? text : "");

  return g_regex_match_simple ("\\\\[a-zA-Z]", markup, 0, 0);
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
