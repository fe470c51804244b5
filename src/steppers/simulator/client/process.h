/* The program that serves a simulator, where we have started it. It ends when we do, in whatever
 * way, and so do its own children. Any thread may use it. */
#pragma once

#include "base/base.h"

typedef struct SfProcess SfProcess;

/* Splits the command into words, without a shell, and runs it with a free port in PORT. */
SfProcess *sf_process_start (const char *command, const char *folder, GError **error);

/* Has it ended, without waiting for that. */
void sf_process_stop (SfProcess *self);
void sf_process_free (SfProcess *self);

guint16 sf_process_get_port (const SfProcess *self);

/* A sentence on how it has ended, if it does so within so many microseconds; or else NULL. */
char *sf_process_wait_for_end (SfProcess *self, gint64 patience);

/* The end of its standard output and error, as UTF-8. */
char *sf_process_dup_output (SfProcess *self);
