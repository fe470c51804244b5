#include "figure/result.h"

static void
readout_clear (gpointer data)
{
  SfReadout *readout = data;

  g_free (readout->label);
  g_free (readout->value);
  g_free (readout->explanation);
}

SfResult *
sf_result_new (SfTable *table)
{
  SfResult *self = g_atomic_rc_box_new (SfResult);

  *self = (SfResult){ .table = sf_table_ref (table),
                      .notes = g_ptr_array_new_with_free_func (g_free),
                      .readouts = g_array_new (FALSE, FALSE, sizeof (SfReadout)),
                      .best_tskip = NAN };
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
  for (guint i = 0; i < self->notes->len; i++)
    g_ptr_array_add (copy->notes, g_strdup (self->notes->pdata[i]));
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

void
sf_result_append_notes (const SfResult *self, GString *text, const char *separator)
{
  for (guint i = 0; i < self->notes->len; i++)
    g_string_append_printf (text, "%s%s", text->len ? separator : "",
                            (char *) self->notes->pdata[i]);
}

char *
sf_result_join_messages (const SfResult *self)
{
  GString *text = g_string_new (self->error ? self->error->message : "");

  sf_result_append_notes (self, text, " ");
  return g_string_free (text, FALSE);
}
