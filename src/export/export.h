/* Results as files. */
#pragma once

#include "export/panes.h"
#include "figure/result.h"

/* The contents of the file. */
GBytes *sf_export_panes (const SfPane *panes, guint count, const SfExport *options, GError **error);
GBytes *sf_export (const SfResult *result, const SfExport *options, GError **error);

/* Replaces the file. An error names it. */
gboolean sf_export_write (GFile *file, GBytes *bytes, GError **error);
