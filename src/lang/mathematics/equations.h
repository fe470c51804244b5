/* The lines of a document as mathematics: what its author wrote, and not what that compiles to.
 * Parameters, coordinates and initial values are left out, so a slider changes nothing here. */
#pragma once

#include "lang/mathematics/notation.h"
#include "lang/source.h"

/* In the order in which they are listed. */
typedef enum {
  SF_EQUATION_OF_MOTION,
  SF_EQUATION_EVENT,
  SF_EQUATION_NOISE,
  SF_EQUATION_DEFINITION, /* a quantity, a function, a table or a distribution */
  SF_EQUATION_CONSTANTS,
  SF_EQUATION_COLUMN,
} SfEquationKind;

typedef struct {
  SfEquationKind kind;
  SfSourcePart part;
  int line;
  SfMath *math; /* a row */
  guint n_left; /* the parts of that row that stand before its = or ∼; 0 if it has no two sides */
  char *text;   /* the same on one line */
} SfEquation;

/* An array of SfEquation: those of the model, of the lifting and of the restriction. The source
 * must be one that compiles. `is_discrete` is that of its model. */
GPtrArray *sf_equations_new (const SfSource *source, gboolean is_discrete);
