/* What the tests share. */
#pragma once

#include "studies/registry.h"
#include "studies/study.h"

/* It fails for NaN on either side, and for a tolerance that is not finite, as a computed one may
 * be. */
#define assert_close(actual, expected, tolerance)                                                  \
  G_STMT_START                                                                                     \
  {                                                                                                \
    g_assert_cmpfloat ((tolerance), <, INFINITY);                                                  \
    g_assert_cmpfloat_with_epsilon ((double) (actual), (double) (expected), (tolerance));          \
  }                                                                                                \
  G_STMT_END

#define assert_equal_arrays(actual, expected)                                                      \
  for (gsize i_ = 0; i_ < G_N_ELEMENTS (expected); i_++)                                           \
  g_assert_cmpfloat ((actual)[i_], ==, (expected)[i_])

#define assert_contains(text, part)                                                                \
  G_STMT_START                                                                                     \
  {                                                                                                \
    if (!strstr ((text), (part)))                                                                  \
      g_error ("%s: “%s” is not in “%s”", G_STRLOC, (part), (text));                               \
  }                                                                                                \
  G_STMT_END

/* Sets up GLib's test framework and the library, with English messages. */
void test_init (int *argc, char ***argv);

/* The text of a file in tests/models, which belongs to nobody. */
const char *test_model (const char *name);

/* The text of a document with a proposed lifting, which belongs to nobody. */
const char *test_propose (const char *model);

/* A built-in model by its name, or else the document with this text. `options` are like
 * "tskip=5 eps=0.1": settings, parameters and coordinates between spaces. */
char *test_text (const char *model, const char *options);
SfDocument *test_document (const char *model, const char *options);

/* With an option `sweep` and no `tskip`, `flow` runs over the sweep, as on the command line. */
SfResult *test_run (const char *study, const char *model, const char *options);
SfResult *test_draw (const char *study, const char *model, const char *options);

/* A cache that allows the simulator of a document, whose command is run in tests/simulator. For
 * other documents it is a plain one. test_run() and test_draw() use such a cache. */
SfCache *test_new_cache (const SfDocument *document);

/* It fails if there are none, so that a loop over the rows cannot pass by being empty. */
int test_count_rows (const SfResult *result);

/* A cell by the name of its column. A negative row counts from the end. */
double test_number (const SfResult *result, int row, const char *column);
const char *test_word (const SfResult *result, int row, const char *column);

/* A cell of the row whose first cell is `quantity`. */
double test_quantity (const SfResult *result, const char *quantity, const char *column);

/* NULL if the figure has none of this name. */
const SfSeries *test_series (const SfResult *result, const char *name);

/* A point of a series. It fails unless there is one. */
SfPoint test_point (const SfResult *result, const char *name, guint index);

/* The error and all notes as one text, which belongs to nobody. */
const char *test_messages (const SfResult *result);

/* A path in a folder that is removed when the program ends. */
char *test_path (const char *name);
char *test_read (const char *path);
