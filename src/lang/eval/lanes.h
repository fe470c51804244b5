/* Runs a program at many points at once: each instruction is a loop over a block of lanes. */
#pragma once

#include "lang/eval/program.h"

/* A register is 2 kB, so the working set of a small model stays in the first-level cache. */
#define SF_LANES 256
#define SF_FOR_LANES(lane) for (gsize lane = 0; lane < SF_LANES; lane++)

typedef struct SfLanes SfLanes;

SfLanes *sf_lanes_new (const SfProgram *program);
void sf_lanes_free (SfLanes *self);

/* Blocks of SF_LANES values. Inputs keep their contents through a run. */
double *sf_lanes_input (SfLanes *self, guint index);
const double *sf_lanes_output (const SfLanes *self, guint index);

/* Gives all lanes one value of an input that only arithmetic reads. The first time must be before
 * the first run. */
void sf_lanes_set_factor (SfLanes *self, guint index, double value);

/* From now on an input is read from a block of other lanes, and must not be written to. */
void sf_lanes_bind_input (SfLanes *self, guint index, const double *values);

/* As sf_program_make_native(). */
gboolean sf_lanes_make_native (SfLanes *self);

/* Agrees with sf_program_run() to the bit in arithmetic, and to three units in the last place in
 * functions. Every instruction set gives the same bits. */
void sf_lanes_run (SfLanes *self, double t);

/* Moves the first outputs to the first inputs, whose blocks may then lie elsewhere. No output may
 * be an input other than its own. */
void sf_lanes_feed_back (SfLanes *self, guint count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfLanes, sf_lanes_free)
