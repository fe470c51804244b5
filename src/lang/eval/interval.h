/* Interval arithmetic on formulas (R. E. Moore, 1966): bounds on a node while its inputs range over
 * intervals. They may be too wide, but are narrow where the intervals are. Rounding is to nearest,
 * so an interval of one point gives the value that a program computes. */
#pragma once

#include "base/range.h"
#include "lang/compile/graph.h"

/* The nodes that some roots need, with an interval for each. For one thread at a time. */
typedef struct {
  SfGraph *graph;
  GArray *operations; /* SfNode, in the order of evaluation */
  SfRange *ranges;    /* by node. Those of inputs are for the caller to set. */
} SfIntervals;

/* Parameters start at their values, and other inputs unbounded. */
void sf_intervals_init (SfIntervals *self, SfGraph *graph, const SfNode *roots, guint n_roots);
void sf_intervals_clear (SfIntervals *self);

/* A node that may be undefined or infinite somewhere gets the interval of all numbers. */
void sf_intervals_evaluate (SfIntervals *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfIntervals, sf_intervals_clear)
