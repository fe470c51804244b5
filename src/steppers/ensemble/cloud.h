/* A cloud of states that fills a box at first, at a row of times. It is only good enough to be
 * drawn. */
#pragma once

#include "document/settings.h"
#include "steppers/ode/geometry/geometry.h"

typedef struct {
  const SfModel *model;
  const SfSettings *settings; /* their step and seed apply to a model with noise */
  const SfBox *box;
  const double *base;  /* the start of the variables outside the box */
  const double *times; /* rising */
  guint n_times;
  gint16 wall; /* what stands for the walls of the box */

  /* With the states so far, laid out as in the result, but with the times `stride` apart. */
  void (*on_progress) (double share, const gint16 *points, gsize count, gsize stride,
                       gpointer data);
  gpointer data;
} SfCloudRequest;

/* For each time, three gint16 for each state. There are `*count` states, or fewer if the model is
 * so large or stiff that they would take long; `*count` is updated. NULL if it is cancelled. */
GBytes *sf_cloud_run (const SfCloudRequest *request, gsize *count, GCancellable *cancellable);
