#include "lang/parse/comments.h"

#include "base/names.h"

/* More than these is prose, or a table of its own, and no label. They also bound the work for each
 * name. */
#define LONGEST_COMMENT 400
#define MOST_LINES_ABOVE 40
#define MOST_NAMES_ON_LINE 40

/* XPPAUT's files use all three, often several in a row. */
#define COMMENT_MARKS "#%\""

/* What stands around the words of a comment that is drawn as a rule or a heading. */
#define ORNAMENTS COMMENT_MARKS " \t-=*_"

/* The declarations on one line. */
typedef struct {
  const SfStatement *first;
  const SfStatement *last;
} Line;

static const char *
skip_blanks (const char *p)
{
  return p + strspn (p, " \t");
}

static gboolean
is_comment (const char *p)
{
  return *p && strchr (COMMENT_MARKS, *p);
}

/* The words of the comment that starts at `p`; empty if none does. */
static char *
read_comment (const char *p)
{
  gsize length = is_comment (p) ? strcspn (p, "\n") : 0;
  const char *end = p + (length <= LONGEST_COMMENT ? length : 0);

  while (p < end && strchr (ORNAMENTS, *p))
    p++;
  while (end > p && strchr (ORNAMENTS, end[-1]))
    end--;
  return g_strndup (p, (gsize) (end - p));
}

/* Not an earlier value or formula, nor a line that has been put out of use. */
static gboolean
is_prose (const char *text)
{
  gboolean has_letter = FALSE;
  int depth = 0;

  for (const char *p = text; *p; p = g_utf8_next_char (p)) {
    depth += (*p == '(') - (*p == ')');
    if (*p == '=' && depth == 0)
      return FALSE;
    has_letter |= g_unichar_isalpha (g_utf8_get_char (p)) && p > text &&
                  g_unichar_isalpha (g_utf8_get_char (g_utf8_prev_char (p)));
  }
  return has_letter && (strchr (text, ' ') || !strchr (text, '*'));
}

/* What follows “name:”, “name -”, “name =” or “name is”; or NULL. */
static const char *
skip_label (const char *text, const char *key)
{
  static const char *const links[] = { ":", "- ", "--", "– ", "— ", "=", "is " };
  gsize length = strcspn (text, " \t:=");
  g_autofree char *word = sf_name_fold (text, (gssize) length);
  const char *link = skip_blanks (text + length);

  for (gsize i = 0; g_str_equal (word, key) && i < G_N_ELEMENTS (links); i++)
    if (g_str_has_prefix (link, links[i]))
      return skip_blanks (link + strlen (links[i]));
  return NULL;
}

/* Between semicolons or, without any, between commas; but not within brackets. */
static GStrv
split_parts (const char *comment)
{
  g_autofree char *text = g_strdup (comment);
  char separator = strchr (text, ';') ? ';' : ',';
  int depth = 0;

  for (char *p = text; *p; p++) {
    depth += (*p == '(' || *p == '[') - (*p == ')' || *p == ']');
    if (*p == separator && depth == 0)
      *p = '\n';
  }

  GStrv parts = g_strsplit (text, "\n", -1);

  for (guint k = 0; parts[k]; k++)
    g_strstrip (parts[k]);
  return parts;
}

static gboolean
has_label (const char *text, Line line)
{
  for (const SfStatement *item = line.first; item <= line.last; item++)
    if (skip_label (text, item->name.key))
      return TRUE;
  return FALSE;
}

/* A comment with a single label is not cut at its commas. */
static char *
find_labelled (const char *comment, Line line, const char *key)
{
  g_auto (GStrv) parts = split_parts (comment);
  const char *found = skip_label (comment, key);
  guint labels = 0;

  for (guint k = 0; parts[k]; k++)
    labels += has_label (parts[k], line) ? 1 : 0;
  for (guint k = 0; parts[k] && (labels > 1 || !found); k++)
    if (skip_label (parts[k], key)) {
      found = skip_label (parts[k], key);
      break;
    }
  return found && is_prose (found) ? g_strdup (found) : NULL;
}

