#include "export/panes.h"

#include "base/typeset.h"

/* A layout costs the logarithm of the ratio by which its panes miss this aspect, and so much for
 * each empty cell. Both were chosen by eye. */
#define BEST_ASPECT 1.1
#define EMPTY_CELL_COST 0.3
#define MOST_COLUMNS 3

typedef struct {
  guint count;
  guint columns;
  SfFigure figures[SF_MOST_PANES]; /* shallow copies, with the labels of the options */
  SfLook looks[SF_MOST_PANES];
  GPtrArray *strings;
  gboolean is_cramped;
} Page;

static void
page_clear (Page *self)
{
  g_clear_pointer (&self->strings, g_ptr_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Page, page_clear)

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

static char *
keep (Page *self, char *string)
{
  g_ptr_array_add (self->strings, string);
  return string;
}

/* The part of `texts` for one pane as markup, or else `own`. A bar in brackets parts nothing. */
static char *
choose_label (Page *self, const char *texts, guint index, char *own)
{
  g_auto (GStrv) parts =
      self->count > 1
          ? g_regex_split_simple ("[([{][^])}]*[])}](*SKIP)(*FAIL)| \\| ", texts ? texts : "", 0, 0)
          : g_strdupv ((char *[]){ (char *) texts, NULL });

  return index < g_strv_length (parts) && *g_strstrip (parts[index])
             ? keep (self, sf_markup_from_text (parts[index]))
             : own;
}

static void
align (Page *self)
{
  SfMargins own[SF_MOST_PANES] = { 0 };

  for (guint k = 0; k < self->count; k++) {
    own[k] = sf_render_measure (&self->figures[k], &self->looks[k]);
    self->is_cramped |= own[k].is_cramped;
  }
  for (guint k = 0; k < self->count; k++)
    for (guint other = 0; other < self->count; other++) {
      SfMargins *least = &self->looks[k].least;

      if (other % self->columns == k % self->columns && !self->figures[other].scene)
        least->left = fmax (least->left, own[other].left);
      if (other / self->columns == k / self->columns) {
        least->top = fmax (least->top, own[other].top);
        least->legend = fmax (least->legend, own[other].legend);
      }
    }
}

static SfPoint
get_size (const SfExport *options)
{
  return (SfPoint){ sf_length_to_inches (options->width, options->dpi) * SF_UNITS_PER_INCH,
                    sf_length_to_inches (options->height, options->dpi) * SF_UNITS_PER_INCH };
}

static void
page_init (Page *self, const SfPane *panes, guint count, const SfExport *options)
{
  SfPoint size = get_size (options);

  self->count = MIN (count, SF_MOST_PANES);
  self->columns = choose_columns (self->count, size);
  self->strings = g_ptr_array_new_with_free_func (g_free);
  for (guint k = 0; k < self->count; k++) {
    SfFigure *figure = &self->figures[k];

    *figure = *panes[k].figure;
    figure->x.label = choose_label (self, options->x_label, k, figure->x.label);
    figure->y.label = choose_label (self, options->y_label, k, figure->y.label);
    self->looks[k] =
        (SfLook){ .width = size.x / self->columns,
                  .height = size.y / count_rows (self->count, self->columns),
                  .font_size = options->font_size * SF_UNITS_PER_INCH / SF_POINTS_PER_INCH,
                  .theme = options->theme,
                  .transparent = options->transparent,
                  .title = choose_label (self, options->title, k, NULL),
                  .zoom = panes[k].zoom,
                  .cursor = options->marks_cursor ? panes[k].cursor : NAN,
                  .tag = count > 1 ? keep (self, g_strdup_printf ("(%c)", 'a' + (int) k)) : NULL,
                  .omits_legend = !options->has_legend,
                  .omits_grid = !options->has_grid };
  }
  align (self);
}

const char *
sf_panes_get_warning (const SfPane *panes, guint count, const SfExport *options)
{
  g_auto (Page) page = { 0 };

  if (sf_text_has_unknown_command (options->title) ||
      sf_text_has_unknown_command (options->x_label) ||
      sf_text_has_unknown_command (options->y_label))
    return _ ("A command with a backslash is printed as it stands. Put it between dollar signs, or "
              "type the character itself.");
  page_init (&page, panes, count, options);
  return page.is_cramped
             ? _ ("A legend does not fit whole. Make the figure larger, or its type smaller.")
             : NULL;
}

gboolean
sf_draw_panes (cairo_t *cr, const SfPane *panes, guint count, const SfExport *options,
               GError **error)
{
  g_auto (Page) page = { 0 };
  gboolean ok = TRUE;

  page_init (&page, panes, count, options);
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
    ok = sf_render (cr, &page.figures[k], &page.looks[k], NULL, error);
    cairo_restore (cr);
  }
  return ok;
}
