/* What the studies of ensembles share. They work in levels of ever more particles, and show each.
 */
#pragma once

#include "steppers/ensemble/ensemble-map.h"
#include "studies/study.h"

#define SF_MAX_LEVELS 16

/* Writes the numbers of particles, of which the last is that of the settings. Returns their count.
 */
guint sf_run_list_levels (const SfRun *run, guint64 *levels);

/* Makes the ensemble's work count toward the run's progress. A study sets `work_expected`. */
void sf_run_watch (SfRun *run, SfEnsemble *ensemble);

/* The steps that one particle takes in this time, as the ensemble counts them. */
double sf_run_count_steps (const SfRun *run, double duration);

/* Shows the figure of a level, which is taken over, unless the next level will be ready at once. */
void sf_run_show_level (SfRun *run, SfFigure *figure);

/* Of the drift, at the initial values; and a note if the settings' step is long for such a rate. */
double sf_model_get_fastest_rate (const SfModel *model);
void sf_run_note_step (SfRun *run, double rate);

/* An observer of one particle with two outputs: `node`, from the model's graph, and the weight. */
SfFormulas *sf_observe_with_weight (const SfModel *model, SfNode node);

/* Tells of particles that were lost, and of a step that is too long. */
void sf_run_note_divergence (SfRun *run, const SfEnsemble *ensemble);

/* A healing time beyond which sampling noise surely wins. Φ_* must have been asked for. */
double sf_run_sampled_horizon (const SfRun *run);

/* “N = 10⁷”, as markup. */
char *sf_describe_particles (guint64 particles);

/* A band of two standard errors either way, whose points are added with sf_band_add(). */
SfSeries *sf_figure_add_band (SfFigure *figure, SfColour colour, gboolean explained);
void sf_band_add (SfSeries *band, double x, double value, double standard_error);

/* The versions for ensembles of the studies of these names. */
gboolean sf_run_sampled_map (SfRun *run, GError **error);
gboolean sf_run_sampled_trajectory (SfRun *run, GError **error);
gboolean sf_run_sampled_flow (SfRun *run, GError **error);
gboolean sf_run_sampled_convergence (SfRun *run, GError **error);
