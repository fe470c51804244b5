#include "app/equations/math-layout.h"

#include "app/equations/line-breaking.h"

/* Lengths are in units of the size of the type. The spaces are TeX's 3, 4 and 5 mu. */
#define HAIR_SPACE 0.07
#define THIN_SPACE (3.0 / 18)
#define MEDIUM_SPACE (4.0 / 18)
#define THICK_SPACE (5.0 / 18)
#define GAP 0.9
#define CLEARANCE 0.16 /* between a rule and what stands by it */
#define LEADING 0.25
#define INDENT 1.0
#define NARROWEST 6.0 /* no nested part is broken to less */
#define SUPERSCRIPT_RISE 0.4
#define SUBSCRIPT_DROP 0.2
#define BRACKET_WIDTH 0.38
#define RADICAL_WIDTH 0.6
#define SIGMA_WIDTH 0.95
#define SIGMA_HEIGHT 1.15
#define DOT_SIZE 0.15
#define SLANT 0.1 /* by how much the top of an italic letter lies right of its middle */

/* A left side that takes more of the width would waste it for all others, and is not aligned. */
#define WIDEST_ALIGNED 0.25

/* What a break costs, in lines. It is best before a remark, then between terms, and outside
 * brackets. */
#define BREAK_AT_GAP 0.0
#define BREAK_AT_TERM 0.3
#define BREAK_AFTER_RELATION 0.9
#define BREAK_AT_FACTOR 1.2
#define BREAK_IN_BRACKETS 0.8

/* A row that is being filled, and what is due before its next chunk. */
typedef struct {
  SfMathStyle style;
  GArray *chunks;
  guint depth; /* of brackets */
  SfMathChunk next;
} Row;

static void add (Row *row, const SfMath *math);

static SfMathStyle
narrow (SfMathStyle style)
{
  style.width = fmax (style.width - 2 * INDENT * style.em, NARROWEST * style.em);
  return style;
}

static Row
begin_row (SfMathStyle style)
{
  return (Row){ style, g_array_new (FALSE, FALSE, sizeof (SfMathChunk)), .next.penalty = INFINITY };
}

static SfMathBox *
end_row (Row *row, double indent)
{
  g_autoptr (GArray) chunks = row->chunks;

  return sf_break_lines ((SfMathChunk *) (gpointer) chunks->data, chunks->len,
                         (SfLineShape){ row->style.width, indent, LEADING * row->style.em });
}

static SfMathBox *
set_part (SfMathStyle style, const SfMath *math)
{
  Row row = begin_row (style);

  add (&row, math);
  return end_row (&row, INDENT * style.em);
}

static void
push (Row *row, SfMathBox *box)
{
  row->next.box = box;
  g_array_append_val (row->chunks, row->next);
  row->next = (SfMathChunk){ .penalty = INFINITY };
}

/* Scripts are set tight. */
static void
add_space (Row *row, double space)
{
  row->next.space += (row->style.em < row->style.main_size ? HAIR_SPACE : space) * row->style.em;
}

static void
allow_break (Row *row, double penalty)
{
  row->next.penalty = fmin (row->next.penalty, penalty + BREAK_IN_BRACKETS * row->depth);
}

static SfMathBox *
get_last_box (const Row *row)
{
  return g_array_index (row->chunks, SfMathChunk, row->chunks->len - 1).box;
}

static SfMathBox *
set_fraction (SfMathStyle style, const SfMath *math)
{
  SfMathStyle inner = narrow (style);

  inner.is_nested = TRUE;

  SfMathBox *box = sf_math_box_new (),
            *above = sf_math_style_fill_line (style, set_part (inner, math->parts[0])),
            *below = sf_math_style_fill_line (style, set_part (inner, math->parts[1]));
  double margin = HAIR_SPACE * style.em, axis = -SF_MATH_AXIS * style.em;
  double width = fmax (above->width, below->width) + 4 * margin;

  sf_math_box_place (box, above, (width - above->width) / 2, axis - margin - above->descent);
  sf_math_box_place (box, below, (width - below->width) / 2,
                     axis + sf_math_style_get_thickness (style) + margin + below->ascent);
  sf_math_box_place (box, sf_math_style_set_rule (style, width - 2 * margin), margin, axis);
  box->width = width;
  return box;
}

