/* Lines that were written for other equations than the model now has. */
#include "base/names.h"
#include "base/number.h"
#include "lang/compile/compiler.h"
#include "lang/parse/reader.h"

static gboolean
is_state (const SfCompiler *self, const SfName *name)
{
  return g_hash_table_contains (self->names[SF_FAMILY_STATES], name->key);
}

static gboolean
is_line_unused (const SfCompiler *self, int line)
{
  const GArray *all = self->statements.all;

  for (guint i = 0; i < all->len; i++) {
    const SfName *name = &g_array_index (all, SfStatement, i).name;

    if (name->span.line == line && is_state (self, name))
      return FALSE;
  }
  return TRUE;
}

void
sf_compiler_offer_removal (const SfCompiler *self, const SfStatement *init, GError **error)
{
  int line = init->name.span.line;
  const SfToken *first = init->declaration, *last = init->end - 1;

  if (is_line_unused (self, line) && sf_line_end (last)->span.line == line) {
    sf_error_add_fix (
        error,
        (SfFix){ .label = _ ("Remove the Line"), .span = { line, 1, G_MAXINT }, .text = "" });
    return;
  }
  if (!first || init->j.set)
    return;

  /* It goes with the comma before it, or else with all up to the next item. */
  const SfToken *next = last + 1 + (last[1].kind == ',');
  SfSpan span = sf_token_span (first - (first[-1].kind == ','), last);

  if (first[-1].kind != ',' && next->span.line == span.line)
    span.length = next->span.column - span.column;

  g_autofree char *label = g_strdup_printf (_ ("Remove %s"), init->name.text);

  if (span.line == last->span.line)
    sf_error_add_fix (error, (SfFix){ .label = label, .span = span, .text = "" });
}

gboolean
sf_offer_new_lifting (GError **error)
{
  sf_error_add_fix (error, (SfFix){ SF_FIX_LIFTING, .label = _ ("Propose a Lifting") });
  return FALSE;
}

static guint
count_lifted_states (const SfCompiler *self)
{
  guint count = 0;

  for (guint i = 0; i < self->families[SF_FAMILY_STATES]->len; i++)
    count += sf_compiler_member (self, SF_FAMILY_STATES, i)->lifted != NULL;
  return count;
}

/* Where a single variable is new, its initial value will do for a start. */
static void
offer_lifted_value (const SfCompiler *self, const SfModel *model, guint state, GError **error)
{
  const GPtrArray *lifted = self->families[SF_FAMILY_LIFTED];
  const SfStatement *last = sf_compiler_member (self, SF_FAMILY_LIFTED, lifted->len - 1)->statement;
  g_autofree char *line = g_strdup_printf ("\n%s = %s", model->states.names[state],
                                           sf_number_exact (model->states.values[state]).text);
  g_autofree char *label = g_strdup_printf (_ ("Add %s"), line + 1);

  if (!last->j.set)
    sf_error_add_fix (
        error,
        (SfFix){ .label = label, .span = { last->end->span.line, G_MAXINT, 0 }, .text = line });
}

/* A misspelt state variable reads as a helper quantity, so look among those for the culprit. */
gboolean
sf_compiler_reject_unlifted (const SfCompiler *self, const SfModel *model, guint state,
                             SfSpan fallback, GError **error)
{
  const char *name = model->states.names[state];

  for (guint i = 0; i < self->families[SF_FAMILY_LIFTED]->len; i++) {
    const SfName *helper = &sf_compiler_member (self, SF_FAMILY_LIFTED, i)->statement->name;
    SfSuggestion suggestion = { .word = helper->text };

    sf_suggestion_offer (&suggestion, name);
    if (suggestion.best && !is_state (self, helper)) {
      sf_fail_at (error, helper->span, _ ("“%s” is not a state variable."), helper->text);
      sf_suggestion_append (&suggestion, error);
      return sf_offer_new_lifting (error);
    }
  }
  if (count_lifted_states (self) == 0) {
    sf_fail_at (error, fallback,
                _ ("The lifting sets none of the model’s variables. Have a new one proposed, or "
                   "add a line %s = …"),
                name);
    return sf_offer_new_lifting (error);
  }
  sf_fail_at (error, fallback, _ ("The lifting gives no value to “%s”. Add a line %s = …"), name,
              name);
  sf_offer_new_lifting (error);
  if (count_lifted_states (self) + 1 == model->states.n)
    offer_lifted_value (self, model, state, error);
  return FALSE;
}
