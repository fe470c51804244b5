/* Opens what is on the clipboard: files, a figure that carries a document, or a model's text. */
#pragma once

#include "app/document/opener.h"

/* It reads in the background. If there is nothing to open, a toast says why. */
void sf_clipboard_open (GtkWindow *window, SfOpener *opener);
