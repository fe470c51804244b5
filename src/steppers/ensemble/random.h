/* Random numbers for a block of lanes, as a pure function of a seed and a counter: Philox4x32-10
 * (Salmon, Moraes, Dror and Shaw, 2011). No thread has a state, and every instruction set gives the
 * same bits. */
#pragma once

#include "lang/lang.h"

typedef struct {
  guint64 seed;
  guint32 counter[4]; /* the first counts on through the block, by SF_COUNTERS_PER_BLOCK */
} SfDraw;

#define SF_COUNTERS_PER_BLOCK (SF_LANES / 4)

/* The four words of counter i are at 2i and 2i + 1 in each half of the block. */
void sf_draw_words (const SfDraw *draw, guint32 *words);

/* In (0, 1). */
void sf_draw_uniforms (const SfDraw *draw, double *values);

/* By Box and Muller's transform (1958) in single precision: right to 1e-6, out to 6.76 deviations.
 */
void sf_draw_normals (const SfDraw *draw, double *values);
