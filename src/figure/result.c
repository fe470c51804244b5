#include "figure/result.h"

static void
readout_clear (gpointer data)
{
  SfReadout *readout = data;

  g_free (readout->label);
  g_free (readout->value);
  g_free (readout->explanation);
}

static void
warning_clear (gpointer warning)
{
  g_free (((SfWarning *) warning)->text);
}

SfResult *
sf_result_new (SfTable *table)
{
  SfResult *self = g_atomic_rc_box_new (SfResult);

  *self = (SfResult){ .table = sf_table_ref (table),
                      .notes = g_ptr_array_new_with_free_func (g_free),
                      .warnings = g_array_new (FALSE, FALSE, sizeof (SfWarning)),
                      .readouts = g_array_new (FALSE, FALSE, sizeof (SfReadout)),
                      .best_tskip = NAN };
  g_array_set_clear_func (self->warnings, warning_clear);
  g_array_set_clear_func (self->readouts, readout_clear);
  return self;
}

SfResult *
sf_result_ref (SfResult *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
result_clear (gpointer data)
{
  SfResult *self = data;

  g_clear_pointer (&self->figure, sf_figure_unref);
  sf_table_unref (self->table);
  g_ptr_array_unref (self->notes);
  g_array_unref (self->warnings);
  g_array_unref (self->readouts);
  g_clear_error (&self->error);
}

void
sf_result_unref (SfResult *self)
{
  g_atomic_rc_box_release_full (self, result_clear);
}

SfResult *
sf_result_snapshot (const SfResult *self)
{
  SfResult *copy = sf_result_new (self->table);

  copy->figure = self->figure ? sf_figure_ref (self->figure) : NULL;
  copy->progress = self->progress;
  copy->best_tskip = self->best_tskip;
  copy->sweep = self->sweep;
  copy->is_draft = self->is_draft;
  sf_result_add_notes (copy, self);
  for (guint i = 0; i < self->readouts->len; i++) {
    const SfReadout *readout = &g_array_index (self->readouts, SfReadout, i);

    sf_result_add_readout (copy, readout->label, readout->value, readout->explanation);
  }
  return copy;
}

void
sf_result_add_readout (SfResult *self, const char *label, const char *value,
                       const char *explanation)
{
  SfReadout readout = { g_strdup (label), g_strdup (value), g_strdup (explanation) };

  g_array_append_val (self->readouts, readout);
}

const SfWarning *
sf_result_find_warning (const SfResult *self, const char *note)
{
  for (guint i = 0; i < self->warnings->len; i++)
    if (g_str_equal (g_array_index (self->warnings, SfWarning, i).text, note))
      return &g_array_index (self->warnings, SfWarning, i);
  return NULL;
}

void
sf_result_add_warning (SfResult *self, SfConcern concern, const char *text)
{
  const SfWarning *same = sf_result_find_warning (self, text);
  guint place = 0;

  if (same && same->concern.rank > concern.rank)
    return;

  SfWarning warning = { concern, g_strdup (text) };

  if (same)
    g_array_remove_index (self->warnings,
                          (guint) (same - &g_array_index (self->warnings, SfWarning, 0)));
  while (place < self->warnings->len &&
         g_array_index (self->warnings, SfWarning, place).concern.rank >= concern.rank)
    place++;
  g_array_insert_val (self->warnings, place, warning);
}

static void
add_text (SfResult *self, const char *note)
{
  if (!g_ptr_array_find_with_equal_func (self->notes, note, g_str_equal, NULL))
    g_ptr_array_add (self->notes, g_strdup (note));
}

void
sf_result_add_note (SfResult *self, SfConcern concern, const char *text)
{
  add_text (self, text);
  sf_result_add_warning (self, concern, text);
}

void
sf_result_add_notes (SfResult *self, const SfResult *other)
{
  for (guint i = 0; i < other->notes->len; i++)
    add_text (self, other->notes->pdata[i]);
  for (guint i = 0; i < other->warnings->len; i++) {
    const SfWarning *warning = &g_array_index (other->warnings, SfWarning, i);

    sf_result_add_warning (self, warning->concern, warning->text);
  }
}

void
sf_result_clear_notes (SfResult *self)
{
  g_ptr_array_set_size (self->notes, 0);
  g_array_set_size (self->warnings, 0);
}

char *
sf_result_join_messages (const SfResult *self)
{
  GString *text = g_string_new (self->error ? self->error->message : "");

  for (guint i = 0; i < self->notes->len; i++)
    g_string_append_printf (text, "%s%s", text->len ? " " : "", (char *) self->notes->pdata[i]);
  return g_string_free (text, FALSE);
}
