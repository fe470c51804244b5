#include "steppers/simulator/client/process.h"

#include <unistd.h>

/* So many bytes of output are kept: some hundred lines, and any traceback. */
#define KEPT_BYTES 32768

/* A process that is killed can do nothing more, so another one waits for the end of a pipe from
 * us. It is told the group of processes, and gives that two seconds to end by itself. */
#define WATCHDOG                                                                                   \
  "read group || exit; read nothing; kill -s TERM -- -$group || exit; sleep 2; "                   \
  "kill -s KILL -- -$group"

/* In microseconds: for the last output of a program that has ended to arrive. */
#define LAST_OUTPUT_WAIT 200000

struct SfProcess {
  GSubprocess *program;
  GSubprocess *watchdog;
  guint16 port;
  GCancellable *freeing;
  GThread *reader;
  GThread *waiter;

  GMutex mutex; /* guards all below */
  GCond changed;
  GString *output;
  gboolean has_ended;
  gboolean has_all_output;
};

static guint16
find_free_port (GError **error)
{
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, error);
  g_autoptr (GInetAddress) loopback = g_inet_address_new_loopback (G_SOCKET_FAMILY_IPV4);
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new (loopback, 0);

  if (!socket || !g_socket_bind (socket, any, FALSE, error))
    return 0;

  g_autoptr (GSocketAddress) bound = g_socket_get_local_address (socket, error);

  return bound ? g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound)) : 0;
}

static void
enter_own_group (gpointer data)
{
  setsid ();
}

static GSubprocessLauncher *
make_launcher (GSubprocessFlags flags)
{
  GSubprocessLauncher *launcher = g_subprocess_launcher_new (flags);

  g_subprocess_launcher_set_child_setup (launcher, enter_own_group, NULL, NULL);
  return launcher;
}

static GSubprocess *
start_program (const char *command, const char *folder, guint16 port, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher =
      make_launcher (G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE);
  g_autofree char *number = g_strdup_printf ("%u", port);
  g_autofree char *module = sf_path_beside_program ("../share/slowflow/python");
  const char *others = g_getenv ("PYTHONPATH");
  g_autofree char *path =
      others && *others ? g_strconcat (others, ":", module, NULL) : g_strdup (module);
  g_auto (GStrv) words = NULL;

  if (!g_shell_parse_argv (command, NULL, &words, error))
    return NULL;
  g_subprocess_launcher_set_cwd (launcher, folder);
  g_subprocess_launcher_setenv (launcher, "PORT", number, TRUE);
  g_subprocess_launcher_setenv (launcher, "PYTHONPATH", path, TRUE);
  g_subprocess_launcher_setenv (launcher, "PYTHONUNBUFFERED", "1", TRUE);
  return g_subprocess_launcher_spawnv (launcher, (const char *const *) words, error);
}

static gpointer
read_output (gpointer data)
{
  SfProcess *self = data;
  char bytes[4096];
  gssize count;

  do {
    count = g_input_stream_read (g_subprocess_get_stdout_pipe (self->program), bytes, sizeof bytes,
                                 self->freeing, NULL);
    g_mutex_lock (&self->mutex);
    g_string_append_len (self->output, bytes, MAX (count, 0));
    if (self->output->len > 2 * (gsize) KEPT_BYTES)
      g_string_erase (self->output, 0, (gssize) self->output->len - KEPT_BYTES);
    self->has_all_output = count <= 0;
    g_cond_broadcast (&self->changed);
    g_mutex_unlock (&self->mutex);
  } while (count > 0);
  return NULL;
}

/* Children that it leaves behind are ended too. */
static gpointer
wait_for_program (gpointer data)
{
  SfProcess *self = data;

  if (!g_subprocess_wait (self->program, self->freeing, NULL))
    return NULL;
  sf_process_stop (self);
  g_mutex_lock (&self->mutex);
  self->has_ended = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->mutex);
  return NULL;
}

SfProcess *
sf_process_start (const char *command, const char *folder, GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher =
      make_launcher (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_SILENCE |
                     G_SUBPROCESS_FLAGS_STDERR_SILENCE);
  guint16 port = find_free_port (error);
  g_autoptr (GSubprocess) watchdog =
      port ? g_subprocess_launcher_spawn (launcher, error, "/bin/sh", "-c", WATCHDOG, NULL) : NULL;
  GSubprocess *program = watchdog ? start_program (command, folder, port, error) : NULL;

  if (!program)
    return NULL;

  /* It has none if it has ended already. */
  g_autofree char *group = g_strdup (g_subprocess_get_identifier (program));
  SfProcess *self = g_new (SfProcess, 1);

  if (group)
    g_output_stream_printf (g_subprocess_get_stdin_pipe (watchdog), NULL, NULL, NULL, "%s\n",
                            group);
  *self = (SfProcess){ .program = program,
                       .watchdog = g_steal_pointer (&watchdog),
                       .port = port,
                       .freeing = g_cancellable_new (),
                       .output = g_string_new (NULL) };
  g_mutex_init (&self->mutex);
  g_cond_init (&self->changed);
  self->reader = g_thread_new ("sf-output", read_output, self);
  self->waiter = g_thread_new ("sf-process", wait_for_program, self);
  return self;
}

void
sf_process_stop (SfProcess *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  g_output_stream_close (g_subprocess_get_stdin_pipe (self->watchdog), NULL, NULL);
}

void
sf_process_free (SfProcess *self)
{
  sf_process_stop (self);
  g_cancellable_cancel (self->freeing);
  g_thread_join (self->reader);
  g_thread_join (self->waiter);
  g_object_unref (self->program);
  g_object_unref (self->watchdog);
  g_object_unref (self->freeing);
  g_string_free (self->output, TRUE);
  g_mutex_clear (&self->mutex);
  g_cond_clear (&self->changed);
  g_free (self);
}

guint16
sf_process_get_port (const SfProcess *self)
{
  return self->port;
}

/* With the mutex locked. */
static gboolean
wait_for (SfProcess *self, const gboolean *condition, gint64 patience)
{
  gint64 deadline = g_get_monotonic_time () + patience;

  while (!*condition && g_cond_wait_until (&self->changed, &self->mutex, deadline))
    continue;
  return *condition;
}

char *
sf_process_wait_for_end (SfProcess *self, gint64 patience)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  if (!wait_for (self, &self->has_ended, patience))
    return NULL;
  wait_for (self, &self->has_all_output, LAST_OUTPUT_WAIT);
  if (g_subprocess_get_if_signaled (self->program))
    return g_strdup_printf (_ ("The simulator has crashed: %s."),
                            g_strsignal (g_subprocess_get_term_sig (self->program)));
  return g_strdup_printf (_ ("The simulator has ended with the exit status %d."),
                          g_subprocess_get_exit_status (self->program));
}

char *
sf_process_dup_output (SfProcess *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  return g_utf8_make_valid (self->output->str, (gssize) self->output->len);
}
