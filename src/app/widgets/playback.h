/* How far a slider that plays has got through its range, as time passes. */
#pragma once

#include "base/base.h"

typedef enum {
  SF_PLAY_ONCE,
  SF_PLAY_LOOP,
  SF_PLAY_BACK_AND_FORTH,
  SF_N_PLAY_MODES,
} SfPlayMode;

typedef struct {
  SfPlayMode mode;
  double seconds; /* from one end to the other */
  double share;   /* of the way from the low end to the high one */
  gboolean is_returning;
} SfPlayback;

/* Goes on from `share`, or starts over if there is nothing left to see. */
void sf_playback_start (SfPlayback *self, double share);

/* Returns FALSE once it has come to its end. */
gboolean sf_playback_advance (SfPlayback *self, double seconds);
