/* One study in the window: its figure, its progress and its messages. It works only while it is
 * shown. */
#pragma once

#include "app/canvas.h"
#include "app/runner.h"

#define SF_TYPE_PANEL (sf_panel_get_type ())
G_DECLARE_FINAL_TYPE (SfPanel, sf_panel, SF, PANEL, GtkWidget)

/* The document that would show these panels as they are, with their studies, trajectories and
 * cameras. */
char *sf_panels_describe (SfPanel *const *panels, guint count);

GtkWidget *sf_panel_new (SfSession *session);

/* The studies that its title offers. The choice stays if it is among them, else `preferred` is
 * shown. */
void sf_panel_set_studies (SfPanel *self, GPtrArray *studies, guint preferred);
gboolean sf_panel_show_study (SfPanel *self, const SfStudy *study);

const SfStudy *sf_panel_get_study (SfPanel *self);
SfRunner *sf_panel_get_runner (SfPanel *self);
SfCanvas *sf_panel_get_canvas (SfPanel *self);
