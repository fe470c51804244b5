/* The rows of the export form that say what an animation runs through. */
#pragma once

#include "document/document.h"

#include <adwaita.h>

typedef struct {
  AdwComboRow *animated;
  GtkEditable *low, *high;
  GStrv names; /* for each choice */
} SfAnimationRows;

/* Offers what the document has, and chooses what its [figure] says. */
void sf_animation_rows_start (SfAnimationRows *self, const SfDocument *document);

/* Sets `animated` and `span`. Fails if the range cannot be read, and leaves that automatic. */
gboolean sf_animation_rows_read (const SfAnimationRows *self, SfExport *options, GError **error);

/* Both leave the range automatic; the first shows how it came out. */
void sf_animation_rows_show_span (SfAnimationRows *self, SfRange span);
void sf_animation_rows_clear_span (SfAnimationRows *self);
