#include "studies/branch/diagram.h"

#include "base/names.h"
#include "base/number.h"

/* A restriction changes if it does so by a hundred times the error of a point. */
#define CHANGE 1e-7

enum {
  UNSTABLE,
  STABLE,
  DOUBTFUL,
  N_LINES
};

const char *
sf_point_kind_name (SfPointKind kind)
{
  static const char *const names[] = { "", "fold", "hopf", "branch" };

  return names[kind];
}

static gboolean
has_failed (const GArray *rows, guint index)
{
  return index < rows->len && g_array_index (rows, SfBranchRow, index).is_doubtful;
}

gboolean
sf_branch_is_in_doubt (const GArray *rows, guint index)
{
  return has_failed (rows, index) &&
         ((index > 0 && has_failed (rows, index - 1)) || has_failed (rows, index + 1));
}

/* The piece that ends at a row. A full line must not reach out to a point that is in doubt. */
static gboolean
piece_is_in_doubt (const GArray *rows, guint index)
{
  return (index > 0 && sf_branch_is_in_doubt (rows, index - 1)) ||
         sf_branch_is_in_doubt (rows, index);
}

SfPointKind
sf_branch_get_kind (const GArray *rows, guint index)
{
  return piece_is_in_doubt (rows, index) || piece_is_in_doubt (rows, index + 1)
             ? SF_POINT_REGULAR
             : g_array_index (rows, SfBranchRow, index).kind;
}

static const char *
get_title (SfPointKind kind)
{
  const char *titles[] = { NULL, _ ("fold"), _ ("Hopf"), _ ("branch point") };

  return titles[kind];
}

static const char *
get_remark (const GArray *rows, guint index)
{
  const SfBranchRow *row = &g_array_index (rows, SfBranchRow, index);

  if (sf_branch_is_in_doubt (rows, index) || sf_branch_get_kind (rows, index) != row->kind)
    return _ ("not confirmed");
  if (row->kind != SF_POINT_REGULAR)
    return get_title (row->kind);
  return row->is_stable ? _ ("stable") : _ ("unstable");
}

/* The restriction that `yaxis` names, or else the first that changes along the branch. */
static guint
choose_height (const GArray *rows, const SfRun *run)
{
  const SfBranchRow *all = (const void *) rows->data;
  int named = sf_quantities_find (&run->model->restrictions, run->settings->yaxis);

  for (guint i = 0; named < 0 && i < run->model->coords.n; i++)
    for (guint k = 1; k < rows->len; k++)
      if (fabs (all[k].healed[i] - all[0].healed[i]) > CHANGE * (1 + fabs (all[0].healed[i])))
        return i;
  return (guint) MAX (named, 0);
}

static void
add_lines (const SfDiagram *self, guint index, SfFigure *figure, SfSeries **lines)
{
  g_autofree char *label =
      g_strdup_printf ("<i>t</i><sub>skip</sub> = %s", sf_number_exact (self->tskips[index]).text);
  SfColour colour = sf_style_nth (index).colour;
  double width = self->overlays ? fmax (3.4 - 1.1 * index, 1.2) : 2.4;

  lines[STABLE] = sf_figure_add (figure, SF_SERIES_LINE,
                                 (SfStyle){ colour, width, SF_DASH_SOLID, SF_MARKER_NONE },
                                 "stable", self->overlays ? label : _ ("stable"));
  lines[UNSTABLE] = sf_figure_add (
      figure, SF_SERIES_LINE, (SfStyle){ colour, 0.75 * width, SF_DASH_DASHED, SF_MARKER_NONE },
      "unstable", self->overlays ? NULL : _ ("unstable"));
  lines[DOUBTFUL] = sf_figure_add (
      figure, SF_SERIES_LINE,
      (SfStyle){ self->overlays ? colour : SF_COLOUR_MUTED, 1.2, SF_DASH_DOTTED, SF_MARKER_NONE },
      "unconfirmed", self->overlays ? NULL : _ ("not confirmed"));
  lines[STABLE]->is_remark = self->overlays;
}

static void
add_special_point (const SfDiagram *self, guint index, SfPointKind kind, SfPoint place,
                   SfFigure *figure)
{
  static const SfMarker markers[] = { SF_MARKER_NONE, SF_MARKER_CIRCLE, SF_MARKER_SQUARE,
                                      SF_MARKER_DIAMOND };
  SfStyle style = { .colour = self->overlays ? sf_style_nth (index).colour : SF_COLOUR_RED,
                    .marker = markers[kind] };

  sf_figure_add_mark (figure, SF_SERIES_MARK, style, sf_point_kind_name (kind),
                      self->overlays ? NULL : get_title (kind), place);
}

/* For the piece that ends at a row. */
static int
choose_line (const GArray *rows, guint index)
{
  const SfBranchRow *row = &g_array_index (rows, SfBranchRow, index);

  if (piece_is_in_doubt (rows, index))
    return DOUBTFUL;
  return row->is_stable || (index > 0 && row[-1].is_stable) ? STABLE : UNSTABLE;
}

/* Returns whether any of it is doubtful. */
static gboolean
draw_branch (const SfDiagram *self, guint index, guint d, guint height, SfFigure *figure)
{
  const GArray *rows = self->branches[index];
  SfSeries *lines[N_LINES];
  int before = N_LINES;
  SfPoint last = { NAN, NAN };

  add_lines (self, index, figure, lines);
  for (guint k = 0; k < rows->len; k++) {
    const SfBranchRow *row = &g_array_index (rows, SfBranchRow, k);
    SfPoint place = { row->w[d], row->healed[height] };
    int which = choose_line (rows, k);

    if (k > 0 && which != before) {
      sf_series_break (lines[which]);
      sf_series_add (lines[which], last.x, last.y);
      before = which;
    }
    if (k > 0)
      sf_series_add (lines[which], place.x, place.y);
    SfPointKind kind = sf_branch_get_kind (rows, k);
    gboolean is_marked = kind != SF_POINT_REGULAR;

    if (is_marked)
      add_special_point (self, index, kind, place, figure);
    if (row->detail)
      sf_figure_add_detail (figure,
                            (SfDetail){ place, row->detail, get_remark (rows, k), is_marked });
    last = place;
  }

  /* What is in doubt may be far off, and should not squeeze the rest. */
  lines[DOUBTFUL]->is_guide = lines[STABLE]->points->len + lines[UNSTABLE]->points->len > 10;
  return lines[DOUBTFUL]->points->len > 0;
}

SfFigure *
sf_diagram_plot (const SfDiagram *self, const SfRun *run)
{
  guint height = choose_height (self->branches[0], run);
  g_autofree char *across = sf_name_markup (self->name);
  g_autofree char *name = sf_name_markup (run->model->restrictions.names[height]);
  g_autofree char *up = g_strdup_printf (_ ("%s after healing"), name);
  SfFigure *figure = sf_figure_new (across, up);
  gboolean has_doubts = FALSE;

  figure->x.range = self->range;
  figure->parameter = g_intern_string (self->name);
  for (guint k = 0; k < self->count; k++)
    has_doubts |= draw_branch (self, k, run->model->coords.n, height, figure);
  if (self->overlays)
    sf_figure_add_key (figure, SF_STYLE (MUTED, 1.2, DASHED, NONE), "key", _ ("unstable"));
  if (self->overlays && has_doubts)
    sf_figure_add_key (figure, SF_STYLE (MUTED, 1.2, DOTTED, NONE), "key", _ ("not confirmed"));
  return figure;
}
