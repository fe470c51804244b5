/* The section [panels]: how each panel shows its figure. A line is `PANEL.KEY = VALUE`, where PANEL
 * is the name of a study, with a number after it from the second panel of that study on. */
#pragma once

#include "document/document.h"
#include "document/sections.h"

/* A key that names an entry of the legend begins so. */
#define SF_LEGEND_PREFIX "legend."

/* Whether `key`, with its panel, exists and can have this value. */
gboolean sf_panel_settings_check (const char *key, const char *value, GError **error);

/* Takes a line of the section, while the document is being read. */
gboolean sf_panel_settings_read_entry (SfDocument *document, const SfEntry *entry, GError **error);

/* NULL if it is not given. A text has lost its quotation marks. */
const char *sf_panel_settings_get (const SfDocument *document, const char *panel, const char *key);

/* All that is given for the panel apart from its zoom, as a text to compare. */
char *sf_panel_settings_describe_appearance (const SfDocument *document, const char *panel);

/* Changes the text in place. A NULL value takes the line away. */
void sf_panel_settings_write (char **text, const char *panel, const char *key, const char *value);

/* Writes [figure] in place. Only the options of a GIF say anything of an animation. */
void sf_display_write_figure (char **text, const SfExport *options);

/* Sets or takes away a line of a section that only formats from 2 on have, and keeps the format
 * that the document states true. */
void sf_display_write (char **text, SfSectionId id, const char *key, const char *value);

/* The same for the whole body of such a section. An empty one takes the section away. */
void sf_display_write_section (char **text, SfSectionId id, const char *body);
