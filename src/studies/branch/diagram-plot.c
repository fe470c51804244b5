#include "studies/branch/diagram-plot.h"

#include "base/names.h"
#include "base/number.h"
#include "studies/sampled-sweep.h"

/* An output that changes by less than this share of its size is constant, apart from rounding. */
#define NEGLIGIBLE 1e-7

/* Next to a pole, this share of the range is left out in choosing the heights that are shown. */
#define NEAR_POLE 0.02

/* Room above and below the branches, as a share of their heights. */
#define MARGIN 0.08

/* Error bars stand at every so many points, so as not to merge. */
#define BAR_STRIDE 2

/* Beyond so many special points, their texts would cover the branches. */
#define MOST_LABELS 8

enum {
  UNSTABLE,
  STABLE,
  UNCONFIRMED,
  N_LINES
};

typedef struct {
  const SfDiagram *diagram;
  SfFigure *figure;
  guint height; /* the output that is drawn */
  guint labels;
} Plot;

static const SfMarker markers[] = { SF_MARKER_NONE, SF_MARKER_CIRCLE, SF_MARKER_SQUARE,
                                    SF_MARKER_DIAMOND };

static const char *
get_title (SfPointKind kind)
{
  const char *titles[] = { NULL, _ ("fold"), _ ("Hopf"), _ ("branch point") };

  return titles[kind];
}

static const char *
get_remark (const SfBranchRow *row)
{
  if (row->status == SF_ROW_UNCONFIRMED && row->kind != SF_POINT_REGULAR) {
    g_autofree char *both = g_strdup_printf ("%s, %s", get_title (row->kind), _ ("not confirmed"));

    return g_intern_string (both);
  }
  if (row->status == SF_ROW_UNCONFIRMED)
    return _ ("not confirmed");
  if (row->status == SF_ROW_UNSURE)
    return _ ("noise hides its stability");
  if (row->kind != SF_POINT_REGULAR)
    return get_title (row->kind);
  return row->is_stable ? _ ("stable") : _ ("unstable");
}

static guint
count_branches (const SfDiagram *self)
{
  return self->branches ? self->branches->len : 0;
}

static gboolean
varies (const SfDiagram *self, guint output)
{
  SfRange range = { INFINITY, -INFINITY };

  for (guint b = 0; b < count_branches (self); b++) {
    const SfBranch *branch = self->branches->pdata[b];

    for (guint k = 0; k < branch->rows->len; k++) {
      const SfBranchRow *row = sf_branch_get_row (branch, k);

      range = sf_range_include (range, self->is_judged ? row->exact[output] : row->place[output]);
    }
  }
  return range.high - range.low > NEGLIGIBLE * fmax (-range.low, range.high);
}

/* The output that `yaxis` names, or else the first that changes along the branch. */
static guint
choose_height (const SfDiagram *self)
{
  int named = sf_quantities_find (self->outputs, self->run->settings->yaxis);

  for (guint i = 0; named < 0 && i < self->outputs->n; i++)
    if (varies (self, i))
      return i;
  return (guint) MAX (named, 0);
}

/* Joins two points, and carries on the line if it ends at the first. */
static void
add_piece (SfSeries *line, SfPoint from, SfPoint to)
{
  SfPoint end =
      line->points->len > 0 ? sf_series_at (line, line->points->len - 1) : (SfPoint){ NAN, NAN };

  if (end.x != from.x || end.y != from.y) {
    sf_series_break (line);
    sf_series_add (line, from.x, from.y);
  }
  sf_series_add (line, to.x, to.y);
}

/* Such as “fold 0.8800”, with the digits that stand. */
static char *
label_point (Plot *self, SfPointKind kind, double parameter, double uncertainty)
{
  double width = self->diagram->range.high - self->diagram->range.low;

  if (self->labels++ >= MOST_LABELS)
    return NULL;
  if (fabs (parameter) < NEGLIGIBLE * width)
    parameter = 0;
  if (sf_run_averages_seeds (self->diagram->run) && isnormal (uncertainty)) {
    g_autofree char *estimate = sf_describe_estimate (parameter, uncertainty);

    return g_strdup_printf ("%s %s", get_title (kind), estimate);
  }
  return g_strdup_printf ("%s %s", get_title (kind),
                          uncertainty > 0 ? sf_number_certain (parameter, uncertainty, 5).text
                                          : sf_number_markup (parameter, 5).text);
}

