/* Judges a coarse equilibrium where no equations can: by how far it moves when the healing time is
 * doubled. If that at least halves its error, the error is at most twice the move. A third
 * healing time shows whether it does, and how many times the move the error is if not. */
#pragma once

#include "core/branch/equilibrium.h"

/* A point is confirmed if it moves by less than this share of what a figure shows. */
#define SF_TOLERATED_SHIFT 0.02

typedef struct {
  /* Of the healed restrictions and then the parameter: a true point of the same kind lies within so
   * much of this one. They include two standard errors. NaN if rounding hides the move. */
  double uncertainties[SF_MAX_COORDS + 1];
  /* The move beyond what chance explains, as a share of the scales; or of five times a quantity's
   * own size, if that is less. It is larger where healing contracts slowly, and infinite if the
   * point is gone. */
  double shift;
  gboolean keeps_stability;
} SfHealingCheck;

/* `neighbour` is the point before it on its branch, and is needed only for a special point. */
SfHealingCheck sf_check_by_healing (const SfEquilibrium *point, const SfEquilibrium *neighbour,
                                    const SfMapFamily *family);

static inline gboolean
sf_healing_check_passes (const SfHealingCheck *self)
{
  return self->keeps_stability && !(self->shift > SF_TOLERATED_SHIFT);
}

/* About twice the family's healing time. */
double sf_map_family_double_tskip (const SfMapFamily *family);
