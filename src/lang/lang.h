/* The language of models: text → graph of formulas → programs. The layers above include this header
 * and no other of the folder. */
#pragma once

#include "lang/compile/compile.h"
#include "lang/compile/formulas.h"
#include "lang/compile/functions.h"
#include "lang/compile/graph-shorthand.h"
#include "lang/compile/graph.h"
#include "lang/compile/jacobian.h"
#include "lang/compile/model.h"
#include "lang/eval/domain.h"
#include "lang/eval/forcing.h"
#include "lang/eval/lanes.h"
#include "lang/eval/program.h"
#include "lang/mathematics/equations.h"
#include "lang/mathematics/latex.h"
#include "lang/parse/scan.h"
#include "lang/source.h"
