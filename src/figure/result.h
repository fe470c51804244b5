/* What a study hands on, while it runs and when it has finished. */
#pragma once

#include "base/number.h"
#include "figure/figure.h"

/* How near a warning comes to the root of the trouble. */
typedef enum {
  SF_RANK_REMARK,   /* nothing is wrong */
  SF_RANK_DOUBT,    /* results are less accurate than they look */
  SF_RANK_OMISSION, /* a part of the result is missing */
  SF_RANK_FAILURE,  /* its main part is missing */
  SF_RANK_CAUSE,    /* what such failures follow from */
} SfRank;

typedef enum {
  SF_REMEDY_NONE,
  SF_REMEDY_SETTING,
  SF_REMEDY_PROPOSAL, /* of another lifting, if one can be found */
} SfRemedyKind;

/* A change to the document that takes a warning away. */
typedef struct {
  SfRemedyKind kind;
  const char *key; /* of the setting; a static string */
  SfNumberText value;
} SfRemedy;

typedef struct {
  SfRank rank;
  const char *headline; /* a few words; a static string, or NULL if only the whole text will do */
  SfRemedy remedy;
} SfConcern;

#define SF_CONCERN(rank_, headline_)                                                               \
  ((SfConcern){ .rank = SF_RANK_##rank_, .headline = (headline_) })

typedef struct {
  SfConcern concern;
  char *text;
} SfWarning;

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
  GArray *warnings; /* SfWarning: the notes, the error and their cause, by falling rank */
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

/* One with the same text gives way to it, unless that has a higher rank. */
void sf_result_add_warning (SfResult *self, SfConcern concern, const char *text);

/* Adds a warning that is also a note, which the command line prints. */
void sf_result_add_note (SfResult *self, SfConcern concern, const char *text);

/* Adds the notes and warnings of another result. */
void sf_result_add_notes (SfResult *self, const SfResult *other);

void sf_result_clear_notes (SfResult *self);

/* The warning that goes with a note. */
const SfWarning *sf_result_find_warning (const SfResult *self, const char *note);

/* The error and the notes, as one text. It is empty if there are none. */
char *sf_result_join_messages (const SfResult *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfResult, sf_result_unref)
