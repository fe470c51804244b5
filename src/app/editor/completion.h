/* Completes the words of the language and the names of the session's document. */
#pragma once

#include "app/document/session.h"

#include <gtksourceview/gtksource.h>

/* The session must outlive the view's use. */
void sf_completion_add (GtkSourceView *view, SfSession *session);
