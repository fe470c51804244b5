/* Arranges equations in columns, as large as a given room allows. */
#pragma once

#include "app/equations/math-box.h"
#include "lang/lang.h"

/* The equations of each part of a document, laid out in one way. */
typedef struct {
  GPtrArray *boxes[SF_N_SOURCE_PARTS]; /* SfMathBox */
  double em;
  guint n_of_motion; /* the first of the model, which its definitions follow */
} SfEquationBoxes;

typedef struct {
  double width, height;
  double heading_height;
  double least_em, ample_em, greatest_em; /* sizes of the type */
} SfColumnRoom;

/* The top left corner of an equation, or of the heading of a part if there is no box. */
typedef struct {
  const SfMathBox *box;
  SfSourcePart part;
  double x, y;
} SfColumnItem;

typedef struct {
  GArray *items; /* SfColumnItem */
  double scale;  /* of the boxes */
  double width, height;
  guint n_columns;
  guint n_of_model; /* equations that have found room */
} SfEquationColumns;

/* Takes the best of the layouts. The lifting and the restriction are left out unless the type stays
 * ample or nearly as large; and so are the last equations of a model that is too long for the least
 * size. The caller frees the items. */
SfEquationColumns sf_equation_columns_arrange (const SfEquationBoxes *layouts, guint n_layouts,
                                               SfColumnRoom room);
