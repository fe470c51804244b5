/* Running programs from a test. */
#pragma once

#include "support.h"

typedef struct {
  int status;
  char *out;
  char *err;
} Command;

/* Runs a shell command in the scratch folder. `slowflow-cli` is the one that was just built. */
Command run_command (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Fails unless the command, which is no format, ends with status 0. */
void assert_succeeds (const char *line);

void command_clear (Command *self);

void write_scratch (const char *name, const char *text);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Command, command_clear)
