#include "export/export-options.h"

#include "base/number.h"
#include "document/settings.h"

#define MM_PER_INCH 25.4
#define LONGEST_SIDE 16000 /* pixels */
#define MOST_PIXELS 1e8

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
                     .frames = 1 };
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
  static const char *const extensions[] = { "png", "svg", "pdf", "csv" };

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
                  _ ("The name “%s” should end in .csv, .png, .svg or .pdf."), file_name);
}

static gboolean
parse_length (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  static const char *const units[] = { "mm", "in", "px" };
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
parse_text (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  G_STRUCT_MEMBER (const char *, export, option->offset) = text;
  return TRUE;
}

static gboolean
parse_switch (const SfExportOption *option, const char *text, SfExport *export, GError **error)
{
  int index = sf_choice_parse (option->name, "no|yes", text, error);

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

#define FIELD(name) G_STRUCT_OFFSET (SfExport, name)

const SfExportOption sf_export_options[] = {
  { .name = "size",
    .placeholder = "column|page|slide",
    .help = N_ ("a size and type size for a journal or a talk"),
    .parse = parse_size },
  { .name = "width",
    .placeholder = "LENGTH",
    .help = N_ ("such as 85mm, 3.5in or 1200px"),
    .offset = FIELD (width),
    .parse = parse_length },
  { .name = "height",
    .placeholder = "LENGTH",
    .help = N_ ("likewise"),
    .offset = FIELD (height),
    .parse = parse_length },
  { .name = "dpi",
    .placeholder = "N",
    .help = N_ ("the resolution of a PNG"),
    .offset = FIELD (dpi),
    .parse = parse_number },
  { .name = "font-size",
    .placeholder = "POINTS",
    .help = N_ ("the size of the type"),
    .offset = FIELD (font_size),
    .parse = parse_number },
  { .name = "theme",
    .placeholder = "light|dark|grey|transparent",
    .help = N_ ("the colours"),
    .parse = parse_theme },
  { .name = "title",
    .placeholder = "TEXT",
    .help = N_ ("a line above the figure"),
    .offset = FIELD (title),
    .parse = parse_text },
  { .name = "xlabel",
    .placeholder = "TEXT",
    .help = N_ ("replaces the label of an axis"),
    .offset = FIELD (x_label),
    .parse = parse_text },
  { .name = "ylabel",
    .placeholder = "TEXT",
    .help = N_ ("likewise"),
    .offset = FIELD (y_label),
    .parse = parse_text },
  { .name = "legend",
    .placeholder = "yes|no",
    .help = N_ ("draws the legend"),
    .offset = FIELD (has_legend),
    .parse = parse_switch },
  { .name = "grid",
    .placeholder = "yes|no",
    .help = N_ ("draws the grid"),
    .offset = FIELD (has_grid),
    .parse = parse_switch },
  { .name = "cursor",
    .placeholder = "no|yes",
    .help = N_ ("marks the healing time"),
    .offset = FIELD (marks_cursor),
    .parse = parse_switch },
  { .name = "embed",
    .placeholder = "yes|no",
    .help = N_ ("puts the document into a PNG or an SVG"),
    .offset = FIELD (embeds),
    .parse = parse_switch },
  { .name = "frames",
    .placeholder = "N",
    .help = N_ ("writes numbered files over the sweep of healing times"),
    .offset = FIELD (frames),
    .parse = parse_number },
  { 0 },
};

const SfExportOption *
sf_export_find_option (const char *name)
{
  for (const SfExportOption *option = sf_export_options; option->name; option++)
    if (g_str_equal (option->name, name))
      return option;
  return NULL;
}

gboolean
sf_export_set (SfExport *self, const char *name, const char *value, GError **error)
{
  const SfExportOption *option = sf_export_find_option (name);

  g_return_val_if_fail (option != NULL, FALSE);
  return option->parse (option, value, self, error);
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
  if (!(self->frames >= 1 && self->frames <= 999 && self->frames == floor (self->frames)))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The number of frames must be from 1 to 999."));
  if (!(self->dpi >= 18 && self->dpi <= 2400))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The resolution must be between 18 and 2400 dpi."));
  if (!(self->font_size >= 3 && self->font_size <= 96))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The type size must be between 3 and 96 points."));

  double width = sf_length_to_inches (self->width, self->dpi),
         height = sf_length_to_inches (self->height, self->dpi);

  if (!(fmin (width, height) * SF_POINTS_PER_INCH >= 9 * self->font_size))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too small for its type. Make it larger, or lower the "
                       "resolution or the type size."));
  if (fmax (width, height) > 100 ||
      (self->format == SF_FORMAT_PNG && (fmax (width, height) * self->dpi > LONGEST_SIDE ||
                                         width * height * self->dpi * self->dpi > MOST_PIXELS)))
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("The figure is too large: a side can be 100 inches or %d pixels, and a PNG "
                       "can have 100 million pixels."),
                    LONGEST_SIDE);
  return TRUE;
}
