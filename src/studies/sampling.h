/* What the studies of sampled maps share. They work in levels of ever more particles, and show
 * each.
 */
#pragma once

#include "studies/run.h"

#define SF_MAX_LEVELS 16

/* Writes the numbers of particles, of which the last is that of the settings. Returns their count.
 */
guint sf_run_list_levels (const SfRun *run, guint64 *levels);

/* The steps that one particle takes in this time, as the ensemble counts them. */
double sf_run_count_steps (const SfRun *run, double duration);

/* Shows the figure of a level, which is taken over, unless the next level will be ready at once. */
void sf_run_show_level (SfRun *run, SfFigure *figure);

/* Tells if the settings' step is long for a model with this fastest rate. */
void sf_run_note_step (SfRun *run, double rate);

/* Tells of particles that were lost, and of a step that is too long. */
void sf_run_note_divergence (SfRun *run);

/* “N = 10⁷”, as markup. */
char *sf_describe_particles (guint64 particles);

/* A band of two standard errors either way, whose points are added with sf_band_add(). */
SfSeries *sf_figure_add_band (SfFigure *figure, SfColour colour, gboolean explained);
void sf_band_add (SfSeries *band, double x, double value, double standard_error);
