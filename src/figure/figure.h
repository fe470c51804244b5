/* A figure as plain data. It is counted, and never changes once it has been handed on.
 *
 * Every label is Pango markup: pass users' names through sf_name_markup(). */
#pragma once

#include "document/settings.h"
#include "figure/scene.h"
#include "figure/style.h"
#include "figure/table.h"

typedef struct {
  double x;
  double y;
} SfPoint;

typedef enum {
  SF_SERIES_LINE,   /* a point that is not finite breaks it */
  SF_SERIES_ARROWS, /* pairs of points: a place, and a direction there */
  SF_SERIES_BAND,   /* pairs of points at one x: the lower edge, and the upper */
  SF_SERIES_RULE,   /* an upright line at the x of its one point, with `text` at its top */
  SF_SERIES_MARK,   /* one large marker, with `text` beside it */
  SF_SERIES_SHADE,  /* the corners of a grid, row by row, coloured by their `values` */
} SfSeriesKind;

typedef struct {
  SfSeriesKind kind;
  SfStyle style;
  const char *name; /* in CSV; interned */
  char *label;      /* in the legend; NULL to stay out of it */
  char *text;
  char *explanation; /* shown under the pointer, in place of those; or NULL */

  gboolean is_guide;       /* it neither sets the ranges of the axes nor answers to the pointer */
  gboolean is_remark;      /* it stands in the legend even without points */
  gboolean has_arrowheads; /* of a line: they point toward its later points */
  GArray *points;
  GArray *values; /* NULL, or a double for each point, which the figure's colour axis turns into its
                     colour */
  guint columns;  /* of a grid's points */
} SfSeries;

/* Something in a figure that can be switched off with the setting `hide`. */
typedef struct {
  const char *name;
  const char *label;
} SfLayer;

/* A point that can be dragged to change the coordinates x. */
typedef struct {
  guint d; /* 0 if there is none */
  SfPoint place;
  double x[SF_MAX_COORDS];
  SfPoint tangents[SF_MAX_COORDS]; /* how `place` moves with each coordinate */
} SfHandle;

typedef struct SfFigure SfFigure;

/* A closer look at one point of a figure, which a click opens. */
typedef struct {
  SfPoint place;
  SfFigure *figure;   /* its handle holds the coordinates of the point, and is not drawn */
  const char *remark; /* a static string */
  gboolean is_marked;
} SfDetail;

struct SfFigure {
  SfAxis x;
  SfAxis y;
  SfAxis colour;     /* used if it has a label */
  SfFigure *below;   /* a low strip that shares the x axis, or NULL; it belongs to this figure */
  GPtrArray *series; /* from back to front */
  GArray *layers;    /* SfLayer */
  GArray *details;   /* SfDetail */
  SfScene *scene;    /* if set, it is drawn instead, and the series only make the legend */
  const char *parameter; /* the one along the x axis, which the user may choose; interned */
  SfHandle handle;
  gboolean is_portrait;  /* it is worked out for the ranges in the settings */
  gboolean is_bare;      /* it has no axes */
  gboolean is_chart;     /* those ranges are of coordinates: `xchart` and `ychart` */
  gboolean takes_starts; /* a click adds a point to the setting `starts` */
};

SfFigure *sf_figure_new (const char *x_label, const char *y_label);
SfFigure *sf_figure_ref (SfFigure *self);
void sf_figure_unref (SfFigure *self);

/* The series belongs to the figure. */
SfSeries *sf_figure_add (SfFigure *self, SfSeriesKind kind, SfStyle style, const char *name,
                         const char *label);
SfSeries *sf_figure_add_mark (SfFigure *self, SfSeriesKind kind, SfStyle style, const char *name,
                              const char *text, SfPoint place);

/* An entry of the legend that has no points. With a style that is all zero, it is a plain remark.
 */
void sf_figure_add_key (SfFigure *self, SfStyle style, const char *name, const char *label);

void sf_figure_add_detail (SfFigure *self, SfDetail detail);

/* Shares the series and layers of `other`. */
void sf_figure_add_all (SfFigure *self, const SfFigure *other);

/* Adds a part to the figure's scene, and its label, if any, to the legend. */
SfPart *sf_figure_add_part (SfFigure *figure, SfPartKind kind, SfStyle style, const char *name,
                            const char *label);

/* Shares the parts and the legend of `other`. */
void sf_figure_add_scene (SfFigure *figure, const SfFigure *other);

/* A figure that shares all of this one, and can be added to. */
SfFigure *sf_figure_copy (const SfFigure *self);

/* Series are shared, so one is changed by putting another in its place. That has the same points,
 * and this label. */
SfSeries *sf_figure_replace_series (SfFigure *self, guint index, const char *label);

/* Whether it has a scene, three points of a curve, or three marks. The figure may be NULL. */
gboolean sf_figure_has_picture (const SfFigure *self);

/* Declares a layer, and tells whether the settings leave it on. */
gboolean sf_figure_offer_layer (SfFigure *self, const SfSettings *settings, const char *name,
                                const char *label);

/* The columns `series`, `piece`, the two given, and `colour` if it has that axis: one row for each
 * point. */
void sf_figure_tabulate (const SfFigure *self, const char *x_name, const char *y_name,
                         SfTable *table);

/* The coordinates that bring the handle nearest to `target`, by the least change of them. `pixel`
 * is the size of one on each axis: it weighs the two, and sets how far the result is rounded. */
void sf_handle_drag (const SfHandle *self, SfPoint target, SfPoint pixel, double *x);

void sf_series_add (SfSeries *self, double x, double y);
void sf_series_add_coloured (SfSeries *self, double x, double y, double value);
void sf_series_break (SfSeries *self);

static inline SfPoint
sf_series_at (const SfSeries *self, guint index)
{
  return g_array_index (self->points, SfPoint, index);
}

static inline gboolean
sf_series_is_in_legend (const SfSeries *self)
{
  return self->label && (self->points->len > 0 || self->is_remark);
}

static inline gboolean
sf_point_is_finite (SfPoint point)
{
  return isfinite (point.x) && isfinite (point.y);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfFigure, sf_figure_unref)