static SfMathBox *
set_root (SfMathStyle style, const SfMath *math)
{
  SfMathBox *box = sf_math_box_new (), *radicand = set_part (narrow (style), math->parts[0]);
  SfStroke radical = sf_math_style_make_stroke (style, SF_STROKE_RADICAL, RADICAL_WIDTH, 0);
  double margin = HAIR_SPACE * style.em;

  radical.ascent =
      round (fmax (radicand->ascent + CLEARANCE * style.em, SF_MATH_LINE_ASCENT * style.em));
  radical.descent = radicand->descent + margin;
  sf_math_box_place (box, sf_math_box_new_stroke (radical), 0, 0);
  sf_math_box_place (box, sf_math_style_set_rule (style, radicand->width + 2 * margin),
                     radical.width, -radical.ascent - sf_math_style_get_thickness (style) / 2);
  sf_math_box_place (box, radicand, radical.width + margin, 0);
  return box;
}

static SfMathBox *
set_dot (SfMathStyle style, const SfMath *math)
{
  SfMathBox *box = set_part (style, math->parts[0]);
  double size = DOT_SIZE * style.em;

  sf_math_box_place (box,
                     sf_math_box_new_stroke ((SfStroke){ SF_STROKE_DOT, size, .ascent = size }),
                     (box->width - size) / 2 + SLANT * style.em, -box->ascent - SLANT * style.em);
  return box;
}

/* Either script may be NULL. */
static void
attach_scripts (SfMathStyle style, SfMathBox *base, const SfMath *low, const SfMath *high)
{
  SfMathStyle small = sf_math_style_for_script (style);
  double x = base->width + HAIR_SPACE * style.em / 2;
  double drop = fmax (SUBSCRIPT_DROP * style.em, base->descent - SUBSCRIPT_DROP * style.em);
  double rise = fmax (SUPERSCRIPT_RISE * style.em, base->ascent - SUPERSCRIPT_RISE * style.em);
  SfMathBox *below = low ? set_part (small, low) : NULL,
            *above = high ? set_part (small, high) : NULL;

  if (above) {
    rise = fmax (rise, above->descent + SF_MATH_AXIS * style.em);
    if (below)
      drop = fmax (drop, below->ascent + above->descent + CLEARANCE * style.em - rise);
    sf_math_box_place (base, above, x, -rise);
  }
  if (below)
    sf_math_box_place (base, below, x, drop);
}

static void
add_scripts (Row *row, const SfMath *math)
{
  const SfMath *high = math->kind == SF_MATH_POWER ? math->parts[1] : NULL;
  const SfMath *lowered = high ? math->parts[0] : math;
  gboolean has_low = lowered->kind == SF_MATH_SUBSCRIPT;

  add (row, has_low ? lowered->parts[0] : lowered);
  attach_scripts (row->style, get_last_box (row), has_low ? lowered->parts[1] : NULL, high);
}

static SfMathBox *
set_sigma (SfMathStyle style, const SfMath *math)
{
  SfStroke sigma =
      sf_math_style_make_stroke (style, SF_STROKE_SIGMA, SIGMA_WIDTH, SIGMA_HEIGHT * style.em);
  SfMathBox *sign = sf_math_box_new_stroke (sigma);

  if (style.is_nested) {
    attach_scripts (style, sign, math->parts[0], math->parts[1]);
    return sign;
  }

  SfMathBox *box = sf_math_box_new (),
            *below = set_part (sf_math_style_for_script (style), math->parts[0]),
            *above = set_part (sf_math_style_for_script (style), math->parts[1]);
  double width = fmax (sign->width, fmax (below->width, above->width));
  double clearance = CLEARANCE * style.em;

  sf_math_box_place (box, sign, (width - sign->width) / 2, 0);
  sf_math_box_place (box, below, (width - below->width) / 2,
                     sigma.descent + clearance + below->ascent);
  sf_math_box_place (box, above, (width - above->width) / 2,
                     -sigma.ascent - clearance - above->descent);
  return box;
}

