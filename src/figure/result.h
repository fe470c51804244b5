/* What a study hands on, while it runs and when it has finished. */
#pragma once

#include "figure/figure.h"

/* A number for the window's status line. All three are markup. */
typedef struct {
  char *label;
  char *value;
  char *explanation;
} SfReadout;

typedef struct {
  SfFigure *figure; /* may be NULL */
  SfTable *table;   /* it grows until the result is complete: till then only the study's thread may
                       read it */
  GPtrArray *notes; /* plain text: what went wrong in part, and what to try */
  GArray *readouts; /* SfReadout */
  GError *error;    /* why nothing, or nothing right, could be computed */
  double progress;  /* from 0 to 1 */
  gboolean complete;
  gboolean is_draft; /* not complete, but whole: a rougher result that stands in until it is */
  gboolean has_draft_figure; /* the figure is that of a rougher pass, unlike the rest */
  double best_tskip;         /* NaN if unknown */
  SfSweep sweep;             /* the healing times that the study chose or was given */
} SfResult;

SfResult *sf_result_new (SfTable *table);
SfResult *sf_result_ref (SfResult *self);
void sf_result_unref (SfResult *self);

/* A copy that later changes to `self` do not reach, apart from new rows. */
SfResult *sf_result_snapshot (const SfResult *self);

void sf_result_add_readout (SfResult *self, const char *label, const char *value,
                            const char *explanation);

void sf_result_append_notes (const SfResult *self, GString *text, const char *separator);

/* The error and the notes, as one text. It is empty if there are none. */
char *sf_result_join_messages (const SfResult *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfResult, sf_result_unref)
