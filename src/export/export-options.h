/* How a figure is written, and the options of the command line that say so. */
#pragma once

#include "base/base.h"
#include "render/theme.h"

typedef enum {
  SF_FORMAT_PNG,
  SF_FORMAT_SVG,
  SF_FORMAT_PDF,
  SF_FORMAT_CSV,
  SF_N_FORMATS,
} SfFormat;

typedef enum {
  SF_UNIT_MILLIMETRE,
  SF_UNIT_INCH,
  SF_UNIT_PIXEL,
} SfUnit;

typedef struct {
  double value;
  SfUnit unit;
} SfLength;

typedef enum {
  SF_SIZE_COLUMN,
  SF_SIZE_PAGE,
  SF_SIZE_SLIDE,
} SfSize;

#define SF_POINTS_PER_INCH 72.0

/* The texts are as for sf_markup_from_text(), or NULL. In a label, " | " parts those of the panels.
 */
typedef struct {
  SfFormat format;
  SfLength width;
  SfLength height;

  double dpi;
  double font_size; /* in points */
  SfTheme theme;
  gboolean transparent;
  const char *title;
  const char *x_label;
  const char *y_label;
  const char *document; /* the text to put into a PNG or an SVG, or NULL */
  gboolean embeds;
  gboolean marks_cursor;
  gboolean has_legend;
  gboolean has_grid;
  double frames;
} SfExport;

SfExport sf_export_default (void);

/* Sets the type size, and a size that is tall enough for so many panes. */
void sf_export_set_size (SfExport *self, SfSize size, guint panes);

/* The ending of a file name, without the dot. */
const char *sf_format_extension (SfFormat format);
gboolean sf_format_from_name (const char *file_name, SfFormat *format, GError **error);

typedef struct SfExportOption SfExportOption;

struct SfExportOption {
  const char *name;
  const char *placeholder;
  const char *help;
  gsize offset;
  gboolean (*parse) (const SfExportOption *option, const char *text, SfExport *export,
                     GError **error);
};

/* Ends with an entry that has no name. */
extern const SfExportOption sf_export_options[];

const SfExportOption *sf_export_find_option (const char *name);

/* Sets an option that exists from text, which must outlive `self`. */
gboolean sf_export_set (SfExport *self, const char *name, const char *value, GError **error);

double sf_length_to_inches (SfLength length, double dpi);

/* Fails if the size is out of all reason. */
gboolean sf_export_check (const SfExport *self, GError **error);
