/* The equations of a session's text, which a worker sets after each check.
 *
 *   "changed"   they read differently, stand on other lines, or have become outdated or current */
#pragma once

#include "app/document/session.h"

#define SF_TYPE_SESSION_EQUATIONS (sf_session_equations_get_type ())
G_DECLARE_FINAL_TYPE (SfSessionEquations, sf_session_equations, SF, SESSION_EQUATIONS, GObject)

SfSessionEquations *sf_session_equations_new (SfSession *session);

/* Those of one part of the document. They last until the next change. */
SfEquation *const *sf_session_equations_get (SfSessionEquations *self, SfSourcePart part,
                                             guint *count);

/* Whether they are those of an earlier text, as they are while the model has a mistake. */
gboolean sf_session_equations_are_outdated (SfSessionEquations *self);
