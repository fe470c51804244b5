#include "figure/table.h"

#include "base/number.h"

SfTable *
sf_table_new (void)
{
  SfTable *self = g_atomic_rc_box_new (SfTable);

  *self = (SfTable){ g_ptr_array_new_with_free_func (g_free),
                     g_array_new (FALSE, FALSE, sizeof (SfCell)) };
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

void
sf_table_add_number (SfTable *self, double number)
{
  SfCell cell = { number, NULL };

  g_array_append_val (self->cells, cell);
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
  SfCell cell = { NAN, g_intern_string (text) };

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
      SfCell cell = line == 0 ? (SfCell){ NAN, self->columns->pdata[column] }
                              : *sf_table_get (self, line - 1, column);

      if (cell.text)
        write_text (cell.text, out);
      else if (!isnan (cell.number))
        g_string_append (out, sf_number_exact (cell.number + 0.0).text);
      g_string_append_c (out, column + 1 < self->columns->len ? ',' : '\n');
    }
  return lines;
}
