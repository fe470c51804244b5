/* Keeps a panel's canvas in step with the document: its figure with the pins, the scales and the
 * texts, and its zoom, which goes both ways. */
#pragma once

#include "app/forms/form.h"
#include "app/plot/pin-loader.h"

typedef struct SfPanelView SfPanelView;

/* `on_pins_ready` is called when pins have been computed. */
SfPanelView *sf_panel_view_new (SfSession *session, SfCanvas *canvas,
                                void (*on_pins_ready) (gpointer data), gpointer data);
void sf_panel_view_free (SfPanelView *self);

/* The figure of the study, and the document that made it. Both may be NULL. */
void sf_panel_view_set_figure (SfPanelView *self, SfFigure *figure, SfDocument *document);
SfFigure *sf_panel_view_get_figure (const SfPanelView *self);

/* Shows all that has changed. `panel` is the name in [panels]; without a study it rests. */
void sf_panel_view_update (SfPanelView *self, const SfStudy *study, const char *panel);

SfPinLoader *sf_panel_view_get_pins (const SfPanelView *self);

/* The pin that holds the figure as it is now, or NULL. */
const SfPin *sf_panel_view_find_present_pin (const SfPanelView *self);

/* Its figure is NULL if nothing is shown. */
SfFormTarget sf_panel_view_get_target (const SfPanelView *self);
