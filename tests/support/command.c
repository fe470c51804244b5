#include "command.h"

#include <sys/wait.h>

Command
run_command (const char *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree char *line = g_strdup_vprintf (format, args);
  va_end (args);

  g_autofree char *folder = test_path (".");
  g_autofree char *path = g_strconcat (PROGRAMS ":", g_getenv ("PATH"), NULL);
  g_auto (GStrv) environment = g_environ_setenv (g_get_environ (), "PATH", path, TRUE);
  Command self = { 0 };

  g_test_message ("%s", line);
  g_assert_true (g_spawn_sync (folder, (char *[]){ "/bin/sh", "-c", line, NULL }, environment,
                               G_SPAWN_DEFAULT, NULL, NULL, &self.out, &self.err, &self.status,
                               NULL));
  g_assert_true (WIFEXITED (self.status));
  self.status = WEXITSTATUS (self.status);
  return self;
}

void
command_clear (Command *self)
{
  g_free (self->out);
  g_free (self->err);
}

void
write_scratch (const char *name, const char *text)
{
  g_autofree char *path = test_path (name);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

void
assert_succeeds (const char *line)
{
  g_auto (Command) command = run_command ("%s", line);

  if (command.status != 0)
    g_error ("%s: %s", line, command.err);
}
