#include "app/equations/line-breaking.h"

/* In lines, for each share of the width by which a line is too long: any break is better. */
#define COST_OF_OVERFLOW 1000

/* In lines, for one that is left empty: of equal breaks, the later one wins. */
#define COST_OF_SLACK 0.5

static double
measure_start (const SfMathChunk *chunks, guint first, SfLineShape shape)
{
  const SfMathChunk *chunk = &chunks[first];

  if (first == 0)
    return chunk->space;
  return shape.indent + (chunk->sign ? chunk->sign->width + chunk->space : 0);
}

/* For each chunk that may start a line: where the next line then starts. */
static guint *
choose_breaks (const SfMathChunk *chunks, guint count, SfLineShape shape)
{
  g_autofree double *costs = g_new0 (double, count + 1);
  guint *next = g_new0 (guint, count + 1);

  for (guint first = count; first-- > 0;) {
    double width = measure_start (chunks, first, shape);

    costs[first] = INFINITY;
    for (guint end = first + 1; end <= count; end++) {
      width += chunks[end - 1].box->width + (end - 1 > first ? chunks[end - 1].space : 0);

      double slack = 1 - width / shape.width;
      double cost = 1 + costs[end] + COST_OF_OVERFLOW * fmax (-slack, 0);

      if (end < count)
        cost += chunks[end].penalty + COST_OF_SLACK * slack * slack;
      if (cost < costs[first]) {
        costs[first] = cost;
        next[first] = end;
      }
      if (slack < 0 && isfinite (cost))
        break;
    }
  }
  return next;
}

static SfMathBox *
join_line (SfMathChunk *chunks, guint first, guint end, SfLineShape shape)
{
  SfMathBox *line = sf_math_box_new ();
  double start = measure_start (chunks, first, shape);

  if (first > 0 && chunks[first].sign)
    sf_math_box_place (line, g_steal_pointer (&chunks[first].sign), shape.indent, 0);
  for (guint k = first; k < end; k++) {
    sf_math_box_place (line, chunks[k].box, k == first ? start : line->width + chunks[k].space, 0);
    g_clear_pointer (&chunks[k].sign, sf_math_box_free);
  }
  return line;
}

SfMathBox *
sf_break_lines (SfMathChunk *chunks, guint count, SfLineShape shape)
{
  g_return_val_if_fail (shape.width > 0, NULL);

  g_autofree guint *next = choose_breaks (chunks, count, shape);
  SfMathBox *lines = sf_math_box_new ();

  for (guint first = 0; first < count; first = next[first]) {
    SfMathBox *line = join_line (chunks, first, next[first], shape);

    sf_math_box_place (lines, line, 0,
                       first == 0 ? 0 : lines->descent + shape.leading + line->ascent);
  }
  return lines;
}
