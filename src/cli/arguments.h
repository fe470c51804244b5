/* The command line, and the help that describes it. */
#pragma once

#include "render/export.h"
#include "studies/study.h"

/* The strings point into the arguments, or are owned by `strings`. */
typedef struct {
  const char *command;
  const char *model;
  const char *output;
  gboolean wants_help;
  gboolean wants_version;
  GPtrArray *assignments; /* of --set: NAME=VALUE */
  GPtrArray *settings;    /* keys and values in turn */
  SfExport export;
  GStringChunk *strings;
} SfArguments;

gboolean sf_arguments_parse (SfArguments *self, int argc, char **argv, GError **error);
void sf_arguments_clear (SfArguments *self);

void sf_print_help (void);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfArguments, sf_arguments_clear)
