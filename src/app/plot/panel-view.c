#include "app/plot/panel-view.h"

#include "document/panel-settings.h"
#include "studies/panel-figure.h"
#include "studies/panels.h"

struct SfPanelView {
  SfSession *session;
  SfCanvas *canvas;
  SfPinLoader *pins;
  const SfStudy *study;
  const char *panel;

  SfFigure *figure;
  SfDocument *document; /* that made it */
  SfFigure *with_pins;
  char
      *appearance; /* the settings with which that was put on the canvas; NULL if it has not been */
  gulong view_handler;
};

static void
on_view_changed (SfPanelView *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  if (!document || !self->study)
    return;

  g_autofree char *text = g_strdup (sf_session_get_text (self->session));

  sf_panels_write_zoom (&text, document, self->panel, sf_canvas_get_zoom (self->canvas));
  sf_open_document_set_text (sf_session_get_open_document (self->session), text, self->canvas);
}

SfPanelView *
sf_panel_view_new (SfSession *session, SfCanvas *canvas, void (*on_pins_ready) (gpointer data),
                   gpointer data)
{
  SfPanelView *self = g_new (SfPanelView, 1);

  *self = (SfPanelView){ .session = g_object_ref (session),
                         .canvas = g_object_ref (canvas),
                         .pins = sf_pin_loader_new (session, on_pins_ready, data) };
  self->view_handler =
      g_signal_connect_swapped (canvas, "view-changed", G_CALLBACK (on_view_changed), self);
  return self;
}

void
sf_panel_view_free (SfPanelView *self)
{
  sf_panel_view_set_figure (self, NULL, NULL);
  g_clear_pointer (&self->with_pins, sf_figure_unref);
  g_clear_signal_handler (&self->view_handler, self->canvas);
  sf_pin_loader_free (self->pins);
  g_object_unref (self->canvas);
  g_object_unref (self->session);
  g_free (self);
}

void
sf_panel_view_set_figure (SfPanelView *self, SfFigure *figure, SfDocument *document)
{
  g_clear_pointer (&self->figure, sf_figure_unref);
  g_clear_pointer (&self->document, sf_document_unref);
  g_clear_pointer (&self->appearance, g_free);
  if (!figure)
    return;
  self->figure = sf_figure_ref (figure);
  self->document = sf_document_ref (document);
}

SfFigure *
sf_panel_view_get_figure (const SfPanelView *self)
{
  return self->figure;
}

/* While a drag goes on, the document that was last checked lags behind the canvas. */
static void
follow_zoom (SfPanelView *self, const SfDocument *document)
{
  if (!sf_session_is_checked (self->session) || sf_session_get_error (self->session))
    return;

  SfZoom wanted = sf_panels_get_zoom (document, self->panel),
         shown = sf_canvas_get_zoom (self->canvas);
  g_autofree char *first = sf_zoom_format (&wanted, 1), *second = sf_zoom_format (&shown, 1);

  if (g_str_equal (first, second))
    return;
  g_signal_handler_block (self->canvas, self->view_handler);
  sf_canvas_set_zoom (self->canvas, wanted);
  g_signal_handler_unblock (self->canvas, self->view_handler);
}

void
sf_panel_view_update (SfPanelView *self, const SfStudy *study, const char *panel)
{
  const SfDocument *document = sf_session_get_document (self->session);
  gboolean has_other_pins = sf_pin_loader_update (self->pins, study, panel);

  self->study = study;
  self->panel = panel;
  if (document && study)
    follow_zoom (self, document);
  if (!document || !study || !self->figure) {
    g_clear_pointer (&self->with_pins, sf_figure_unref);
    g_clear_pointer (&self->appearance, g_free);
    sf_canvas_set_figure (self->canvas, NULL);
    return;
  }

  g_autofree char *before = self->appearance;

  self->appearance = sf_panel_settings_describe_appearance (document, panel);
  if (!has_other_pins && g_strcmp0 (before, self->appearance) == 0)
    return;
  g_clear_pointer (&self->with_pins, sf_figure_unref);
  self->with_pins = sf_panel_figure_add_pins (self->figure, sf_pin_loader_get_pins (self->pins),
                                              study, self->document);

  g_autoptr (SfFigure) shown = sf_panel_figure_apply (self->with_pins, document, panel);

  sf_canvas_set_title (self->canvas, sf_panel_figure_get_title (document, panel));
  sf_canvas_set_figure (self->canvas, shown);
}

SfPinLoader *
sf_panel_view_get_pins (const SfPanelView *self)
{
  return self->pins;
}

const SfPin *
sf_panel_view_find_present_pin (const SfPanelView *self)
{
  const GPtrArray *pins = sf_pin_loader_get_pins (self->pins);

  for (guint i = 0; self->figure && i < pins->len; i++)
    if (sf_pin_is_of (pins->pdata[i], self->study, self->document))
      return pins->pdata[i];
  return NULL;
}

SfFormTarget
sf_panel_view_get_target (const SfPanelView *self)
{
  return (SfFormTarget){ .session = self->session,
                         .canvas = self->canvas,
                         .panel = self->panel,
                         .figure = self->with_pins };
}
