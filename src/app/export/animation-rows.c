#include "app/export/animation-rows.h"

#include "base/names.h"
#include "base/number.h"

static void
add_choice (GStrvBuilder *names, GtkStringList *titles, const char *name, const char *title)
{
  g_strv_builder_add (names, name);
  gtk_string_list_append (titles, title);
}

void
sf_animation_rows_start (SfAnimationRows *self, const SfDocument *document)
{
  const SfModel *model = document->model;
  const SfExport *stored = &document->figure;
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();
  g_autoptr (GtkStringList) titles = gtk_string_list_new (NULL);
  double own;

  if (model->coords.n > 0 || model->parameters.n == 0)
    add_choice (names, titles, "tskip", _ ("Healing time"));
  for (guint i = 0; i < model->parameters.n; i++)
    add_choice (names, titles, model->parameters.names[i], model->parameters.names[i]);
  for (guint i = 0; i < model->coords.n; i++)
    add_choice (names, titles, model->coords.names[i], model->coords.names[i]);
  if (model->coords.n > 0 && !sf_model_get_value (model, "delta", &own, NULL))
    add_choice (names, titles, "delta", _ ("Step δ"));
  self->names = g_strv_builder_end (names);
  adw_combo_row_set_model (self->animated, G_LIST_MODEL (titles));
  for (guint i = 0; self->names[i]; i++) {
    if (!sf_name_equal (self->names[i], stored->animated))
      continue;
    adw_combo_row_set_selected (self->animated, i);
    if (sf_range_is_set (stored->span)) {
      gtk_editable_set_text (self->low, sf_number_exact (stored->span.low).text);
      gtk_editable_set_text (self->high, sf_number_exact (stored->span.high).text);
    }
  }
}

/* An end that is left empty is the one that its entry shows. */
static const char *
get_end (GtkEditable *entry)
{
  const char *typed = gtk_editable_get_text (entry);

  return *typed ? typed : gtk_entry_get_placeholder_text (GTK_ENTRY (entry));
}

gboolean
sf_animation_rows_read (const SfAnimationRows *self, SfExport *options, GError **error)
{
  SfRange span;

  options->animated = g_intern_string (self->names[adw_combo_row_get_selected (self->animated)]);
  options->span = (SfRange){ 0 };
  if (!*gtk_editable_get_text (self->low) && !*gtk_editable_get_text (self->high))
    return TRUE;
  if (!sf_number_parse (get_end (self->low), &span.low, NULL) ||
      !sf_number_parse (get_end (self->high), &span.high, NULL) || !sf_range_is_set (span) ||
      fmax (-span.low, span.high) > SF_LARGEST_SETTING)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The range needs two numbers, the smaller one first. Leave both empty for "
                       "the range in which something moves."));
  options->span = span;
  return TRUE;
}

void
sf_animation_rows_show_span (SfAnimationRows *self, SfRange span)
{
  gtk_entry_set_placeholder_text (GTK_ENTRY (self->low), sf_number_exact (span.low).text);
  gtk_entry_set_placeholder_text (GTK_ENTRY (self->high), sf_number_exact (span.high).text);
}

void
sf_animation_rows_clear_span (SfAnimationRows *self)
{
  g_object_set (self->low, "text", "", "placeholder-text", _ ("Auto"), NULL);
  g_object_set (self->high, "text", "", "placeholder-text", _ ("Auto"), NULL);
}
