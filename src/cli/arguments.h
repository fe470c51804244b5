/* The command line, and the help that describes it. */
#pragma once

#include "export/export.h"
#include "studies/study.h"

/* The strings point into the arguments, or are owned by `strings`. */
typedef struct {
  const char *command;
  const char *model;
  const char *output;
  gboolean wants_help;
  gboolean wants_version;
  gboolean allows_simulator;
  gboolean proposes;         /* a lifting, for a document that has none */
  GPtrArray *assignments;    /* of --set: NAME=VALUE */
  GPtrArray *settings;       /* keys and values in turn */
  GPtrArray *figure_options; /* likewise, of [figure] */
  GPtrArray *panel_options;  /* likewise: `panel` or a text, and its value */
  SfFormat format;
  GStringChunk *strings;
} SfArguments;

gboolean sf_arguments_parse (SfArguments *self, int argc, char **argv, GError **error);
void sf_arguments_clear (SfArguments *self);

/* The value that the command line gave to a setting, or NULL. */
const char *sf_arguments_get_setting (const SfArguments *self, const char *key);

/* The options for a figure: those given, and otherwise the `stored` ones of a document. */
SfExport sf_arguments_get_export (const SfArguments *self, const SfExport *stored);

/* What can stand in the place of a study. An error of the kind SF_ERROR_INPUT counts as bad input.
 */
typedef struct {
  const char *name;
  const char *argument;
  const char *help;
  gboolean (*run) (const SfArguments *arguments, GError **error);
} SfCommand;

/* `commands` ends with one that has no name. */
void sf_print_help (const SfCommand *commands);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfArguments, sf_arguments_clear)
