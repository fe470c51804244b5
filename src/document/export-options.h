/* How a figure is written: the keys of [figure], which are also options of the command line. */
#pragma once

#include "base/range.h"

typedef enum {
  SF_FORMAT_PNG,
  SF_FORMAT_SVG,
  SF_FORMAT_PDF,
  SF_FORMAT_CSV,
  SF_FORMAT_GIF,
  SF_N_FORMATS,
} SfFormat;

typedef enum {
  SF_THEME_LIGHT,
  SF_THEME_DARK,
  SF_THEME_GREY,
} SfTheme;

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
  SF_N_SIZES,
} SfSize;

#define SF_POINTS_PER_INCH 72.0
#define SF_MOST_FRAMES 999

/* Copied by assignment. */
typedef struct {
  SfFormat format;      /* no key: the file's name tells */
  const char *document; /* no key: the text to put into a PNG or an SVG, or NULL */
  SfLength width;
  SfLength height;
  double dpi;
  double font_size; /* in points */
  SfTheme theme;
  gboolean transparent;
  gboolean embeds;
  gboolean marks_cursor;
  gboolean has_legend;
  gboolean has_grid;
  gboolean has_editable_text;
  const char *only; /* the one panel that it shows, or empty for all; interned */

  double frames; /* 0 for as many as suit the format */
  double gif_dpi;
  double duration;      /* in seconds */
  const char *animated; /* what changes from frame to frame; interned */
  SfRange span;         /* its values; not set for those where something moves */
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
  const char *placeholder; /* of a choice: its words, between | */
  const char *help;
  gsize offset;
  gboolean (*parse) (const SfExportOption *option, const char *text, SfExport *export,
                     GError **error);
  char *(*format) (const SfExportOption *option, const SfExport *export); /* may be NULL */
  gboolean is_for_animation;
};

/* Ends with an entry that has no name. */
extern const SfExportOption sf_export_options[];

const SfExportOption *sf_export_find_option (const char *name);
gboolean sf_export_set (SfExport *self, const char *name, const char *value, GError **error);

/* The value of an option as it stands in [figure]; NULL if it is the default, or is not stored. The
 * size is always given, so that the section says that a figure has been set up. */
char *sf_export_describe_option (const SfExport *self, const SfExportOption *option);

/* Those of a document, for a file of this format. Its frames are for a GIF alone. */
SfExport sf_export_for_format (const SfExport *stored, SfFormat format);

/* The resolution and the number of frames that hold for its format. */
double sf_export_get_dpi (const SfExport *self);
guint sf_export_count_frames (const SfExport *self);

double sf_length_to_inches (SfLength length, double dpi);

/* Fails if the size is out of all reason. */
gboolean sf_export_check (const SfExport *self, GError **error);
