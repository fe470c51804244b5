/* A button for each fix of an error or a warning. Emits "applied" when one has changed the text. */
#pragma once

#include "app/document/session.h"

#include <gtk/gtk.h>

#define SF_TYPE_FIX_BUTTONS (sf_fix_buttons_get_type ())
G_DECLARE_FINAL_TYPE (SfFixButtons, sf_fix_buttons, SF, FIX_BUTTONS, GtkWidget)

/* `problem` is one of the session's present text, or NULL. Without any fix, the widget hides. */
void sf_fix_buttons_show (SfFixButtons *self, SfSession *session, const GError *problem);
