/* The notation of a formula, with just the brackets that its meaning needs. */
#pragma once

#include "lang/mathematics/atoms.h"
#include "lang/mathematics/syntax-tree.h"

SfMath *sf_math_set_formula (SfMathContext context, const SfSyntax *formula);

/* The indices of a name, or NULL if it has none. */
SfMath *sf_math_set_indices (SfMathContext context, const SfSyntax *name);
