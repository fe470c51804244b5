/* What a study says of its failures and doubts: the text, the cause behind it, and the remedy. */
#pragma once

#include "studies/study.h"

/* A note that tells of nothing wrong. */
void sf_run_note (SfRun *run, const char *headline, const char *format, ...) G_GNUC_PRINTF (3, 4);

void sf_run_warn (SfRun *run, SfConcern concern, const char *format, ...) G_GNUC_PRINTF (3, 4);

/* A note that `failure` has left out a part of the result. */
void sf_run_note_failure (SfRun *run, const GError *failure, const char *format, ...)
    G_GNUC_PRINTF (3, 4);

/* A note of why the point x has no Φ at the healing time of the settings, or no Φ_*. */
void sf_run_note_missing_flow (SfRun *run, const GError *failure);

/* With the headline that goes with the code of the failure, and no remedy. */
SfConcern sf_describe_failure (const SfRun *run, const GError *failure, SfRank rank);

/* The remedy of giving a setting this value; or none, if the settings do not allow that. */
SfRemedy sf_run_suggest (const SfRun *run, const char *key, const char *value);

/* The bounds that keep the samples that the stepper loses, if there are such. */
SfRemedy sf_run_suggest_bounds (const SfRun *run);

/* The start after which a model with these rates depends on time no longer, if there is one. */
SfRemedy sf_run_suggest_start (const SfRun *run, const SfRates *rates);

/* For a run that has ended: adds a warning for its error, and one for the cause that lies behind
 * its failures, and looks for their remedy. */
void sf_run_explain (SfRun *run, const SfStudy *study);
