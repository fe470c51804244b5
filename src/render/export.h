/* Results as files. */
#pragma once

#include "figure/result.h"
#include "render/panes.h"

/* The contents of the file. */
GBytes *sf_export_panes (const SfPane *panes, guint count, const SfExport *options, GError **error);
GBytes *sf_export (const SfResult *result, const SfExport *options, GError **error);

/* Replaces the file. An error names it. */
gboolean sf_export_write (GFile *file, GBytes *bytes, GError **error);
