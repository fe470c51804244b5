/* The ranges of a document's sliders, while it is being read. */
#pragma once

#include "document/document.h"
#include "document/sections.h"

/* Takes the ranges that the model's own lines give. */
void sf_sliders_read_model (SfDocument *self);

/* Takes a line of [sliders]. */
gboolean sf_sliders_read_entry (SfDocument *self, const SfEntry *entry, GError **error);

/* Keeps the default ranges clear of the poles of the equations. */
void sf_sliders_narrow (SfDocument *self);
