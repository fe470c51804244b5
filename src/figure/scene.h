/* A figure in space, as plain data. */
#pragma once

#include "document/zoom.h"
#include "figure/axis.h"
#include "figure/style.h"
#include "figure/table.h"

typedef struct {
  double at[3];
} SfPlace3;

typedef enum {
  SF_PART_LINE, /* a place that is not finite breaks it */
  SF_PART_MARKS,
  SF_PART_SURFACE, /* the corners of a grid, row by row */
} SfPartKind;

typedef struct {
  SfPartKind kind;
  SfStyle style;
  const char *name; /* in CSV; interned */
  guint columns;
  GArray *places;
} SfPart;

/* A point of a cloud is three gint16, with this at the walls of the box. Beyond them it is not
 * drawn. */
#define SF_CLOUD_WALL 16384

typedef struct {
  guint n_axes;   /* with 2 it lies flat, and cannot be turned */
  SfAxis axes[3]; /* their ranges make the box */
  SfCamera camera;
  GPtrArray *parts; /* counted, from back to front */
  GBytes *cloud;    /* or NULL */
} SfScene;

SfScene *sf_scene_new (void);

/* It shares the parts and the cloud. */
SfScene *sf_scene_copy (const SfScene *self);
void sf_scene_free (SfScene *self);

/* The part belongs to the scene. */
SfPart *sf_scene_add_part (SfScene *self, SfPartKind kind, SfStyle style, const char *name);

/* Shares the parts of `other`. */
void sf_scene_add_all (SfScene *self, const SfScene *other);

/* A place in units that are ±1 at the walls. NaN if it is outside the box. */
SfPlace3 sf_scene_to_box (const SfScene *self, SfPlace3 place);

/* The columns `series` and the variables of the axes: one row for each place. */
void sf_scene_tabulate (const SfScene *self, SfTable *table);

/* The places of a part in those units. For a surface, they trace the lines of its mesh. */
GArray *sf_scene_trace (const SfScene *self, const SfPart *part);
