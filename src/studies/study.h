/* A study takes a document and streams out rows and a figure. Both programs run the same ones. */
#pragma once

#include "studies/run.h"

/* What a study asks of a document. */
typedef enum {
  SF_NEEDS_LIFTING = 1 << 0,
  SF_NEEDS_EQUATIONS = 1 << 1, /* a stepper with that capability */
  SF_NEEDS_NO_NOISE = 1 << 2,  /* nor a random lifting; means stand in for a simulator's runs */
  SF_NEEDS_NO_SAMPLING = 1 << 3,
  SF_NEEDS_CONTINUOUS_TIME = 1 << 4,
  SF_NEEDS_PARAMETER = 1 << 5,
  SF_NEEDS_TWO_STATES = 1 << 6,
  SF_NEEDS_THREE_STATES = 1 << 7,
  SF_NEEDS_MANY_STATES = 1 << 8,
  SF_NEEDS_ONE_COORD = 1 << 9,
  SF_NEEDS_PLANE = 1 << 10,      /* exactly two coordinates */
  SF_NEEDS_TWO_COORDS = 1 << 11, /* or more */
  SF_NEEDS_FEW_COORDS = 1 << 12, /* no more than state variables */
  SF_NEEDS_EQUILIBRIA = 1 << 13, /* a lifting, unless the stepper can trace the model's own */
  SF_NEEDS_NO_FORCING = 1 << 14, /* the equations do not depend on t */
  SF_NEEDS_NO_NOISY_EVENTS = 1 << 15,
  SF_NEEDS_STATES = 1 << 16, /* equations, or a simulator that returns its whole state */
  SF_NEEDS_ODE = SF_NEEDS_EQUATIONS | SF_NEEDS_NO_NOISE,
} SfNeeds;

/* From this size on, a state is better seen as a profile than as a point. */
#define SF_MANY_STATES 12

/* The settings that a zoom replaces, for a study that is worked out for the part that is shown. */
typedef enum {
  SF_EXTENT_NONE,
  SF_EXTENT_RANGES, /* xrange and yrange */
  SF_EXTENT_CHART,  /* xchart and ychart */
} SfExtent;

typedef struct {
  const char *name; /* the command */
  const char *title;
  const char *summary;
  const char *view;       /* the page of the window that offers it; NULL for none */
  gboolean ignores_tskip; /* so the window need not run it again when that moves */
  gboolean varies_model;  /* it makes maps for many values of a parameter */
  SfNeeds needs;
  SfExtent extent;
  const SfStepper *stepper; /* if it is a study of one stepper alone, whose maps it then knows */
  gboolean (*run) (SfRun *run, GError **error);
  gboolean (*run_sampled) (SfRun *run, GError **error);   /* instead, for a sampled map; optional */
  gboolean (*run_by_method) (SfRun *run, GError **error); /* likewise, for the other methods */
  gboolean opens_in_right_panel; /* a page opens with it in its second panel */
} SfStudy;

/* Whether the document has what the study needs. If not, `error` says what is missing. */
gboolean sf_study_suits (const SfStudy *study, const SfDocument *document, GError **error);

/* Whether the window offers it: it suits the document, which does not list it under `omit`. */
gboolean sf_study_is_offered (const SfStudy *study, const SfDocument *document);

/* Never NULL: a failure is in the result's `error`, beside whatever was computed before it. */
SfResult *sf_study_run (const SfStudy *study, const SfRequest *request);
