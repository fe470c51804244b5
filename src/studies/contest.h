/* One macroscopic step by each method, measured against the exact flow in that method's
 * coordinates: those of the lifting for the implicit one, and those of the restriction for the
 * others. */
#pragma once

#include "studies/study.h"

typedef struct {
  SfMethod method;
  guint order;
  const char *name; /* in CSV */
  const char *label;
  SfStyle style;
} SfContestant;

#define SF_N_CONTESTANTS 7
extern const SfContestant sf_contestants[SF_N_CONTESTANTS];

static inline gboolean
sf_contestant_heals (const SfContestant *self)
{
  return self->method == SF_METHOD_IMPLICIT || self->method == SF_METHOD_BACKWARD;
}

typedef struct {
  SfRun *run;
  SfJet *step;  /* the last result, with its uncertainty as noise */
  SfJet *limit; /* of backward healing; or NULL, and then `problem` may say why */
  GError *problem;
  SfFlow *flow;
  double z[SF_MAX_COORDS];
  gboolean counts_work; /* so no step may lean on the one before */
  guint64 work;
} SfContest;

/* Without `measures`, no exact flow is sought. */
gboolean sf_contest_init (SfContest *self, SfRun *run, gboolean measures, GError **error);
void sf_contest_clear (SfContest *self);

gboolean sf_contest_step (SfContest *self, const SfContestant *contestant, double tskip,
                          GError **error);

/* The error of a step, and in `floor` what is uncertain of it. After a failure both are NaN, and
 * the first for each contestant becomes a note. */
double sf_contest_measure (SfContest *self, const SfContestant *contestant, double tskip,
                           double *floor, guint *reported);

/* `flow` and `convergence` for the method of the settings. */
gboolean sf_run_flow_by_method (SfRun *run, GError **error);
gboolean sf_run_convergence_by_method (SfRun *run, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfContest, sf_contest_clear)