static void
draw_exact_branches (Plot *self)
{
  const SfDiagram *diagram = self->diagram;
  gboolean is_alone = diagram->run->model->coords.n == 0;
  SfStyle stable =
      is_alone ? SF_STYLE (GREEN, 2.4, SOLID, NONE) : SF_STYLE (PALE_GREEN, 5, SOLID, NONE);
  SfStyle unstable = SF_STYLE (GREEN, is_alone ? 1.8 : 1.1, DASHED, NONE);
  SfSeries *lines[N_LINES];

  lines[STABLE] = sf_figure_add (self->figure, SF_SERIES_LINE, stable, "exact_stable",
                                 is_alone ? _ ("stable") : _ ("exact, stable"));
  lines[UNSTABLE] = sf_figure_add (self->figure, SF_SERIES_LINE, unstable, "exact_unstable",
                                   is_alone ? _ ("unstable") : _ ("exact, unstable"));

  for (guint b = 0; b < diagram->exact->branches->len; b++) {
    const GPtrArray *points = ((const SfExactBranch *) diagram->exact->branches->pdata[b])->points;

    for (guint k = 1; k < points->len; k++) {
      const SfExactPoint *from = points->pdata[k - 1], *to = points->pdata[k];

      add_piece (lines[from->is_stable || to->is_stable ? STABLE : UNSTABLE],
                 (SfPoint){ from->parameter, from->outputs[self->height] },
                 (SfPoint){ to->parameter, to->outputs[self->height] });
    }
  }
}

static void
mark_exact_points (Plot *self)
{
  const GPtrArray *branches = self->diagram->exact->branches;

  for (guint b = 0; b < branches->len; b++) {
    const GPtrArray *points = ((const SfExactBranch *) branches->pdata[b])->points;

    for (guint k = 0; k < points->len; k++) {
      const SfExactPoint *point = points->pdata[k];

      if (point->kind == SF_POINT_REGULAR || point->is_repeat)
        continue;

      g_autofree char *name = g_strconcat ("exact_", sf_point_kind_name (point->kind), NULL);
      g_autofree char *label = label_point (self, point->kind, point->parameter, 0);

      sf_figure_add_mark (self->figure, SF_SERIES_MARK,
                          (SfStyle){ .colour = SF_COLOUR_GREEN, .marker = markers[point->kind] },
                          name, label, (SfPoint){ point->parameter, point->outputs[self->height] });
    }
  }
}

static void
add_lines (const Plot *self, guint healing, SfSeries **lines)
{
  const SfDiagram *diagram = self->diagram;
  SfColour colour = diagram->overlays ? sf_style_nth (healing).colour : SF_COLOUR_BLUE;
  double width = diagram->overlays ? fmax (2.6 - 0.6 * healing, 1.2) : 2;
  g_autofree char *time = g_strdup_printf ("<i>t</i><sub>skip</sub> = %s",
                                           sf_number_exact (diagram->tskips[healing]).text);
  const char *labels[N_LINES] = { [STABLE] = time };

  if (!diagram->overlays) {
    labels[STABLE] = diagram->exact ? _ ("coarse, stable") : _ ("stable");
    labels[UNSTABLE] = diagram->exact ? _ ("coarse, unstable") : _ ("unstable");
    labels[UNCONFIRMED] = diagram->exact ? _ ("coarse, not confirmed") : _ ("not confirmed");
  }
  lines[STABLE] = sf_figure_add (self->figure, SF_SERIES_LINE,
                                 (SfStyle){ colour, width, SF_DASH_SOLID, SF_MARKER_NONE },
                                 "stable", labels[STABLE]);
  lines[UNSTABLE] = sf_figure_add (self->figure, SF_SERIES_LINE,
                                   (SfStyle){ colour, width, SF_DASH_DASHED, SF_MARKER_NONE },
                                   "unstable", labels[UNSTABLE]);
  lines[UNCONFIRMED] = sf_figure_add (self->figure, SF_SERIES_LINE,
                                      (SfStyle){ colour, width, SF_DASH_DOTTED, SF_MARKER_NONE },
                                      "unconfirmed", labels[UNCONFIRMED]);
  lines[STABLE]->is_remark = diagram->overlays;
}

