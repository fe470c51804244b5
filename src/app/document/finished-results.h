/* The results that a session's runners have left behind, so that a study is not computed again on
 * returning to it. The oldest give way. */
#pragma once

#include "app/document/session.h"
#include "figure/result.h"

/* `key` says all that the result depends on. */
void sf_finished_results_add (SfSession *session, const char *key, SfResult *result);

/* Hands over a reference; or NULL. */
SfResult *sf_finished_results_take (SfSession *session, const char *key);

void sf_finished_results_clear (SfSession *session);
