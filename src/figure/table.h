/* The rows of a study, and their form as CSV. */
#pragma once

#include "base/number.h"

typedef struct {
  double number;      /* NaN for an empty cell */
  const char *text;   /* interned; NULL for a number */
  double uncertainty; /* 0 for an input or a count; NaN if it is not known */
} SfCell;

typedef struct {
  GPtrArray *columns;
  GArray *cells; /* SfCell, row by row */
  int digits;    /* that can be trusted of a number whose uncertainty is not known */
} SfTable;

SfTable *sf_table_new (void);
SfTable *sf_table_ref (SfTable *self);
void sf_table_unref (SfTable *self);

void sf_table_add_column (SfTable *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* One column for each name, with `suffix` after it. */
void sf_table_add_columns (SfTable *self, char *const *names, const char *suffix);

/* Cells fill the rows in reading order. `numbers` may be NULL for empty cells. */
void sf_table_add_number (SfTable *self, double number);
void sf_table_add_numbers (SfTable *self, const double *numbers, gsize count);
void sf_table_add_text (SfTable *self, const char *text);

/* Numbers of which it is known how many digits stand. CSV has all digits of each. */
void sf_table_add_input (SfTable *self, double number);
void sf_table_add_uncertain (SfTable *self, double number, double uncertainty);

/* Each has its own uncertainty. Either array may be NULL. */
void sf_table_add_uncertain_numbers (SfTable *self, const double *numbers,
                                     const double *uncertainties, gsize count);

/* The size of an error, which is known down to `floor`, and of interest to three digits. */
void sf_table_add_error (SfTable *self, double error, double floor);

/* Uncertainties, standard errors or floors, which are rough themselves. They may be NULL. */
void sf_table_add_estimates (SfTable *self, const double *estimates, gsize count);

guint sf_table_count_rows (const SfTable *self);
const SfCell *sf_table_get (const SfTable *self, guint row, guint column);

/* Markup with the digits of a cell's number that stand; empty if it has none. `largest` is the
 * greatest size in its column, beside which a tiny number is taken for rounding. */
SfNumberText sf_table_format_number (const SfTable *self, const SfCell *cell, double largest);

/* Appends the lines from `first` on, where line 0 is the header. Returns the number of lines there
 * are. */
guint sf_table_write_csv (const SfTable *self, guint first, GString *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfTable, sf_table_unref)
