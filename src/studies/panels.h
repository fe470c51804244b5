/* The panels of a document: which studies they show, what they are called in [panels], and the part
 * of each figure that is in view. */
#pragma once

#include "document/zoom.h"
#include "studies/study.h"

#define SF_PANELS_PER_PAGE 2

/* The studies that the document opens with: those of `show`, or else of the first page that suits
 * it. */
GStrv sf_panels_list (const SfDocument *document);

/* The name of the panel at `position` among those of these studies. It is interned. */
const char *sf_panels_get_name (const char *const *studies, guint position);

SfZoom sf_panels_get_zoom (const SfDocument *document, const char *panel);

/* Both change the text of `document`, or a later one, in place. */
void sf_panels_write_zoom (char **text, const SfDocument *document, const char *panel, SfZoom zoom);
void sf_panels_write_shown (char **text, const SfDocument *document, const char *const *studies);

/* Makes one of the panels that are shown the only one, and so the first of its study. */
void sf_panels_show_only (char **text, const SfDocument *document, const char *panel);

/* The settings with which the study runs in that panel. */
SfSettings sf_panels_get_settings (const SfDocument *document, const SfStudy *study,
                                   const char *panel);

/* All that the study's result depends on, as text. */
char *sf_panels_describe_run (const SfDocument *document, const SfStudy *study,
                              SfSettings settings);
