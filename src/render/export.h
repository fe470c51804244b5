/* Results as files. */
#pragma once

#include "figure/result.h"
#include "render/render.h"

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

typedef struct {
  SfFormat format;
  SfLength width;
  SfLength height;
  double dpi;
  double font_size; /* in points */
  SfTheme theme;
  gboolean transparent;
  const char *title; /* plain text, or NULL */
  SfRange x;         /* as in SfLook */
  SfRange y;
  double cursor;
  SfCamera camera;
} SfExport;

SfExport sf_export_default (void);

/* The ending of a file name, without the dot. */
const char *sf_format_extension (SfFormat format);
gboolean sf_format_from_name (const char *file_name, SfFormat *format, GError **error);

/* Sets `width`, `height`, `dpi`, `font-size`, `theme` or `title` from text, which must outlive
 * `self`. */
gboolean sf_export_has_option (const char *key);
gboolean sf_export_set (SfExport *self, const char *key, const char *value, GError **error);

double sf_length_to_inches (SfLength length, double dpi);

/* Fails if the size is out of all reason. */
gboolean sf_export_check (const SfExport *self, GError **error);

/* The contents of the file. */
GBytes *sf_export (const SfResult *result, const SfExport *options, GError **error);
