/* What went wrong in a panel's study: in place of the figure, or in a line below it. */
#pragma once

#include "app/document/session.h"
#include "figure/result.h"

#include <gtk/gtk.h>

#define SF_TYPE_NOTICE (sf_notice_get_type ())
G_DECLARE_FINAL_TYPE (SfNotice, sf_notice, SF, NOTICE, GtkWidget)

/* `is_blocking` tells that it stands in place of the figure. */
GtkWidget *sf_notice_new (SfSession *session, gboolean is_blocking);

/* Shows the error and the notes of the result. Either may be NULL. With nothing to say it hides. */
void sf_notice_show (SfNotice *self, const GError *error, const SfResult *result);

/* All that it says, or "". */
const char *sf_notice_get_text (SfNotice *self);
