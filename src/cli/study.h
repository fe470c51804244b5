/* Running the studies that the command line names, into CSV or a figure. */
#pragma once

#include "cli/arguments.h"

gboolean sf_run_studies (const SfArguments *arguments, GError **error);

/* Draws the panels that the document shows. */
gboolean sf_draw_document (const SfArguments *arguments, GError **error);
