#include "export/document-panes.h"

#include "studies/panel-figure.h"
#include "studies/panels.h"
#include "studies/registry.h"

void
sf_export_context_clear (SfExportContext *self)
{
  g_clear_pointer (&self->cache, sf_cache_unref);
  g_clear_pointer (&self->warning, g_free);
  g_clear_pointer (&self->pins, g_hash_table_unref);
}

/* The pins belong to the context, since the frames of an animation share them. */
static GPtrArray *
compute_pins (const SfDocument *document, const SfStudy *study, const char *panel,
              SfExportContext *context, GError **error)
{
  g_autoptr (GPtrArray) pins = g_ptr_array_new ();

  if (!context->pins)
    context->pins = sf_pin_table_new ();
  for (guint i = 0; i < document->pins->len; i++) {
    const SfPinnedText *pinned = &g_array_index (document->pins, SfPinnedText, i);

    if (!g_str_equal (pinned->panel, panel))
      continue;

    SfPin *pin = sf_pin_table_find (context->pins, pinned);

    if (!pin) {
      pin = sf_pin_compute (study, pinned, context->cache, context->cancellable, error);
      if (!pin)
        return NULL;
      sf_pin_table_take (context->pins, pinned, pin);
    }
    g_ptr_array_add (pins, pin);
  }
  return g_steal_pointer (&pins);
}

static gboolean
add_pane (SfPanes *self, const SfDocument *document, const SfStudy *study, const char *panel,
          SfExportContext *context, GError **error)
{
  SfRequest request = { .document = document,
                        .settings = sf_panels_get_settings (document, study, panel),
                        .cache = context->cache,
                        .wants_figure = TRUE,
                        .on_progress = context->on_result,
                        .data = context->data,
                        .cancellable = context->cancellable };
  g_autoptr (SfResult) result = sf_study_run (study, &request);

  if (context->on_result)
    context->on_result (result, context->data);
  if (result->error)
    return sf_fail_with (error, result->error);
  if (!result->figure)
    return sf_fail (error, SF_ERROR_INPUT, _ ("This study has no figure. Write it as CSV."));

  g_autoptr (GPtrArray) pins = compute_pins (document, study, panel, context, error);

  if (!pins)
    return FALSE;

  g_autoptr (SfFigure) with_pins = sf_panel_figure_add_pins (result->figure, pins, study, document);

  if (!self->note && result->notes->len > 0)
    self->note = g_strdup (result->notes->pdata[0]);
  self->panes[self->count++] = (SfPane){
    .figure = sf_panel_figure_apply (with_pins, document, panel),
    .title = sf_panel_figure_get_title (document, panel),
    .zoom = sf_panels_get_zoom (document, panel),
    .cursor = isinf (document->settings.tskip) ? result->best_tskip : document->settings.tskip,
  };
  return TRUE;
}

gboolean
sf_panes_compute (SfPanes *self, const SfDocument *document, SfExportContext *context,
                  GError **error)
{
  g_auto (GStrv) studies = sf_panels_list (document);

  *self = (SfPanes){ 0 };
  if (!studies[0] || g_strv_length (studies) > SF_MOST_PANES)
    return sf_fail (error, SF_ERROR_INPUT, _ ("A figure has from one to %d panels."),
                    SF_MOST_PANES);
  for (guint k = 0; studies[k]; k++) {
    const SfStudy *study = sf_study_find (studies[k], error);

    if (!study || !add_pane (self, document, study,
                             sf_panels_get_name ((const char *const *) studies, k), context, error))
      return FALSE;
  }
  return TRUE;
}

void
sf_panes_clear (SfPanes *self)
{
  for (guint k = 0; k < self->count; k++)
    if (self->panes[k].figure)
      sf_figure_unref ((SfFigure *) self->panes[k].figure);
  g_free (self->note);
  *self = (SfPanes){ 0 };
}
