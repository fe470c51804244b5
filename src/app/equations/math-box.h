/* A rectangle of typeset mathematics, and how it is drawn. Its origin is the left end of its
 * baseline, y points down, and lengths are in pixels. */
#pragma once

#include "base/base.h"

#include <gtk/gtk.h>

/* What is drawn to fit its content, since a font has it in one size only. */
typedef enum {
  SF_STROKE_RULE,
  SF_STROKE_DOT,
  SF_STROKE_RADICAL,
  SF_STROKE_SIGMA,
  SF_STROKE_PARENTHESIS,
  SF_STROKE_SQUARE_BRACKET,
  SF_STROKE_FLOOR,
  SF_STROKE_CEILING,
  SF_STROKE_ANGLE,
  SF_STROKE_BAR,
  SF_STROKE_BRACE,
} SfStrokeShape;

typedef struct {
  SfStrokeShape shape;
  double width, ascent, descent;
  double thickness;
  gboolean is_mirrored; /* a closing bracket */
} SfStroke;

typedef struct {
  double width, ascent, descent;
  GArray *pieces;
} SfMathBox;

SfMathBox *sf_math_box_new (void);

/* As high as its ink. */
SfMathBox *sf_math_box_new_text (PangoContext *context, const PangoFontDescription *font,
                                 const char *text);
SfMathBox *sf_math_box_new_stroke (SfStroke stroke);

/* Takes over `inner`, puts its origin at (x, y), and grows to hold it. */
void sf_math_box_place (SfMathBox *self, SfMathBox *inner, double x, double y);

void sf_math_box_free (SfMathBox *self);

/* The width at its left in which nothing stands. */
double sf_math_box_get_blank (const SfMathBox *self);

static inline double
sf_math_box_get_height (const SfMathBox *self)
{
  return self->ascent + self->descent;
}

/* With its top left corner at (x, y). */
void sf_math_box_draw (const SfMathBox *self, GtkSnapshot *snapshot, double x, double y,
                       double scale, const GdkRGBA *colour);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfMathBox, sf_math_box_free)
