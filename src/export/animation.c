#include "export/animation.h"

#include "base/markup-source.h"
#include "base/names.h"
#include "base/number.h"
#include "document/edit.h"
#include "document/panel-settings.h"
#include "studies/panel-figure.h"
#include "studies/panels.h"
#include "studies/registry.h"

/* The extent of a figure that is worked out for its extent is taken from so many frames. */
#define EXTENT_SAMPLES 5

/* A value in a title has fixed decimals between these sizes, and otherwise so many digits. */
#define SMALLEST_FIXED 1e-4
#define LARGEST_FIXED 1e6
#define TITLE_DIGITS 3

#define DIGIT_SPACE "\u2007"

/* What one pane covers in some frames. */
typedef struct {
  SfRange axes[3];
  SfRange colour;
  SfRange below;
} Extent;

static void
widen (SfRange *range, SfRange part)
{
  if (sf_range_is_set (part))
    *range = sf_range_is_set (*range)
                 ? sf_range_include (sf_range_include (*range, part.low), part.high)
                 : part;
}

static SfRange
get_shown_range (const SfFigure *figure, gboolean vertical, SfRange zoom)
{
  SfScale scale = sf_scale_new (figure, vertical, zoom);

  return sf_scale_round_range (&scale, sf_scale_get_range (&scale));
}

static void
extent_include (Extent *self, const SfPane *pane)
{
  const SfFigure *figure = pane->figure;

  if (figure->scene) {
    for (guint k = 0; k < figure->scene->n_axes; k++)
      widen (&self->axes[k], figure->scene->axes[k].range);
    return;
  }
  widen (&self->axes[0], get_shown_range (figure, FALSE, pane->zoom.x));
  widen (&self->axes[1], get_shown_range (figure, TRUE, pane->zoom.y));
  widen (&self->colour, figure->colour.range);
  if (figure->below)
    widen (&self->below, get_shown_range (figure->below, TRUE, (SfRange){ 0 }));
}

static void
write_extent (char **text, const SfDocument *document, const char *panel, const Extent *extent,
              gboolean is_scene)
{
  static const char *const keys[] = { "xrange", "yrange", "zrange" };

  if (!is_scene)
    sf_panels_write_zoom (text, document, panel,
                          (SfZoom){ .x = extent->axes[0], .y = extent->axes[1] });
  for (gsize k = 0; is_scene && k < G_N_ELEMENTS (keys); k++) {
    g_autofree char *range = sf_range_format (extent->axes[k]);

    if (sf_range_is_set (extent->axes[k]))
      sf_edit_change_setting (text, keys[k], range);
  }
}

static gboolean
needs_extent (const SfPane *pane)
{
  return pane->figure->scene || pane->figure->is_portrait;
}

/* Portraits and scenes have to know their extent before they are worked out. */
static gboolean
fix_extents_beforehand (const SfAnimation *self, const SfDocument *document, char **text,
                        SfExportContext *context, GError **error)
{
  g_auto (GStrv) studies = sf_panels_list (document);
  g_auto (SfPanes) sample = { 0 };
  Extent extents[SF_MOST_PANES] = { 0 };
  guint count = MIN (EXTENT_SAMPLES, self->count);
  gboolean is_needed = TRUE;

  for (guint i = 0; i < count && is_needed; i++) {
    guint frame = count > 1 ? i * (self->count - 1) / (count - 1) : 0;

    sf_panes_clear (&sample);
    if (!sf_animated_compute (&self->animated, *text,
                              sf_animated_get_value (&self->animated, frame, self->count), context,
                              &sample, error))
      return FALSE;
    is_needed = FALSE;
    for (guint k = 0; k < sample.count; k++) {
      extent_include (&extents[k], &sample.panes[k]);
      is_needed |= needs_extent (&sample.panes[k]);
    }
  }
  for (guint k = 0; k < sample.count; k++)
    if (needs_extent (&sample.panes[k]))
      write_extent (text, document, sf_panels_get_name ((const char *const *) studies, k),
                    &extents[k], sample.panes[k].figure->scene != NULL);
  return TRUE;
}

/* The figure is the pane's own, and its strip is shared. */
static void
fix_pane (SfPane *pane, const Extent *extent)
{
  SfFigure *figure = (SfFigure *) pane->figure;

  pane->zoom = (SfZoom){ .x = extent->axes[0], .y = extent->axes[1] };
  figure->colour.range = extent->colour;
  if (!figure->below)
    return;

  g_autoptr (SfFigure) shared = figure->below;

  figure->below = sf_figure_copy (shared);
  figure->below->y.range = extent->below;
}

static void
fix_extents_afterwards (SfAnimation *self, const SfDocument *document)
{
  g_auto (GStrv) studies = sf_panels_list (document);

  for (guint k = 0; studies[k]; k++) {
    Extent extent = { 0 };

    if (self->frames[0].panes[k].figure->scene)
      continue;
    for (guint i = 0; i < self->count; i++)
      extent_include (&extent, &self->frames[i].panes[k]);
    for (guint i = 0; i < self->count; i++) {
      fix_pane (&self->frames[i].panes[k], &extent);
      write_extent (&self->texts[i], document,
                    sf_panels_get_name ((const char *const *) studies, k), &extent, FALSE);
    }
  }
}

static void
fix_margins (SfAnimation *self)
{
  SfMargins margins[SF_MOST_PANES] = { 0 };

  for (guint i = 0; i < self->count; i++)
    sf_panes_include_margins (self->frames[i].panes, self->frames[i].count, &self->options,
                              margins);
  for (guint i = 0; i < self->count; i++)
    for (guint k = 0; k < self->frames[i].count; k++)
      self->frames[i].panes[k].least = margins[k];
}

