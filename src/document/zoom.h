/* The part of a figure that a panel shows, and its form in the setting `zoom`: for each panel,
 * between semicolons, two ranges such as `0:20,auto`, or a camera as
 * `AZIMUTH,ELEVATION,MAGNIFICATION`. */
#pragma once

#include "document/values.h"

/* Angles are in degrees. It is not set if `zoom` is 0. */
typedef struct {
  double azimuth;
  double elevation;
  double zoom;
} SfCamera;

#define SF_LEAST_MAGNIFICATION 0.5
#define SF_MOST_MAGNIFICATION 4

/* What is not set is left to the figure. */
typedef struct {
  SfRange x;
  SfRange y;
  SfCamera camera;
} SfZoom;

/* That of one panel. Beyond those that the text has, nothing is set. */
gboolean sf_zoom_parse (const char *text, guint panel, SfZoom *zoom, GError **error);

/* Empty if nothing is set. */
char *sf_zoom_format (const SfZoom *zooms, guint count);
