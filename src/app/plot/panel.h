/* One study in the window: its figure, its progress and its messages. It works only while it is
 * shown. */
#pragma once

#include "app/document/runner.h"
#include "app/plot/canvas.h"
#include "studies/pin.h"

#define SF_TYPE_PANEL (sf_panel_get_type ())
G_DECLARE_FINAL_TYPE (SfPanel, sf_panel, SF, PANEL, GtkWidget)

GtkWidget *sf_panel_new (SfSession *session);

/* The studies that its title offers. `preferred` is the index of the one to show. */
void sf_panel_set_studies (SfPanel *self, GPtrArray *studies, guint preferred);

/* One that the title does not offer is added to those. */
void sf_panel_show_study (SfPanel *self, const SfStudy *study);

SfSession *sf_panel_get_session (SfPanel *self);
SfPin sf_panel_get_pin (SfPanel *self);

const SfStudy *sf_panel_get_study (SfPanel *self);
SfRunner *sf_panel_get_runner (SfPanel *self);
SfCanvas *sf_panel_get_canvas (SfPanel *self);
