#include "support.h"

#include "base/number.h"
#include "document/catalogue.h"
#include "document/edit.h"
#include "steppers/simulator/client/simulator.h"
#include "steppers/table.h"
#include "studies/equations/proposal/proposal.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

static char *scratch;

static int
remove_entry (const char *path, const struct stat *status, int kind, struct FTW *walk)
{
  return remove (path);
}

static void
remove_scratch (void)
{
  nftw (scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void
test_init (int *argc, char ***argv)
{
  g_setenv ("LC_ALL", "C.UTF-8", TRUE);
  g_unsetenv ("LANGUAGE");
  scratch = g_dir_make_tmp ("slowflow-test-XXXXXX", NULL);
  g_assert_cmpint (atexit (remove_scratch), ==, 0);
  g_setenv ("XDG_STATE_HOME", scratch, TRUE);
  g_setenv ("GSETTINGS_BACKEND", "memory", TRUE);
  g_setenv ("XDG_DATA_HOME", scratch, TRUE);
  g_test_init (argc, argv, NULL);
  sf_init ();
  sf_steppers_init ();
}

char *
test_path (const char *name)
{
  return g_build_filename (scratch, name, NULL);
}

char *
test_read (const char *path)
{
  char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

const char *
test_model (const char *name)
{
  g_autofree char *path = g_build_filename (SOURCES, "tests", "models", name, NULL);
  g_autofree char *text = test_read (path);

  return g_intern_string (text);
}

static gboolean
is_setting (const char *name)
{
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    if (g_str_equal (key->name, name))
      return TRUE;
  return FALSE;
}

char *
test_text (const char *model, const char *options)
{
  char *text = strchr (model, '=') ? g_strdup (model) : sf_catalogue_get (model);
  g_auto (GStrv) words = g_strsplit (options, " ", -1);

  g_assert_nonnull (text);
  for (guint i = 0; words[i]; i++) {
    g_auto (GStrv) parts = g_strsplit (words[i], "=", 2);
    g_autofree char *before = text;

    text = is_setting (parts[0])
               ? sf_edit_set_entry (before, SF_SECTION_STUDY, parts[0], parts[1])
               : sf_edit_set_value (before, parts[0], g_ascii_strtod (parts[1], NULL));
  }
  return text;
}

SfDocument *
test_document (const char *model, const char *options)
{
  g_autofree char *text = test_text (model, options);
  g_autoptr (GError) error = NULL;
  SfDocument *document = sf_document_new (text, NULL, &error);

  g_assert_no_error (error);
  return document;
}

const char *
test_propose (const char *model)
{
  g_autoptr (SfDocument) document = test_document (model, "");
  g_autoptr (GError) error = NULL;
  g_autofree char *text = sf_propose (document, NULL, &error);

  g_assert_no_error (error);
  return g_intern_string (text);
}

static SfResult *
run (const char *study, const char *model, const char *options, gboolean wants_figure)
{
  g_autoptr (SfDocument) document = test_document (model, options);
  g_autoptr (SfCache) cache = test_new_cache (document);
  SfRequest request = { .document = document,
                        .settings = document->settings,
                        .cache = cache,
                        .wants_figure = wants_figure };

  request.settings.over_sweep = strstr (options, "sweep=") && !strstr (options, "tskip=");
  return sf_study_run (
      g_str_equal (study, "readout") ? &sf_readout_study : sf_study_find (study, NULL), &request);
}

SfResult *
test_run (const char *study, const char *model, const char *options)
{
  return run (study, model, options, FALSE);
}

SfResult *
test_draw (const char *study, const char *model, const char *options)
{
  return run (study, model, options, TRUE);
}

int
test_count_rows (const SfResult *result)
{
  int rows = (int) sf_table_count_rows (result->table);

  if (rows == 0)
    g_error ("There are no rows. %s", test_messages (result));
  return rows;
}

static const SfCell *
get_cell (const SfResult *result, int row, const char *column)
{
  int rows = (int) sf_table_count_rows (result->table);
  guint index = 0;

  if (!g_ptr_array_find_with_equal_func (result->table->columns, column, g_str_equal, &index) ||
      row >= rows || row < -rows)
    g_error ("There is no row %d with a column “%s”. %s", row, column, test_messages (result));
  return sf_table_get (result->table, (guint) (row < 0 ? rows + row : row), index);
}

double
test_number (const SfResult *result, int row, const char *column)
{
  return get_cell (result, row, column)->number;
}

const char *
test_word (const SfResult *result, int row, const char *column)
{
  return get_cell (result, row, column)->text;
}

double
test_quantity (const SfResult *result, const char *quantity, const char *column)
{
  int row = 0;

  while (g_strcmp0 (test_word (result, row, "quantity"), quantity) != 0)
    row++;
  return test_number (result, row, column);
}

const SfSeries *
test_series (const SfResult *result, const char *name)
{
  for (guint i = 0; result->figure && i < result->figure->series->len; i++)
    if (g_str_equal (((SfSeries *) result->figure->series->pdata[i])->name, name))
      return result->figure->series->pdata[i];
  return NULL;
}

SfPoint
test_point (const SfResult *result, const char *name, guint index)
{
  const SfSeries *series = test_series (result, name);

  if (!series || index >= series->points->len)
    g_error ("There is no point %u in a series “%s”. %s", index, name, test_messages (result));
  return sf_series_at (series, index);
}

const char *
test_messages (const SfResult *result)
{
  g_autofree char *text = sf_result_join_messages (result);

  return g_intern_string (text);
}

SfCache *
test_new_cache (const SfDocument *document)
{
  if (!document->model->simulator)
    return sf_cache_new ();

  g_autoptr (SfSimulator) simulator =
      sf_simulator_new (document->model->simulator, SOURCES "/tests/simulator");

  return sf_simulator_new_cache (simulator);
}
