/* Gives a proposed lifting its times, and tries it out. */
#pragma once

#include "base/cache.h"

typedef struct {
  char *text;
  double digits;   /* by which healing was seen to improve Φ; 0 if the trial failed */
  GError *failure; /* why it did */
} SfTrial;

/* Healing gains so many digits in a proposal that is good enough to look no further. */
#define SF_AMPLE_DIGITS 5

/* `longest_delta` may be infinite. A document with particles can be tried only by its reference,
 * and is otherwise taken on trust, with the rates that are given here. */
SfTrial sf_try_proposal (const char *text, double along, double across, double longest_delta,
                         SfCache *cache, GCancellable *cancellable);

void sf_trial_clear (SfTrial *self);

/* Keeps the better of the two in `self`, and clears the other. */
void sf_trial_keep_better (SfTrial *self, SfTrial other);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfTrial, sf_trial_clear)