static SfPoint
get_place (const Plot *self, const SfBranchRow *row)
{
  return (SfPoint){ row->place[self->diagram->outputs->n], row->place[self->height] };
}

static void
mark_coarse_point (Plot *self, const SfBranch *branch, const SfBranchRow *row)
{
  const SfDiagram *diagram = self->diagram;
  SfStyle style = { .colour =
                        diagram->overlays ? sf_style_nth (branch->healing).colour : SF_COLOUR_BLUE,
                    .marker = markers[row->kind] };
  g_autofree char *label = diagram->overlays || diagram->is_judged
                               ? NULL
                               : label_point (self, row->kind, get_place (self, row).x,
                                              row->uncertainties[diagram->outputs->n]);

  sf_figure_add_mark (self->figure, SF_SERIES_MARK, style, sf_point_kind_name (row->kind), label,
                      get_place (self, row));
}

/* A full line never reaches to a point that is not confirmed. */
static void
draw_coarse_branch (Plot *self, const SfBranch *branch, SfSeries **lines)
{
  const SfBranchRow *before = NULL;

  for (guint k = 0; k < branch->rows->len; k++) {
    const SfBranchRow *row = sf_branch_get_row (branch, k);

    if (row->detail)
      sf_figure_add_detail (self->figure,
                            (SfDetail){ get_place (self, row), row->detail, get_remark (row),
                                        row->kind != SF_POINT_REGULAR });
    if (row->status == SF_ROW_EXACT) {
      before = row->kind == SF_POINT_REGULAR ? NULL : before;
      continue;
    }
    if (before && (before->status != SF_ROW_CONFIRMED || row->status != SF_ROW_CONFIRMED))
      add_piece (lines[UNCONFIRMED], get_place (self, before), get_place (self, row));
    else if (before)
      add_piece (lines[before->is_stable || row->is_stable ? STABLE : UNSTABLE],
                 get_place (self, before), get_place (self, row));
    if (row->kind != SF_POINT_REGULAR)
      mark_coarse_point (self, branch, row);
    before = row;
  }
}

/* Beside a fold the bars of regular points grow without bound, so those of over twice the median
 * length do not set the view. */
static void
draw_error_bars (const Plot *self, const SfBranch *branch)
{
  SfSeries *bars[2];
  g_autoptr (GArray) lengths = g_array_new (FALSE, FALSE, sizeof (double));

  for (guint k = 0; k < branch->rows->len; k++)
    if (isfinite (sf_branch_get_row (branch, k)->uncertainties[self->height]))
      g_array_append_val (lengths, sf_branch_get_row (branch, k)->uncertainties[self->height]);
  if (lengths->len == 0)
    return;
  g_array_sort (lengths, sf_compare_doubles);
  for (int is_long = 0; is_long < 2; is_long++) {
    bars[is_long] = sf_figure_add (self->figure, SF_SERIES_LINE, SF_STYLE (MUTED, 1, SOLID, NONE),
                                   "error_bars", is_long ? NULL : _ ("uncertainty"));
    bars[is_long]->is_guide = is_long;
  }
  for (guint k = 0; k < branch->rows->len; k++) {
    const SfBranchRow *row = sf_branch_get_row (branch, k);
    SfPoint place = get_place (self, row), error = { row->uncertainties[self->diagram->outputs->n],
                                                     row->uncertainties[self->height] };
    SfSeries *series = bars[error.y > 2 * g_array_index (lengths, double, lengths->len / 2)];

    if (!sf_point_is_finite (error) || (k % BAR_STRIDE != 0 && row->kind == SF_POINT_REGULAR))
      continue;
    add_piece (series, (SfPoint){ place.x, place.y - error.y },
               (SfPoint){ place.x, place.y + error.y });
    if (error.x > 0)
      add_piece (series, (SfPoint){ place.x - error.x, place.y },
                 (SfPoint){ place.x + error.x, place.y });
  }
}

