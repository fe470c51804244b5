/* Removable singularities of the form w/(exp w − 1), as in the rates of Hodgkin and Huxley and the
 * flux of Goldman, Hodgkin and Katz. As written they are 0/0 at w = 0, and lose digits near it. */
#pragma once

#include "lang/compile/graph.h"

/* A product or quotient, with any such ratio or its reciprocal in it replaced by a function that is
 * exact at and near 0. Without one it is returned as it is. */
SfNode sf_graph_remove_singularity (SfGraph *graph, SfNode product);
