#include "document/export-options.h"

#include "base/names.h"
#include "base/number.h"
#include "document/values.h"

#define MM_PER_INCH 25.4
#define LONGEST_SIDE 16000 /* pixels */
#define MOST_PIXELS 1e8

/* Ten frames a second look like motion, and a slide then stays within a few megabytes. */
#define GIF_FRAMES 50
#define GIF_SECONDS 5
#define GIF_DPI 150
#define LONGEST_DURATION 600

static const char *const units[] = { "mm", "in", "px" };

SfExport
sf_export_default (void)
{
  return (SfExport){ .width = { 140, SF_UNIT_MILLIMETRE },
                     .height = { 110, SF_UNIT_MILLIMETRE },
                     .dpi = 300,
                     .font_size = 9,
                     .embeds = TRUE,
                     .has_legend = TRUE,
                     .has_grid = TRUE,
                     .gif_dpi = GIF_DPI,
                     .duration = GIF_SECONDS,
                     .only = g_intern_static_string (""),
                     .animated = g_intern_static_string ("tskip") };
}

void
sf_export_set_size (SfExport *self, SfSize size, guint panes)
{
  static const struct {
    double width, height, font_size;
    guint panes;
  } sizes[] = { { 85, 80, 8, 1 }, { 175, 85, 8, 2 }, { 254, 143, 15, G_MAXUINT } };

  g_return_if_fail (size <= SF_SIZE_SLIDE);
  self->width = (SfLength){ sizes[size].width, SF_UNIT_MILLIMETRE };
  self->height = (SfLength){ sizes[size].height * ceil ((double) panes / sizes[size].panes),
                             SF_UNIT_MILLIMETRE };
  self->font_size = sizes[size].font_size;
}

const char *
sf_format_extension (SfFormat format)
{
  static const char *const extensions[] = { "png", "svg", "pdf", "csv", "gif" };

  G_STATIC_ASSERT (G_N_ELEMENTS (extensions) == SF_N_FORMATS);
  g_return_val_if_fail (format < SF_N_FORMATS, NULL);
  return extensions[format];
}

gboolean
sf_format_from_name (const char *file_name, SfFormat *format, GError **error)
{
  const char *dot = strrchr (file_name, '.');

  for (*format = 0; dot && *format < SF_N_FORMATS; (*format)++)
    if (g_ascii_strcasecmp (dot + 1, sf_format_extension (*format)) == 0)
      return TRUE;
  return sf_fail (error, SF_ERROR_INPUT,
                  _ ("The name “%s” should end in .csv, .png, .svg, .pdf or .gif."), file_name);
}

static gboolean
parse_length (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  SfLength *length = G_STRUCT_MEMBER_P (export, option->offset);
  g_autofree char *number = g_strdup (text);

  length->unit = SF_UNIT_PIXEL;
  for (SfUnit unit = 0; unit < G_N_ELEMENTS (units); unit++)
    if (g_str_has_suffix (text, units[unit])) {
      length->unit = unit;
      number[strlen (text) - 2] = '\0';
    }

  if (!sf_number_parse (number, &length->value, NULL))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("“%s” is not a length such as 85mm, 3.5in or 1200px."), text);
  return TRUE;
}

static gboolean
parse_number (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  return sf_number_parse (text, G_STRUCT_MEMBER_P (export, option->offset), error);
}

static gboolean
parse_frames (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  if (!parse_number (option, text, export, error))
    return FALSE;
  if (export->frames < 1 || export->frames > SF_MOST_FRAMES ||
      export->frames != floor (export->frames))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The number of frames must be from 1 to 999."));
  return TRUE;
}

static gboolean
parse_name (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  G_STRUCT_MEMBER (const char *, export, option->offset) = g_intern_string (text);
  return TRUE;
}

static gboolean
parse_span (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  export->span = (SfRange){ 0 };
  return sf_name_equal (text, "auto") || sf_range_parse (text, &export->span, error);
}

/* The words for off and on. */
static const char *
get_switch_words (const SfExportOption *option)
{
  return g_str_equal (option->placeholder, "yes|no") ? "no|yes" : option->placeholder;
}

