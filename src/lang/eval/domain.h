/* How far a parameter can move before a formula meets a pole, or leaves the domain of a root or a
 * logarithm. */
#pragma once

#include "base/range.h"
#include "lang/compile/model.h"

/* Narrows a range for each parameter to the part around its value on which the equations are
 * defined, at the initial values and the other parameters' values. An end that is moved is the last
 * good one. */
void sf_model_narrow_to_domains (const SfModel *self, SfRange *ranges);
