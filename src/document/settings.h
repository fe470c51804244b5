/* The keys of [study], which are also the options of the command line. */
#pragma once

#include "document/values.h"

typedef enum {
  SF_METHOD_IMPLICIT,
  SF_METHOD_EXPLICIT,
  SF_METHOD_BACKWARD,
  SF_METHOD_CONSTRAINED,
} SfMethod;

/* Copied by assignment. Its strings are interned. */
typedef struct {
  double tskip; /* infinite for `exact` */
  double delta;
  SfSweep sweep;
  double time;
  double start;   /* NaN for that of the model */
  int method;     /* SfMethod */
  int stepper;    /* 0 for `auto`, or its place among those declared, from 1 */
  SfRange bounds; /* either may be infinite */
  gboolean periodic;
  double perturbation;
  double seed;
  double particles;
  double step;
  double threads; /* 0 for all */
  gboolean tamed;
  gboolean follows_paper;
  double rows;
  double derivatives;
  gboolean uncertainty;
  SfRange range;
  const char *xaxis;
  const char *yaxis;
  SfRange xrange;
  SfRange yrange;
  SfRange xchart;
  SfRange ychart;
  double order;
  double leap; /* 0 to choose one */
  const char *parameter;
  const char *compare;
  const char *zaxis;
  SfRange zrange;
  double azimuth;
  double elevation;
  const char *preset;
  const char *show;
  const char *omit;
  const char *zoom;
  const char *present;
  const char *hide;
  const char *starts;
  gboolean over_sweep; /* no key: the command line asked for a sweep rather than one healing time */
  gboolean is_draft;   /* no key: a quick and rough result will do */
} SfSettings;

/* Which documents have the control of a setting. */
typedef enum {
  SF_SCOPE_ALL,
  SF_SCOPE_OWN_STEPPER,      /* those whose stepper lists it among its controls */
  SF_SCOPE_UNSAMPLED,        /* those whose stepper has no sampling errors */
  SF_SCOPE_SEVERAL_STEPPERS, /* those that more than one stepper can run */
} SfSettingScope;

typedef struct SfSettingKey SfSettingKey;

struct SfSettingKey {
  const char *name;
  const char *placeholder; /* of a choice: its words, between | */
  const char *help;
  gsize offset;
  gboolean (*parse) (const SfSettingKey *key, const char *text, gpointer field, GError **error);
  double least;
  double most;
  const char *symbol;  /* markup, if its control stands among those of the parameters */
  SfRange decades;     /* of that slider, if it is logarithmic */
  const char *choices; /* between |, if its control is a list */
  gboolean has_slider;
  SfSettingScope scope;
};

/* Ends with an entry that has no name. */
extern const SfSettingKey sf_setting_keys[];

/* Adds a word that the key `stepper` accepts. It is for the table of steppers, before any document
 * is read. */
void sf_settings_declare_stepper (const char *name);

/* NULL if there is none of this name. */
const SfSettingKey *sf_setting_find (const char *name);

/* The range of its slider if that is logarithmic, in a document with or without a simulator. */
SfRange sf_setting_get_decades (const SfSettingKey *key, gboolean has_simulator);

gboolean sf_setting_is_whole (const SfSettingKey *key);
gboolean sf_setting_is_choice (const SfSettingKey *key);

SfSettings sf_settings_default (void);
gboolean sf_settings_set (SfSettings *self, const char *key, const char *value, GError **error);

/* A text that is the same for equal settings and differs for others. */
char *sf_settings_describe (const SfSettings *self);

/* A sentence if settings that are each valid do not go together, or else NULL. */
const char *sf_settings_find_conflict (const SfSettings *self);
