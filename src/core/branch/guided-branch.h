/* The coarse equilibria that go with a known branch of the model's own.
 *
 * That branch sets the steps, so the search can neither crawl nor wander off to solutions that are
 * no equilibria. Each coarse point is sought at the parameter of a known one, or, where the branch
 * is steep, in the plane across it. */
#pragma once

#include "core/branch/equilibrium.h"

typedef struct {
  const double *restrictions;
  double parameter;
  gboolean is_out_of_reach; /* so no coarse point is sought */
} SfGuidePoint;

typedef struct {
  const SfGuidePoint *points; /* in their order, and none of them special */
  guint count;
  const double *units; /* of the restrictions and then the parameter */
  double parameter;    /* near which to start */
  const double *x;     /* coordinates from which to look for those of a point */

  /* Offers the coarse point for the one with this index. Returns whether it belongs to that. */
  gboolean (*accept) (guint index, const SfEquilibrium *point, gboolean holds_parameter,
                      gpointer data);
  /* A fold or bifurcation of the coarse branch, after the point with this index. */
  void (*on_special_point) (guint index, const SfEquilibrium *point, gpointer data);
  gpointer data;
} SfGuide;

/* It may widen the family's scales. Returns why the first point that has no coarse one has none, or
 * NULL. */
GError *sf_follow_guide (SfMapFamily *family, const SfGuide *guide);
