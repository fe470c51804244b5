#include "figure/table.h"

/* Runs keep thirteen digits at each step. This leaves room for what they and the solvers lose. */
#define USUAL_DIGITS 6

/* As a share of the greatest number in a column: what a run's tolerance leaves of a zero. */
#define RESIDUE 1e-13

/* One fewer than a double is sure to hold, which hides the rounding in a grid of inputs. */
#define MOST_DIGITS (DBL_DIG - 1)

#define ERROR_DIGITS 3
#define ESTIMATE_DIGITS 2

SfTable *
sf_table_new (void)
{
  SfTable *self = g_atomic_rc_box_new (SfTable);

  *self = (SfTable){ g_ptr_array_new_with_free_func (g_free),
                     g_array_new (FALSE, FALSE, sizeof (SfCell)), USUAL_DIGITS };
  return self;
}

SfTable *
sf_table_ref (SfTable *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
table_clear (gpointer data)
{
  SfTable *self = data;

  g_ptr_array_unref (self->columns);
  g_array_unref (self->cells);
}

void
sf_table_unref (SfTable *self)
{
  g_atomic_rc_box_release_full (self, table_clear);
}

void
sf_table_add_column (SfTable *self, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_ptr_array_add (self->columns, g_strdup_vprintf (format, args));
  va_end (args);
}

void
sf_table_add_columns (SfTable *self, char *const *names, const char *suffix)
{
  for (; *names; names++)
    sf_table_add_column (self, "%s%s", *names, suffix);
}

static void
add_cell (SfTable *self, double number, double uncertainty)
{
  SfCell cell = { .number = number, .uncertainty = uncertainty };

  g_array_append_val (self->cells, cell);
}

void
sf_table_add_number (SfTable *self, double number)
{
  add_cell (self, number, NAN);
}

void
sf_table_add_input (SfTable *self, double number)
{
  add_cell (self, number, 0);
}

/* Two computations that agree in all digits do not make a number exact. */
void
sf_table_add_uncertain (SfTable *self, double number, double uncertainty)
{
  add_cell (self, number, uncertainty > 0 ? uncertainty : NAN);
}

void
sf_table_add_uncertain_numbers (SfTable *self, const double *numbers, const double *uncertainties,
                                gsize count)
{
  for (gsize i = 0; i < count; i++)
    sf_table_add_uncertain (self, numbers ? numbers[i] : NAN,
                            uncertainties ? uncertainties[i] : NAN);
}

/* An uncertainty that leaves so many digits of the number standing: a quarter of the last place. */
static double
allow_digits (double number, int digits)
{
  return isfinite (number) ? pow (10, floor (log10 (fabs (number))) + 1 - digits) / 4 : NAN;
}

void
sf_table_add_error (SfTable *self, double error, double floor)
{
  sf_table_add_uncertain (self, error, fmax (floor, allow_digits (error, ERROR_DIGITS)));
}

void
sf_table_add_estimates (SfTable *self, const double *estimates, gsize count)
{
  for (gsize i = 0; i < count; i++) {
    double estimate = estimates ? estimates[i] : NAN;

    sf_table_add_uncertain (self, estimate, allow_digits (estimate, ESTIMATE_DIGITS));
  }
}

void
sf_table_add_numbers (SfTable *self, const double *numbers, gsize count)
{
  for (gsize i = 0; i < count; i++)
    sf_table_add_number (self, numbers ? numbers[i] : NAN);
}

void
sf_table_add_text (SfTable *self, const char *text)
{
  SfCell cell = { .number = NAN, .text = g_intern_string (text) };

  g_array_append_val (self->cells, cell);
}

guint
sf_table_count_rows (const SfTable *self)
{
  return self->columns->len ? self->cells->len / self->columns->len : 0;
}

const SfCell *
sf_table_get (const SfTable *self, guint row, guint column)
{
  g_assert (column < self->columns->len && row * self->columns->len + column < self->cells->len);

  return &g_array_index (self->cells, SfCell, row * self->columns->len + column);
}

static SfNumberText
format_input (double number)
{
  SfNumberText plain = sf_number_exact (sf_round_to_digits (fabs (number), MOST_DIGITS)), out;

  g_snprintf (out.text, sizeof out.text, "%s%s", number < 0 ? "−" : "", plain.text);
  return out;
}

SfNumberText
sf_table_format_number (const SfTable *self, const SfCell *cell, double largest)
{
  double number = cell->number;
  SfNumberText out = { "" };

  if (isnan (number))
    return out;
  if (isinf (number))
    return sf_number_markup (number, 1);
  if (cell->uncertainty == 0)
    return format_input (number);
  if (isnan (cell->uncertainty))
    return fabs (number) > 10 * RESIDUE * largest
               ? sf_number_certain (number, RESIDUE * largest, self->digits)
               : sf_number_markup (0, 1);
  if (isfinite (cell->uncertainty))
    return sf_number_certain (number, cell->uncertainty, MOST_DIGITS);
  g_snprintf (out.text, sizeof out.text, "%s ± ∞", sf_number_markup (number, 1).text);
  return out;
}

static void
write_text (const char *text, GString *out)
{
  /* A spreadsheet would take these openings for a formula. */
  const char *guard = *text && strchr ("=+-@", *text) ? "'" : "";

  if (!strpbrk (text, ",\"\n")) {
    g_string_append_printf (out, "%s%s", guard, text);
    return;
  }

  g_autoptr (GString) escaped = g_string_new (text);

  g_string_replace (escaped, "\"", "\"\"", 0);
  g_string_append_printf (out, "\"%s%s\"", guard, escaped->str);
}

guint
sf_table_write_csv (const SfTable *self, guint first, GString *out)
{
  guint lines = self->columns->len ? 1 + sf_table_count_rows (self) : 0;

  for (guint line = first; line < lines; line++)
    for (guint column = 0; column < self->columns->len; column++) {
      SfCell cell = line == 0 ? (SfCell){ .text = self->columns->pdata[column] }
                              : *sf_table_get (self, line - 1, column);

      if (cell.text)
        write_text (cell.text, out);
      else if (!isnan (cell.number))
        g_string_append (out, sf_number_exact (cell.number + 0.0).text);
      g_string_append_c (out, column + 1 < self->columns->len ? ',' : '\n');
    }
  return lines;
}
