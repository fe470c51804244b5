/* Equations as LaTeX that needs no package but amsmath. */
#pragma once

#include "lang/mathematics/equations.h"

/* An align* environment. */
char *sf_equations_to_latex (SfEquation *const *equations, guint count);
