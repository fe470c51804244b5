/* What the compiler reads. It points into text that the caller keeps. */
#pragma once

#include "base/base.h"

typedef enum {
  SF_SOURCE_MODEL,
  SF_SOURCE_LIFTING,
  SF_SOURCE_RESTRICTION,
  SF_N_SOURCE_PARTS,
} SfSourcePart;

/* Whole lines of a larger text. */
typedef struct {
  const char *start; /* NULL if the part is absent */
  const char *end;
  int line; /* of `start` */
} SfSourceText;

/* A value that replaces that of a parameter or a coordinate. */
typedef struct {
  const char *name;
  const char *value;
  SfSpan name_span;
  SfSpan value_span;
} SfOverride;

typedef struct {
  SfSourceText parts[SF_N_SOURCE_PARTS];
  const SfOverride *overrides;
  guint n_overrides;
  const char *preset; /* the `set` of the model whose values count; empty for none */
  double start;       /* the time at which runs begin; NaN for that of the model */
  gboolean
      stays_random;   /* even if the noise is of size 0, since a stepper for noise is asked for */
  gboolean is_xppaut; /* the model has no heading, so XPPAUT may be meant to read it too */
  gboolean has_expectations; /* a simulator's runs are random, though no formula is */
} SfSource;