/* Where values and conditions do not fit side by side, each condition goes below its value. */
static SfMathBox *
set_cases (SfMathStyle style, const SfMath *math)
{
  SfMathStyle inner = narrow (narrow (style));
  g_autofree SfMathBox **cells = g_new0 (SfMathBox *, math->n_parts);
  SfMathBox *table = sf_math_box_new ();
  double widths[2] = { 0 }, gap = GAP * style.em;

  for (guint k = 0; k < math->n_parts; k++) {
    cells[k] = sf_math_style_fill_line (style, set_part (inner, math->parts[k]));
    widths[k % 2] = fmax (widths[k % 2], cells[k]->width);
  }
  for (guint k = 0; k + 1 < math->n_parts; k += 2) {
    SfMathBox *line = cells[k];

    if (widths[0] + gap + widths[1] <= narrow (style).width)
      sf_math_box_place (line, cells[k + 1], widths[0] + gap, 0);
    else
      sf_math_box_place (line, cells[k + 1], INDENT * style.em,
                         line->descent + cells[k + 1]->ascent);
    sf_math_box_place (table, line, 0,
                       table->descent + line->ascent + (k > 0 ? LEADING * style.em : 0));
  }

  SfStroke brace =
      sf_math_style_make_stroke (style, SF_STROKE_BRACE, RADICAL_WIDTH, table->descent);
  SfMathBox *box = sf_math_box_new_stroke (brace);

  sf_math_box_place (box, table, brace.width + HAIR_SPACE * style.em, -brace.ascent);
  return box;
}

static SfStrokeShape
get_bracket_shape (const char *opening)
{
  static const struct {
    const char *opening;
    SfStrokeShape shape;
  } shapes[] = {
    { "(", SF_STROKE_PARENTHESIS }, { "[", SF_STROKE_SQUARE_BRACKET }, { "⌊", SF_STROKE_FLOOR },
    { "⌈", SF_STROKE_CEILING },     { "⟨", SF_STROKE_ANGLE },
  };

  for (gsize k = 0; k < G_N_ELEMENTS (shapes); k++)
    if (g_str_equal (shapes[k].opening, opening))
      return shapes[k].shape;
  return SF_STROKE_BAR;
}

/* The content stays in the row, so that a line can end inside the brackets. */
static void
add_brackets (Row *row, const SfMath *math)
{
  SfMathStyle style = row->style;
  guint opening = row->chunks->len;
  double reach = (SF_MATH_LINE_ASCENT - SF_MATH_AXIS) * style.em;

  push (row, sf_math_box_new ());
  row->depth++;
  add (row, math->parts[0]);
  row->depth--;

  SfMathBox *place = g_array_index (row->chunks, SfMathChunk, opening).box;
  SfStrokeShape shape = get_bracket_shape (math->text);

  if (shape == SF_STROKE_PARENTHESIS && !sf_math_is_tall (math)) {
    sf_math_box_place (place, sf_math_style_set_text (style, "(", FALSE), 0, 0);
    push (row, sf_math_style_set_text (style, ")", FALSE));
    return;
  }
  for (guint k = opening; k < row->chunks->len; k++) {
    const SfMathBox *box = g_array_index (row->chunks, SfMathChunk, k).box;

    reach = fmax (reach, fmax (box->ascent - SF_MATH_AXIS * style.em,
                               box->descent + SF_MATH_AXIS * style.em));
  }

  SfStroke bracket =
      sf_math_style_make_stroke (style, shape, BRACKET_WIDTH, 2 * reach + HAIR_SPACE * style.em);

  sf_math_box_place (place, sf_math_box_new_stroke (bracket), 0, 0);
  bracket.is_mirrored = TRUE;
  push (row, sf_math_box_new_stroke (bracket));
}