static gboolean
parse_switch (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  int index = sf_choice_parse (option->name, get_switch_words (option), text, error);

  G_STRUCT_MEMBER (gboolean, export, option->offset) = index > 0;
  return index >= 0;
}

static gboolean
parse_theme (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  int index = sf_choice_parse (option->name, option->placeholder, text, error);

  export->transparent = index > SF_THEME_GREY;
  export->theme = export->transparent ? SF_THEME_LIGHT : (SfTheme) MAX (index, 0);
  return index >= 0;
}

static gboolean
parse_size (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  int index = sf_choice_parse (option->name, option->placeholder, text, error);

  if (index >= 0)
    sf_export_set_size (export, (SfSize) index, 1);
  return index >= 0;
}

static char *
get_word (const char *words, guint index)
{
  g_auto (GStrv) list = g_strsplit (words, "|", -1);

  return g_strdup (list[index]);
}

static char *
format_length (const SfExportOption *option, const SfExport *export)
{
  SfLength length = G_STRUCT_MEMBER (SfLength, export, option->offset);

  return g_strconcat (sf_number_exact (length.value).text, units[length.unit], NULL);
}

static char *
format_number (const SfExportOption *option, const SfExport *export)
{
  return g_strdup (sf_number_exact (G_STRUCT_MEMBER (double, export, option->offset)).text);
}

static char *
format_name (const SfExportOption *option, const SfExport *export)
{
  return g_strdup (G_STRUCT_MEMBER (const char *, export, option->offset));
}

static char *
format_span (const SfExportOption *option, const SfExport *export)
{
  return sf_range_format (export->span);
}

static char *
format_switch (const SfExportOption *option, const SfExport *export)
{
  return get_word (get_switch_words (option),
                   G_STRUCT_MEMBER (gboolean, export, option->offset) != FALSE);
}

static char *
format_theme (const SfExportOption *option, const SfExport *export)
{
  return get_word (option->placeholder, export->transparent ? SF_THEME_GREY + 1 : export->theme);
}

#define FIELD(name, kind)                                                                          \
  .offset = G_STRUCT_OFFSET (SfExport, name), .parse = parse_##kind, .format = format_##kind

const SfExportOption sf_export_options[] = {
  { .name = "size",
    .placeholder = "column|page|slide",
    .help = N_ ("a size and type size for a journal or a talk"),
    .parse = parse_size },
  { .name = "width",
    .placeholder = "LENGTH",
    .help = N_ ("such as 85mm, 3.5in or 1200px"),
    FIELD (width, length) },
  { .name = "height", .placeholder = "LENGTH", .help = N_ ("likewise"), FIELD (height, length) },
  { .name = "dpi",
    .placeholder = "N",
    .help = N_ ("the resolution of a PNG"),
    FIELD (dpi, number) },
  { .name = "font-size",
    .placeholder = "POINTS",
    .help = N_ ("the size of the type"),
    FIELD (font_size, number) },
  { .name = "theme",
    .placeholder = "light|dark|grey|transparent",
    .help = N_ ("the colours"),
    FIELD (theme, theme) },
  { .name = "legend",
    .placeholder = "yes|no",
    .help = N_ ("draws the legend"),
    FIELD (has_legend, switch) },
  { .name = "grid",
    .placeholder = "yes|no",
    .help = N_ ("draws the grid"),
    FIELD (has_grid, switch) },
  { .name = "cursor",
    .placeholder = "no|yes",
    .help = N_ ("marks the healing time"),
    FIELD (marks_cursor, switch) },
  { .name = "text",
    .placeholder = "outlines|editable",
    .help = N_ ("how an SVG holds its text"),
    FIELD (has_editable_text, switch) },
  { .name = "embed",
    .placeholder = "yes|no",
    .help = N_ ("puts the document into a PNG or an SVG"),
    FIELD (embeds, switch) },
  { .name = "only",
    .placeholder = "STUDY",
    .help = N_ ("the one panel that the command “figure” draws"),
    FIELD (only, name) },
  { .name = "frames",
    .placeholder = "N",
    .help = N_ ("the frames of a GIF; in other formats, so many numbered files"),
    .offset = G_STRUCT_OFFSET (SfExport, frames),
    .parse = parse_frames,
    .format = format_number,
    .is_for_animation = TRUE },
  { .name = "animate",
    .placeholder = "NAME",
    .help = N_ ("what changes from frame to frame: tskip, a parameter or a coordinate"),
    FIELD (animated, name),
    .is_for_animation = TRUE },
  { .name = "span",
    .placeholder = "A:B|auto",
    .help = N_ ("its values in the first and the last frame"),
    FIELD (span, span),
    .is_for_animation = TRUE },
  { .name = "duration",
    .placeholder = "SECONDS",
    .help = N_ ("how long a GIF plays"),
    FIELD (duration, number),
    .is_for_animation = TRUE },
  { .name = "gif-dpi",
    .placeholder = "N",
    .help = N_ ("the resolution of a GIF"),
    FIELD (gif_dpi, number),
    .is_for_animation = TRUE },
  { 0 },
};

