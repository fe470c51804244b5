/* A study's figure as its panel shows it: with its pins, and with the scales and the texts that
 * [panels] gives. */
#pragma once

#include "studies/pin.h"

/* A new figure, with the pins behind its curves. `pins` holds SfPin. */
SfFigure *sf_panel_figure_add_pins (const SfFigure *figure, const GPtrArray *pins,
                                    const SfStudy *study, const SfDocument *document);

/* A new figure, with the panel's scales, labels and entries of the legend. */
SfFigure *sf_panel_figure_apply (const SfFigure *figure, const SfDocument *document,
                                 const char *panel);

/* The panel's title as interned markup, or NULL. */
const char *sf_panel_figure_get_title (const SfDocument *document, const char *panel);

/* The key of [panels] for the label of the series at `index`. */
char *sf_panel_figure_get_legend_key (const SfFigure *figure, guint index);

/* Those of a scene, if it has one. NULL beyond the last. */
SfAxis *sf_panel_figure_get_axis (const SfFigure *figure, guint index);

/* The keys of [panels] for each axis. */
extern const char *const sf_label_keys[3];
extern const char *const sf_scale_keys[2];
