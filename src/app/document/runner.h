/* Keeps the result of one study up with a session, on a worker of its own.
 *
 * Emits "changed" when it starts, stops, or has more of a result. */
#pragma once

#include "app/document/session.h"
#include "studies/study.h"

#define SF_TYPE_RUNNER (sf_runner_get_type ())
G_DECLARE_FINAL_TYPE (SfRunner, sf_runner, SF, RUNNER, GObject)

SfRunner *sf_runner_new (SfSession *session);
SfSession *sf_runner_get_session (SfRunner *self);

/* With NULL it rests. */
void sf_runner_set_study (SfRunner *self, const SfStudy *study);

/* The panel whose zoom a portrait is worked out for, by its interned name. */
void sf_runner_set_panel (SfRunner *self, const char *panel);

/* The newest result, which may be partial or belong to an earlier text; or NULL. */
SfResult *sf_runner_get_result (SfRunner *self);

/* The document that the result was computed from. */
SfDocument *sf_runner_get_result_document (SfRunner *self);

/* The document's healing time or, where that is `exact`, the best one in the result. NaN without a
 * document. */
double sf_runner_get_tskip (SfRunner *self);

gboolean sf_runner_is_busy (SfRunner *self);

/* Whether the result, partial or not, comes from the job that was last asked for. */
gboolean sf_runner_has_fresh_result (SfRunner *self);

/* Whether the result is complete, and is that of the present text. */
gboolean sf_runner_is_current (SfRunner *self);

/* Holds the work where it is. A change to the document starts afresh. */
void sf_runner_set_paused (SfRunner *self, gboolean paused);
gboolean sf_runner_is_paused (SfRunner *self);

/* The seconds that the work will still take at its pace so far, or NaN if it is too early to say.
 */
double sf_runner_get_time_left (SfRunner *self);

/* Stops the work until the document changes or it is restarted. */
void sf_runner_stop (SfRunner *self);
void sf_runner_restart (SfRunner *self);
gboolean sf_runner_is_stopped (SfRunner *self);

/* Whether it is stopped, and its result holds the figure and the rows of the present text as far as
 * they had come. */
gboolean sf_runner_has_stopped_result (SfRunner *self);
