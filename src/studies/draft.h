/* Shows a rough figure of a study that is slow to draw its own. */
#pragma once

#include "studies/study.h"

typedef SfResult *(*SfPassFunc) (const SfStudy *study, const SfRequest *request);

/* Returns the result of `pass` on the request. If that has drawn nothing after a few frames, the
 * same pass starts beside it with the `rough` settings. The figures of that draft are
 * reported for as long as it is ahead. Nothing but the figure is taken from the draft.
 *
 * The request's `on_progress` is then called from two threads, though never from both at once. */
SfResult *sf_run_with_draft (SfPassFunc pass, const SfStudy *study, const SfRequest *request,
                             const SfSettings *rough);
