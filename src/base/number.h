/* Numbers as text, whatever the locale. */
#pragma once

#include "base/base.h"

/* Returned by value, so that `sf_number_exact (x).text` can stand in an argument list. */
typedef struct {
  char text[96];
} SfNumberText;

/* The shortest text that reads back as exactly `value`. */
SfNumberText sf_number_exact (double value);

/* The same, but with an exponent where that is shorter and it would exceed `width` characters. */
SfNumberText sf_number_brief (double value, gsize width);

/* Markup with `digits` significant digits, a real minus sign and a power of ten where needed. */
SfNumberText sf_number_markup (double value, int digits);

/* Markup with only those digits that `uncertainty` leaves standing, `max_digits` at most. */
SfNumberText sf_number_certain (double value, double uncertainty, int max_digits);

/* Reads a finite number that fills all of `text`, apart from white space. */
gboolean sf_number_parse (const char *text, double *value, GError **error);

double sf_round_to_digits (double value, int digits);

/* The least number of so many digits that is not below `value`. */
double sf_round_up_to_digits (double value, int digits);

/* The multiple of `step` next to `value`, free of binary residue such as 0.30000000000000004. */
double sf_round_to_step (double value, double step);

/* The smallest of 1, 2 or 5 times a power of ten that is at least `value`. */
double sf_nice_step (double value);