static void
add_infix (Row *row, const char *text, double space)
{
  /* Even in a script, a word needs its spaces. */
  g_autofree char *spaced =
      g_strdup_printf (g_ascii_isalpha (*text) ? "\u2009%s\u2009" : "%s", text);

  add_space (row, space);
  push (row, sf_math_style_set_text (row->style, spaced, FALSE));
  add_space (row, space);
}

/* A factor that starts a line gets a dot, or it would look like a new formula. */
static void
add_times (Row *row, const char *text)
{
  allow_break (row, BREAK_AT_FACTOR);
  if (*text)
    add_infix (row, text, THIN_SPACE);
  else {
    row->next.sign = sf_math_style_set_text (row->style, "·", FALSE);
    add_space (row, 2 * HAIR_SPACE);
  }
}

static void
add (Row *row, const SfMath *math)
{
  switch (math->kind) {
  case SF_MATH_ROW:
    for (guint k = 0; k < math->n_parts; k++)
      add (row, math->parts[k]);
    break;
  case SF_MATH_TIMES:
    add_times (row, math->text);
    break;
  case SF_MATH_OPERATOR:
    allow_break (row, BREAK_AT_TERM);
    add_infix (row, math->text, MEDIUM_SPACE);
    break;
  case SF_MATH_RELATION:
    add_infix (row, math->text, THICK_SPACE);
    allow_break (row, BREAK_AFTER_RELATION);
    break;
  case SF_MATH_SEPARATOR:
    push (row, sf_math_style_set_text (row->style, math->text, FALSE));
    add_space (row, THICK_SPACE);
    allow_break (row, BREAK_AT_TERM);
    break;
  case SF_MATH_GAP:
    row->next.space = GAP * row->style.em;
    allow_break (row, BREAK_AT_GAP);
    break;
  case SF_MATH_PROSE:
    allow_break (row, BREAK_AT_TERM);
    push (row, sf_math_style_set_text (row->style, math->text, FALSE));
    break;
  case SF_MATH_BRACKETS:
    add_brackets (row, math);
    break;
  case SF_MATH_SUBSCRIPT:
  case SF_MATH_POWER:
    add_scripts (row, math);
    break;
  case SF_MATH_FRACTION:
    push (row, set_fraction (row->style, math));
    break;
  case SF_MATH_ROOT:
    push (row, set_root (row->style, math));
    break;
  case SF_MATH_DOT:
    push (row, set_dot (row->style, math));
    break;
  case SF_MATH_SUM:
    push (row, set_sigma (row->style, math));
    add_space (row, THIN_SPACE);
    break;
  case SF_MATH_CASES:
    push (row, set_cases (row->style, math));
    break;
  default:
    push (row, sf_math_style_set_text (row->style, math->text, math->kind == SF_MATH_LETTER));
  }
}

static SfMathBox *
set_left_side (SfMathStyle style, const SfEquation *equation)
{
  SfMath left = { SF_MATH_ROW, .n_parts = equation->n_left, .parts = equation->math->parts };

  return set_part (style, &left);
}

GPtrArray *
sf_math_lay_out (PangoContext *context, double em, double width, SfEquation *const *equations,
                 guint count)
{
  SfMathStyle style = { context, em, em, fmax (width, NARROWEST * em), FALSE };
  GPtrArray *boxes = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_math_box_free);
  g_autofree SfMathBox **lefts = g_new0 (SfMathBox *, count);
  double column = 0;

  for (guint i = 0; i < count; i++) {
    lefts[i] = set_left_side (style, equations[i]);
    if (lefts[i]->width <= WIDEST_ALIGNED * style.width)
      column = fmax (column, lefts[i]->width);
  }
  for (guint i = 0; i < count; i++) {
    const SfEquation *equation = equations[i];
    double edge = equation->n_left > 0 ? fmax (column, lefts[i]->width) : 0;
    Row row = begin_row (style);

    row.next.space = edge - lefts[i]->width;
    push (&row, lefts[i]);
    for (guint k = equation->n_left; k < equation->math->n_parts; k++)
      add (&row, equation->math->parts[k]);
    g_ptr_array_add (
        boxes, sf_math_style_fill_line (style, end_row (&row, fmin (edge, column) + INDENT * em)));
  }
  return boxes;
}
