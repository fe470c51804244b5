#include "export/panes.h"

#include "base/typeset.h"
#include "studies/panel-figure.h"

/* A layout costs the logarithm of the ratio by which its panes miss this aspect, and so much for
 * each empty cell. Both were chosen by eye. */
#define BEST_ASPECT 1.1
#define EMPTY_CELL_COST 0.3
#define MOST_COLUMNS 3

typedef struct {
  guint count;
  guint columns;
  SfLook looks[SF_MOST_PANES];
  gboolean is_cramped;
} Page;

static guint
count_rows (guint count, guint columns)
{
  return (count + columns - 1) / columns;
}

static guint
choose_columns (guint count, SfPoint size)
{
  double least = INFINITY;
  guint best = 1;

  for (guint columns = 1; columns <= MIN (count, MOST_COLUMNS); columns++) {
    guint rows = count_rows (count, columns);
    double cost = fabs (log (size.x / columns / (size.y / rows) / BEST_ASPECT)) +
                  EMPTY_CELL_COST * (rows * columns - count);

    if (cost < least) {
      least = cost;
      best = columns;
    }
  }
  return best;
}

static void
align (Page *self, const SfPane *panes)
{
  SfMargins own[SF_MOST_PANES] = { 0 };

  for (guint k = 0; k < self->count; k++) {
    own[k] = sf_render_measure (panes[k].figure, &self->looks[k]);
    self->is_cramped |= own[k].is_cramped;
  }
  for (guint k = 0; k < self->count; k++)
    for (guint other = 0; other < self->count; other++) {
      SfMargins *least = &self->looks[k].least;

      if (other % self->columns == k % self->columns && !panes[other].figure->scene)
        least->left = fmax (least->left, own[other].left);
      if (other / self->columns == k / self->columns) {
        least->top = fmax (least->top, own[other].top);
        least->legend = fmax (least->legend, own[other].legend);
      }
    }
}

SfPoint
sf_export_get_inches (const SfExport *options)
{
  double dpi = sf_export_get_dpi (options);

  return (SfPoint){ sf_length_to_inches (options->width, dpi),
                    sf_length_to_inches (options->height, dpi) };
}

static SfPoint
get_size (const SfExport *options)
{
  SfPoint inches = sf_export_get_inches (options);

  return (SfPoint){ inches.x * SF_UNITS_PER_INCH, inches.y * SF_UNITS_PER_INCH };
}

static Page
lay_out (const SfPane *panes, guint count, const SfExport *options)
{
  static const char *const tags[SF_MOST_PANES] = { "(a)", "(b)", "(c)", "(d)", "(e)", "(f)" };
  SfPoint size = get_size (options);
  Page self = { .count = MIN (count, SF_MOST_PANES) };

  self.columns = choose_columns (self.count, size);
  for (guint k = 0; k < self.count; k++)
    self.looks[k] =
        (SfLook){ .width = size.x / self.columns,
                  .height = size.y / count_rows (self.count, self.columns),
                  .font_size = options->font_size * SF_UNITS_PER_INCH / SF_POINTS_PER_INCH,
                  .theme = options->theme,
                  .transparent = options->transparent,
                  .title = panes[k].title,
                  .zoom = panes[k].zoom,
                  .cursor = options->marks_cursor ? panes[k].cursor : NAN,
                  .least = panes[k].least,
                  .tag = count > 1 ? tags[k] : NULL,
                  .omits_legend = !options->has_legend,
                  .omits_grid = !options->has_grid };
  align (&self, panes);
  return self;
}

void
sf_panes_include_margins (const SfPane *panes, guint count, const SfExport *options,
                          SfMargins *margins)
{
  Page page = lay_out (panes, count, options);

  for (guint k = 0; k < page.count; k++) {
    margins[k].left = fmax (margins[k].left, page.looks[k].least.left);
    margins[k].top = fmax (margins[k].top, page.looks[k].least.top);
    margins[k].legend = fmax (margins[k].legend, page.looks[k].least.legend);
  }
}

static gboolean
has_unknown_command (const SfPane *pane)
{
  const SfFigure *figure = pane->figure;
  gboolean found = sf_text_has_unknown_command (pane->title);

  for (guint k = 0; sf_panel_figure_get_axis (figure, k); k++)
    found |= sf_text_has_unknown_command (sf_panel_figure_get_axis (figure, k)->label);
  for (guint k = 0; k < figure->series->len; k++)
    found |= sf_text_has_unknown_command (((const SfSeries *) figure->series->pdata[k])->label);
  return found;
}

const char *
sf_panes_get_warning (const SfPane *panes, guint count, const SfExport *options)
{
  for (guint k = 0; k < count; k++)
    if (has_unknown_command (&panes[k]))
      return _ (
          "A command with a backslash is printed as it stands. Put it between dollar signs, or "
          "type the character itself.");
  return lay_out (panes, count, options).is_cramped
             ? _ ("A legend does not fit whole. Make the figure larger, or its type smaller.")
             : NULL;
}

gboolean
sf_draw_panes (cairo_t *cr, const SfPane *panes, guint count, const SfExport *options,
               GString *svg_text, GError **error)
{
  Page page = lay_out (panes, count, options);
  gboolean ok = TRUE;

  if (!options->transparent) {
    SfRgb paper = sf_theme_colour (options->theme, SF_COLOUR_BACKGROUND);

    cairo_set_source_rgb (cr, paper.red, paper.green, paper.blue);
    cairo_rectangle (cr, 0, 0, ceil (get_size (options).x), ceil (get_size (options).y));
    cairo_fill (cr);
  }
  for (guint k = 0; k < page.count && ok; k++) {
    guint row = k / page.columns;

    cairo_save (cr);
    cairo_translate (cr, k % page.columns * page.looks[k].width, row * page.looks[k].height);
    page.looks[k].svg_text = svg_text;
    ok = sf_render (cr, panes[k].figure, &page.looks[k], NULL, error);
    cairo_restore (cr);
  }
  return ok;
}

gboolean
sf_check_cairo (cairo_status_t status, GError **error)
{
  if (status != CAIRO_STATUS_SUCCESS)
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, _ ("The figure could not be drawn: %s."),
                 cairo_status_to_string (status));
  return status == CAIRO_STATUS_SUCCESS;
}

cairo_surface_t *
sf_panes_draw_image (const SfPane *panes, guint count, const SfExport *options, double dpi,
                     GError **error)
{
  SfPoint inches = sf_export_get_inches (options);
  cairo_surface_t *surface =
      cairo_image_surface_create (options->transparent ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_RGB24,
                                  (int) lround (inches.x * dpi), (int) lround (inches.y * dpi));
  cairo_t *cr = cairo_create (surface);

  cairo_scale (cr, dpi / SF_UNITS_PER_INCH, dpi / SF_UNITS_PER_INCH);
  if (!sf_draw_panes (cr, panes, count, options, NULL, error) ||
      !sf_check_cairo (cairo_status (cr), error))
    g_clear_pointer (&surface, cairo_surface_destroy);
  cairo_destroy (cr);
  if (surface)
    cairo_surface_flush (surface);
  return surface;
}
