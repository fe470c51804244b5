/* The rows of a study, and their form as CSV. */
#pragma once

#include "base/base.h"

typedef struct {
  double number;    /* NaN for an empty cell */
  const char *text; /* interned; NULL for a number */
} SfCell;

typedef struct {
  GPtrArray *columns;
  GArray *cells; /* SfCell, row by row */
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

guint sf_table_count_rows (const SfTable *self);
const SfCell *sf_table_get (const SfTable *self, guint row, guint column);

/* Appends the lines from `first` on, where line 0 is the header. Returns the number of lines there
 * are. */
guint sf_table_write_csv (const SfTable *self, guint first, GString *out);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfTable, sf_table_unref)
