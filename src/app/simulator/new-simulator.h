/* The action `new-simulator`: a working document, with a Python file beside it. */
#pragma once

#include "app/document/opener.h"

/* The opener must last as long as the window. */
void sf_new_simulator_bind (GtkApplicationWindow *window, SfOpener *opener);

/* Writes both files in the background and opens the document, as choosing `file` does. A Python
 * file that is there already stays as it is. */
void sf_new_simulator_create (GtkApplicationWindow *window, GFile *file);
