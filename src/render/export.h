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
  const char *title;   /* plain text, or NULL */
  const char *x_label; /* plain text for the first panel, in place of its own; or NULL */
  const char *y_label;
  const char *document; /* the text to put into a PNG or an SVG, or NULL */
  gboolean omits_document;
  gboolean marks_cursor;
  double frames;
} SfExport;

/* A figure as it is seen. The last four are as in SfLook. */
typedef struct {
  const SfFigure *figure;
  SfRange x;
  SfRange y;
  double cursor;
  SfCamera camera;
} SfPane;

#define SF_MOST_PANES 6

typedef enum {
  SF_SIZE_COLUMN,
  SF_SIZE_PAGE,
  SF_SIZE_SLIDE,
} SfSize;

/* Sets the size and the type size. */
void sf_export_set_size (SfExport *self, SfSize size);

SfExport sf_export_default (void);

/* The ending of a file name, without the dot. */
const char *sf_format_extension (SfFormat format);
gboolean sf_format_from_name (const char *file_name, SfFormat *format, GError **error);

/* Sets an option of the command line from text, which must outlive `self`. */
gboolean sf_export_has_option (const char *key);
gboolean sf_export_set (SfExport *self, const char *key, const char *value, GError **error);

double sf_length_to_inches (SfLength length, double dpi);

/* Fails if the size is out of all reason. */
gboolean sf_export_check (const SfExport *self, GError **error);

/* The contents of the file. Several panes stand in rows, and are labelled (a), (b) and so on. */
GBytes *sf_export_panes (const SfPane *panes, guint count, const SfExport *options, GError **error);
GBytes *sf_export (const SfResult *result, const SfExport *options, GError **error);