/* All frames' values are equally wide where they can be, so that the title stands still too. */
static char *
format_value (const SfAnimation *self, double value)
{
  SfRange span = self->animated.span;
  double step = (span.high - span.low) / MAX (self->count - 1, 1),
         size = fmax (fabs (span.low), fabs (span.high));

  if (self->animated.logarithmic)
    return sf_text_from_markup (sf_number_markup (value, TITLE_DIGITS).text);
  if (!(step >= SMALLEST_FIXED && size < LARGEST_FIXED))
    return sf_text_from_markup (
        sf_number_markup (value, (int) CLAMP (2 + log10 (size / step), TITLE_DIGITS, DBL_DIG))
            .text);

  /* Two digits of the step, unless it has only one. */
  double last_place = floor (log10 (step)) -
                      (sf_round_to_digits (step, 1) != sf_round_to_digits (step, TITLE_DIGITS));
  g_autofree char *format = g_strdup_printf ("%%.%df", (int) fmax (-last_place, 0));
  char digits[G_ASCII_DTOSTR_BUF_SIZE], widest[G_ASCII_DTOSTR_BUF_SIZE];
  GString *text = g_string_new (g_ascii_formatd (digits, sizeof digits, format, fabs (value)));

  if (span.low < 0)
    g_string_prepend (text, value < 0 && strpbrk (digits, "123456789") ? "−" : DIGIT_SPACE);
  for (gsize n = strlen (g_ascii_formatd (widest, sizeof widest, format, size));
       n > strlen (digits); n--)
    g_string_prepend (text, DIGIT_SPACE);
  return g_string_free (text, FALSE);
}

static char *
get_symbol (const SfAnimated *animated)
{
  if (animated->setting && !animated->setting->symbol)
    return g_strdup ("$t_skip$");

  g_autofree char *markup =
      animated->setting ? g_strdup (animated->setting->symbol) : sf_name_markup (animated->name);

  return sf_text_from_markup (markup);
}

/* The first panel's title says the value. */
static char *
write_frame (const SfAnimation *self, const SfDocument *document, const char *text, double value)
{
  g_auto (GStrv) studies = sf_panels_list (document);
  const char *own = sf_panel_settings_get (document, studies[0], "title");
  g_autofree char *symbol = get_symbol (&self->animated), *number = format_value (self, value);
  g_autofree char *title =
      g_strdup_printf ("%s%s%s = %s", own ? own : "", own && *own ? ", " : "", symbol, number);
  char *frame = sf_animated_write (&self->animated, text, value);

  sf_panel_settings_write (&frame, studies[0], "title", title);
  return frame;
}

static void
report (const SfExportContext *context, double share)
{
  if (context->on_progress)
    context->on_progress (share, context->data);
}

static void
warn_of_notes (const SfAnimation *self, SfExportContext *context)
{
  guint count = 0, first = 0;

  for (guint i = self->count; i-- > 0;)
    if (self->frames[i].note) {
      count++;
      first = i;
    }
  if (count > 0)
    context->warning = g_strdup_printf (
        _ ("Frames with a warning: %u of %u. The first is at %s = %s. %s"), count, self->count,
        self->animated.name,
        sf_number_exact (sf_animated_get_value (&self->animated, first, self->count)).text,
        self->frames[first].note);
}

static gboolean
compute_frames (SfAnimation *self, const SfDocument *document, SfExportContext *context,
                GError **error)
{
  g_autofree char *text = g_strdup (document->text);

  if (self->animated.setting && !self->animated.setting->symbol)
    self->options.marks_cursor = TRUE;
  sf_display_write_figure (&text, &self->options);
  if (!fix_extents_beforehand (self, document, &text, context, error))
    return FALSE;
  for (guint i = 0; i < self->count; i++) {
    double value = sf_animated_get_value (&self->animated, i, self->count);

    self->texts[i] = write_frame (self, document, text, value);
    if (!sf_animated_compute (&self->animated, self->texts[i], value, context, &self->frames[i],
                              error))
      return FALSE;
    report (context, 0.5 * (i + 1) / self->count);
  }
  return TRUE;
}

SfAnimation *
sf_animation_new (const SfDocument *document, const SfExport *options, SfExportContext *context,
                  GError **error)
{
  g_return_val_if_fail (context->on_result == NULL, NULL);

  guint count = sf_export_count_frames (options);
  g_autoptr (SfAnimation) self = g_new (SfAnimation, 1);

  *self = (SfAnimation){ .options = *options,
                         .count = count,
                         .frames = g_new0 (SfPanes, count),
                         .texts = g_new0 (char *, count + 1) };
  if (!sf_animated_init (&self->animated, document, options, context, error) ||
      !compute_frames (self, document, context, error))
    return NULL;
  fix_extents_afterwards (self, document);
  fix_margins (self);
  warn_of_notes (self, context);
  if (!context->warning)
    context->warning = g_strdup (
        sf_panes_get_warning (self->frames[0].panes, self->frames[0].count, &self->options));
  return g_steal_pointer (&self);
}

void
sf_animation_free (SfAnimation *self)
{
  for (guint i = 0; i < self->count; i++)
    sf_panes_clear (&self->frames[i]);
  g_free (self->frames);
  g_strfreev (self->texts);
  g_free (self);
}

gboolean
sf_animation_report_drawn (const SfAnimation *self, guint done, const SfExportContext *context,
                           GError **error)
{
  report (context, 0.5 + 0.5 * done / self->count);
  return !g_cancellable_set_error_if_cancelled (context->cancellable, error);
}
