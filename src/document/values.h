/* The kinds of value that a setting can have, and their forms as text. */
#pragma once

#include "base/range.h"

/* No setting is larger, so that the product of three stays finite. */
#define SF_LARGEST_SETTING 1e100

#define SF_MAX_SWEEP_POINTS 100000

/* Equally spaced values. Not given if `count` is 0. */
typedef struct {
  double first;
  double step;
  guint count;
} SfSweep;

double sf_sweep_at (const SfSweep *self, guint index);

static inline double
sf_sweep_last (const SfSweep *self)
{
  return sf_sweep_at (self, self->count - 1);
}

/* Reads `FIRST:LAST:STEP` or `FIRST:LAST`. */
gboolean sf_sweep_parse (const char *text, SfSweep *sweep, GError **error);

/* Reads `A:B`, where each may also be `inf` or a multiple of `pi`. */
gboolean sf_bounds_parse (const char *text, SfRange *bounds, GError **error);

/* The place of `text` among words between |, or −1. `name` is for the message. */
int sf_choice_parse (const char *name, const char *choices, const char *text, GError **error);

/* Reads `A:B`. */
gboolean sf_range_parse (const char *text, SfRange *range, GError **error);

/* Writes it, so that it reads back exactly. */
char *sf_range_format (SfRange range);

/* Whether `word` stands in a list of words between commas. */
gboolean sf_list_contains (const char *list, const char *word);
