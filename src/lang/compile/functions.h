/* The functions that every formula can call. */
#pragma once

#include "lang/compile/graph.h"

typedef struct {
  const char *name;
  guint arity;
  SfOp op;                                              /* if it is one operation, */
  SfNode (*build) (SfGraph *graph, SfNode a, SfNode b); /* or else */
} SfFunction;

/* Ends with an entry that has no name. */
extern const SfFunction sf_functions[];

const SfFunction *sf_function_find (const char *key);
SfNode sf_function_call (const SfFunction *self, SfGraph *graph, const SfNode *arguments);

/* 1 if `a` is 0, else 0. */
SfNode sf_graph_not (SfGraph *graph, SfNode a);
