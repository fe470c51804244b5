/* One study in the window: its figure, its progress and its messages. It works only while it is
 * shown. Emits "pins-ready" when pins have been computed. */
#pragma once

#include "app/document/runner.h"
#include "app/plot/panel-view.h"

#define SF_TYPE_PANEL (sf_panel_get_type ())
G_DECLARE_FINAL_TYPE (SfPanel, sf_panel, SF, PANEL, GtkWidget)

GtkWidget *sf_panel_new (SfSession *session);

/* The studies that its title offers. `preferred` is the index of the one to show. */
void sf_panel_set_studies (SfPanel *self, GPtrArray *studies, guint preferred);

/* One that the title does not offer is added to those. */
void sf_panel_show_study (SfPanel *self, const SfStudy *study);

SfSession *sf_panel_get_session (SfPanel *self);
SfPanelView *sf_panel_get_view (SfPanel *self);

/* Its name in [panels], interned. */
const char *sf_panel_get_name (SfPanel *self);

const SfStudy *sf_panel_get_study (SfPanel *self);
SfRunner *sf_panel_get_runner (SfPanel *self);
SfCanvas *sf_panel_get_canvas (SfPanel *self);