/* Returns whether any point is not confirmed. */
static gboolean
draw_healing_time (Plot *self, guint healing)
{
  const SfDiagram *diagram = self->diagram;
  SfSeries *lines[N_LINES];

  add_lines (self, healing, lines);
  for (guint b = 0; b < count_branches (diagram); b++) {
    const SfBranch *branch = diagram->branches->pdata[b];

    if (branch->healing != healing)
      continue;
    draw_coarse_branch (self, branch, lines);
    if (sf_run_is_sampled (diagram->run) && !diagram->overlays)
      draw_error_bars (self, branch);
  }

  /* What healing does not confirm may be far off, and should not squeeze the rest. */
  lines[UNCONFIRMED]->is_guide =
      !diagram->is_judged &&
      lines[STABLE]->points->len + lines[UNSTABLE]->points->len > lines[UNCONFIRMED]->points->len;
  return lines[UNCONFIRMED]->points->len > 0;
}

/* A branch that leaves for infinity must not squeeze the rest either. */
static void
limit_heights (const Plot *self)
{
  const SfDiagram *diagram = self->diagram;
  double near = NEAR_POLE * (diagram->range.high - diagram->range.low);
  SfRange heights = { INFINITY, -INFINITY };
  gboolean has_pole = FALSE;

  for (guint b = 0; b < diagram->exact->branches->len; b++) {
    const SfExactBranch *branch = diagram->exact->branches->pdata[b];
    const SfExactPoint *ends[] = { branch->points->pdata[0],
                                   branch->points->pdata[branch->points->len - 1] };

    for (guint k = 0; k < branch->points->len; k++) {
      const SfExactPoint *point = branch->points->pdata[k];
      gboolean is_near = FALSE;

      for (int end = 0; end < 2; end++)
        is_near |= branch->ends[end] == SF_END_INFINITY &&
                   fabs (point->parameter - ends[end]->parameter) < near;
      has_pole |= is_near;
      if (!is_near)
        heights = sf_range_include (heights, point->outputs[self->height]);
    }
  }
  if (has_pole && sf_range_is_set (heights))
    self->figure->y.range = (SfRange){ heights.low - MARGIN * (heights.high - heights.low),
                                       heights.high + MARGIN * (heights.high - heights.low) };
}

SfFigure *
sf_diagram_plot (const SfDiagram *self)
{
  if (!self->run->request->wants_figure)
    return NULL;

  Plot plot = { .diagram = self, .height = choose_height (self) };
  g_autofree char *across = sf_name_markup (self->name);
  g_autofree char *name = sf_name_markup (self->outputs->names[plot.height]);
  g_autofree char *up =
      g_strdup_printf (self->run->model->coords.n > 0 ? _ ("%s after healing") : "%s", name);
  gboolean has_unconfirmed = FALSE;

  plot.figure = sf_figure_new (across, up);
  plot.figure->x.range = self->range;
  plot.figure->parameter = g_intern_string (self->name);
  if (self->exact) {
    draw_exact_branches (&plot);
    limit_heights (&plot);
  }
  for (guint k = 0; k < self->n_tskips; k++)
    has_unconfirmed |= draw_healing_time (&plot, k);
  if (self->exact)
    mark_exact_points (&plot);
  if (self->overlays && has_unconfirmed)
    sf_figure_add_key (plot.figure, SF_STYLE (MUTED, 1.2, DOTTED, NONE), "key",
                       _ ("not confirmed"));
  if (self->overlays && !self->is_judged)
    sf_figure_add_key (plot.figure, SF_STYLE (MUTED, 1.2, DASHED, NONE), "key", _ ("unstable"));
  return plot.figure;
}
