/* Breaks a row of mathematics into lines, at the places that cost least in all (Knuth and Plass,
 * 1981). */
#pragma once

#include "app/equations/math-box.h"

/* A part of a row that cannot be broken. */
typedef struct {
  SfMathBox *box;
  double space;    /* before it, unless it starts a line */
  double penalty;  /* for starting a line with it, in lines; infinite if it must not */
  SfMathBox *sign; /* that stands before it if it starts a line, or NULL */
} SfMathChunk;

typedef struct {
  double width;
  double indent;  /* of each line after the first */
  double leading; /* between the lines */
} SfLineShape;

/* Takes over the boxes of the chunks. The result has the baseline of its first line, and is wider
 * than asked only where no break can prevent that. */
SfMathBox *sf_break_lines (SfMathChunk *chunks, guint count, SfLineShape shape);