const SfExportOption *
sf_export_find_option (const char *name)
{
  for (const SfExportOption *option = sf_export_options; option->name; option++)
    if (sf_name_equal (option->name, name))
      return option;
  return NULL;
}

gboolean
sf_export_set (SfExport *self, const char *name, const char *value, GError **error)
{
  const SfExportOption *found = sf_export_find_option (name);
  SfSuggestion suggestion = { .word = name };

  if (found)
    return found->parse (found, value, self, error);
  for (const SfExportOption *option = sf_export_options; option->name; option++)
    sf_suggestion_offer (&suggestion, option->name);
  sf_fail (error, SF_ERROR_INPUT, _ ("A figure has no key “%s”."), name);
  return sf_suggestion_append (&suggestion, error);
}

char *
sf_export_describe_option (const SfExport *self, const SfExportOption *option)
{
  if (!option->format)
    return NULL;
  if (option->format == format_length)
    return format_length (option, self);

  SfExport usual = sf_export_default ();
  g_autofree char *value = option->format (option, self),
                  *standard = option->format (option, &usual);

  return g_str_equal (value, standard) ? NULL : g_steal_pointer (&value);
}

SfExport
sf_export_for_format (const SfExport *stored, SfFormat format)
{
  SfExport self = *stored;

  self.format = format;
  if (format != SF_FORMAT_GIF)
    self.frames = 0;
  return self;
}

double
sf_export_get_dpi (const SfExport *self)
{
  return self->format == SF_FORMAT_GIF ? self->gif_dpi : self->dpi;
}

guint
sf_export_count_frames (const SfExport *self)
{
  if (self->format == SF_FORMAT_CSV)
    return 1;
  if (self->frames > 0)
    return (guint) self->frames;
  return self->format == SF_FORMAT_GIF ? GIF_FRAMES : 1;
}

double
sf_length_to_inches (SfLength length, double dpi)
{
  switch (length.unit) {
  case SF_UNIT_PIXEL:
    return length.value / dpi;
  case SF_UNIT_MILLIMETRE:
    return length.value / MM_PER_INCH;
  default:
    return length.value;
  }
}

gboolean
sf_export_check (const SfExport *self, GError **error)
{
  if (self->format == SF_FORMAT_CSV)
    return TRUE;

  double dpi = sf_export_get_dpi (self);
  gboolean has_pixels = self->format == SF_FORMAT_PNG || self->format == SF_FORMAT_GIF;

  if (!(self->duration > 0 && self->duration <= LONGEST_DURATION))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The duration must be positive, and %d seconds at most."), LONGEST_DURATION);
  if (!(dpi >= 18 && dpi <= 2400))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The resolution must be between 18 and 2400 dpi."));
  if (!(self->font_size >= 3 && self->font_size <= 96))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The type size must be between 3 and 96 points."));

  double width = sf_length_to_inches (self->width, dpi),
         height = sf_length_to_inches (self->height, dpi);

  if (!(fmin (width, height) * SF_POINTS_PER_INCH >= 9 * self->font_size))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too small for its type. Make it larger, or lower the "
                       "resolution or the type size."));
  if (fmax (width, height) > 100 || (has_pixels && (fmax (width, height) * dpi > LONGEST_SIDE ||
                                                    width * height * dpi * dpi > MOST_PIXELS)))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too large: a side can be 100 inches or %d pixels, and a PNG "
                       "can have 100 million pixels."),
                    LONGEST_SIDE);
  return TRUE;
}
