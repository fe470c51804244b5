#include "lang/parse/scan.h"

#include "base/names.h"
#include "lang/parse/statements.h"
#include "lang/parse/unsupported.h"

#define INCLUDE "#include"

gboolean
sf_source_find_value (const SfSource *self, const char *name, const char **start, const char **end)
{
  g_autofree char *key = sf_name_fold (name, -1);
  g_auto (SfStatements) statements = { 0 };

  sf_statements_read (&statements, self, NULL);
  for (guint i = 0; i < statements.all->len; i++) {
    const SfStatement *statement = &g_array_index (statements.all, SfStatement, i);

    if (!sf_statement_is_adjustable (statement) || statement->j.set ||
        !g_str_equal (statement->name.key, key))
      continue;
    *end = statement->end[-1].end;
    *start = statement->formula < statement->end ? statement->formula->start : *end;
    return TRUE;
  }
  return FALSE;
}

/* One word after the directive is a file; more are a remark. */
static gboolean
is_include (const char *line)
{
  if (!g_str_has_prefix (line, INCLUDE " "))
    return FALSE;

  const char *name = line + strlen (INCLUDE);

  name += strspn (name, " ");

  const char *end = name + strcspn (name, " \t\n");
  char next = end[strspn (end, " \t")];

  return end > name && (next == '\n' || next == '\0');
}

gboolean
sf_source_refuse_includes (const char *text, GError **error)
{
  for (int number = 1; *text; number++) {
    if (is_include (text))
      return sf_unsupported_refuse ((SfSpan){ number, 1, (int) strlen (INCLUDE) },
                                    _ ("included files (“#include”)"), error);
    text = strchrnul (text, '\n');
    if (*text)
      text++;
  }
  return TRUE;
}
