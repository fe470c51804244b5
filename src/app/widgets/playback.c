#include "app/widgets/playback.h"

/* From this share of the way on there is nothing left to see. */
#define REWIND_FROM 0.99

void
sf_playback_start (SfPlayback *self, double share)
{
  self->share = CLAMP (share, 0, 1);
  if (self->mode != SF_PLAY_BACK_AND_FORTH && share >= REWIND_FROM)
    self->share = 0;
}

gboolean
sf_playback_advance (SfPlayback *self, double seconds)
{
  double way = seconds / self->seconds;

  if (self->mode == SF_PLAY_BACK_AND_FORTH) {
    /* There and back is a loop of twice the length. */
    double round_trip = fmod ((self->is_returning ? 2 - self->share : self->share) + way, 2);

    self->is_returning = round_trip > 1;
    self->share = self->is_returning ? 2 - round_trip : round_trip;
    return TRUE;
  }
  self->is_returning = FALSE;
  self->share =
      self->mode == SF_PLAY_LOOP ? fmod (self->share + way, 1) : fmin (self->share + way, 1);
  return self->share < 1;
}