static char *
find_unlabelled (const char *comment, Line line, const SfStatement *statement)
{
  g_auto (GStrv) parts = split_parts (comment);
  gboolean has_part_for_each = g_strv_length (parts) == line.last - line.first + 1;
  const char *text = comment;

  for (guint k = 0; parts[k]; k++) {
    if (has_label (parts[k], line))
      return NULL;
    if (has_part_for_each && line.first + k == statement)
      text = parts[k];
  }
  return is_prose (text) ? g_strdup (text) : NULL;
}

static const char *
find_line_start (const SfSourceText *section, const char *p)
{
  while (p > section->start && p[-1] != '\n')
    p--;
  return p;
}

/* The start of the line before the one that starts at `line`, if that is a comment; or NULL. */
static const char *
find_comment_above (const SfSourceText *section, const char *line)
{
  const char *above = line > section->start ? find_line_start (section, line - 1) : NULL;

  return above && is_comment (skip_blanks (above)) ? above : NULL;
}

static char *
find_labelled_above (const SfSourceText *section, const char *start, Line line, const char *key)
{
  char *found = NULL;

  for (int k = 0; k < MOST_LINES_ABOVE && !found && (start = find_comment_above (section, start));
       k++) {
    g_autofree char *comment = read_comment (skip_blanks (start));

    found = find_labelled (comment, line, key);
  }
  return found;
}

/* Several lines are prose; and one that is adorned, or speaks of parameters, is a heading. */
static char *
find_caption_above (const SfSourceText *section, const char *start)
{
  const char *above = find_comment_above (section, start);

  if (!above || find_comment_above (section, above))
    return NULL;

  const char *mark = skip_blanks (above);
  g_autofree char *comment = read_comment (mark);
  g_autofree char *folded = sf_name_fold (comment, -1);
  gboolean is_heading = !g_str_has_prefix (skip_blanks (mark + 1), comment) ||
                        g_str_has_suffix (comment, ":") || g_str_has_prefix (folded, "param") ||
                        strstr (folded, "parameters") || strstr (folded, "params");

  return is_prose (comment) && !is_heading ? g_steal_pointer (&comment) : NULL;
}

/* The elements of an array are declared by the same tokens, and count as one name. */
static gboolean
is_on_same_line (const SfStatement *a, const SfStatement *b)
{
  return a->name.span.line == b->name.span.line && a->kind == b->kind && a->j.value == b->j.value;
}

static Line
find_line (const GArray *all, const SfStatement *statement)
{
  const SfStatement *first = &g_array_index (all, SfStatement, 0), *last = first + all->len - 1;
  Line line = { statement, statement };

  while (line.first > first && statement - line.first < MOST_NAMES_ON_LINE &&
         is_on_same_line (line.first - 1, statement))
    line.first--;
  while (line.last < last && line.last - statement < MOST_NAMES_ON_LINE &&
         is_on_same_line (line.last + 1, statement))
    line.last++;
  return line;
}

/* A comment above the first of several declarations is their heading. */
static gboolean
stands_alone (const GArray *all, Line line)
{
  const SfStatement *next = line.last + 1;

  return line.first == line.last &&
         (next == &g_array_index (all, SfStatement, all->len) || next->kind != line.last->kind ||
          next->name.span.line != line.last->name.span.line + 1);
}

char *
sf_statements_describe (const SfStatements *self, const SfSource *source,
                        const SfStatement *statement)
{
  const SfSourceText *section = &source->parts[statement->section];
  const char *key = statement->name.key;
  const SfToken *end = statement->declaration;
  Line line = find_line (self->all, statement);

  if (line.last - line.first >= MOST_NAMES_ON_LINE)
    return g_strdup ("");
  while (end->kind != SF_TOKEN_END && !(end->kind == '%' && source->is_xppaut))
    end++;

  const char *start = find_line_start (section, statement->declaration->start);
  g_autofree char *comment = read_comment (end->start);
  char *found = find_labelled (comment, line, key);

  if (!found)
    found = find_labelled_above (section, start, line, key);
  if (!found)
    found = find_unlabelled (comment, line, statement);
  if (!found && stands_alone (self->all, line))
    found = find_caption_above (section, start);
  return found ? found : g_strdup ("");
}
