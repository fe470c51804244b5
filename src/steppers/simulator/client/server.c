#include "steppers/simulator/client/server.h"

#include "base/number.h"
#include "steppers/simulator/client/http.h"
#include "steppers/simulator/client/process.h"

/* A reply may have so many bytes, and so many more for each number: room for a traceback, and for
 * any layout. */
#define REPLY_BYTES (1 << 20)
#define BYTES_PER_NUMBER 100

/* In microseconds: between two calls at a program that is starting, and for one whose connection
 * has broken to be seen to end. */
#define START_POLL 10000
#define CRASH_WAIT 500000

/* So many numbers of a state are named in a message. */
#define MOST_NAMED 4

struct SfServer {
  char *url;
  char *command;
  char *folder;
  char *name;
  GCancellable *stopping;
  SfHttp *http;
  SfServedModel model;

  GMutex mutex;
  SfProcess *process; /* set once, under the mutex */
};

SfServer *
sf_server_new (const SfSimulatorModel *model, const char *folder)
{
  SfServer *self = g_new (SfServer, 1);

  *self = (SfServer){ .url = g_strdup (model->url),
                      .command = g_strdup (model->command),
                      .folder = g_strdup (folder),
                      .name = g_strdup (model->name),
                      .stopping = g_cancellable_new () };
  g_mutex_init (&self->mutex);
  return self;
}

void
sf_server_stop (SfServer *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  g_cancellable_cancel (self->stopping);
  if (self->process)
    sf_process_stop (self->process);
}

void
sf_server_free (SfServer *self)
{
  g_clear_pointer (&self->http, sf_http_free);
  g_clear_pointer (&self->process, sf_process_free);
  g_object_unref (self->stopping);
  g_mutex_clear (&self->mutex);
  g_free (self->url);
  g_free (self->command);
  g_free (self->folder);
  g_free (self->name);
  g_free (self);
}

char *
sf_server_dup_output (SfServer *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);

  return self->process ? sf_process_dup_output (self->process) : g_strdup ("");
}

static void
append (GError *error, const char *separator, const char *more)
{
  g_autofree char *before = error->message;

  error->message = g_strconcat (before, separator, more, NULL);
}

static void
append_output (SfServer *self, GError *error)
{
  g_autofree char *output = sf_server_dup_output (self), *words = sf_protocol_quote (output);
  g_autofree char *text = g_strdup_printf (_ ("Its last output was:\n%s"), words);
  const char *last_line = strrchr (words, '\n');

  /* An error that it has reported may be its last words already. */
  if (!strstr (error->message, last_line ? last_line + 1 : words))
    append (error, "\n", text);
}

static void
explain (SfServer *self, const GError *cause, double timeout, GError **error)
{
  gboolean is_late = g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_TIMED_OUT);
  gboolean is_endless = g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_MESSAGE_TOO_LARGE);
  gboolean is_stopped = g_cancellable_is_cancelled (self->stopping);
  g_autofree char *end =
      self->process && !is_stopped
          ? sf_process_wait_for_end (self->process, is_late || is_endless ? 0 : CRASH_WAIT)
          : NULL;

  if (is_stopped)
    sf_fail (error, SF_ERROR_SIMULATOR, _ ("The simulator has been stopped."));
  else if (end)
    sf_fail (error, SF_ERROR_SIMULATOR, "%s", end);
  else if (is_late)
    sf_fail (error, SF_ERROR_SIMULATOR,
             _ ("The simulator has not answered within %g s. If it does not hang but is that slow, "
                "raise “timeout” in [simulator]."),
             timeout);
  else if (is_endless)
    sf_fail (error, SF_ERROR_SIMULATOR,
             _ ("The simulator’s reply does not end, or is far longer than its result can be."));
  else
    sf_fail (error, SF_ERROR_SIMULATOR,
             _ ("The simulator at %s cannot be reached. See that its server is running. The cause "
                "is: %s"),
             self->url, cause->message);
}

static JsonObject *
ask (SfServer *self, const char *path, const char *body, double timeout, GError **error)
{
  SfHttpRequest request = { path, body,
                            REPLY_BYTES + BYTES_PER_NUMBER *
                                              (gsize) MIN (self->model.n_outputs, SF_MAX_STATES),
                            timeout };
  g_autoptr (GError) cause = NULL;
  guint status;
  g_autofree char *text = sf_http_send (self->http, &request, &status, self->stopping, &cause);

  if (text)
    return sf_protocol_parse (text, status, error);
  explain (self, cause, timeout, error);
  return NULL;
}

static gboolean
launch (SfServer *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->mutex);
  g_autoptr (GError) cause = NULL;

  if (g_cancellable_is_cancelled (self->stopping))
    return sf_fail (error, SF_ERROR_SIMULATOR, _ ("The simulator has been stopped."));
  self->process = sf_process_start (self->command, self->folder, &cause);
  if (!self->process)
    return sf_fail (error, SF_ERROR_SIMULATOR, _ ("The command “%s” could not be started. %s"),
                    self->command, cause->message);
  self->url = g_strdup_printf ("http://127.0.0.1:%u", sf_process_get_port (self->process));
  return TRUE;
}

static gboolean
is_listening (SfServer *self)
{
  g_autoptr (GSocketClient) client =
      g_object_new (G_TYPE_SOCKET_CLIENT, "enable-proxy", FALSE, NULL);
  g_autoptr (GSocketConnection) connection = g_socket_client_connect_to_host (
      client, "127.0.0.1", sf_process_get_port (self->process), self->stopping, NULL);

  return connection != NULL;
}

static gboolean
wait_until_listening (SfServer *self, double timeout, GError **error)
{
  gint64 deadline = g_get_monotonic_time () + (gint64) (timeout * G_USEC_PER_SEC);

  while (!is_listening (self) && !g_cancellable_is_cancelled (self->stopping)) {
    g_autofree char *end = sf_process_wait_for_end (self->process, START_POLL);

    if (end)
      return sf_fail (error, SF_ERROR_SIMULATOR, "%s", end);
    if (g_get_monotonic_time () > deadline)
      return sf_fail (error, SF_ERROR_SIMULATOR,
                      _ ("The simulator has not begun to listen within %g s. It must serve on "
                         "127.0.0.1, at the port in its variable PORT."),
                      timeout);
  }
  return TRUE;
}

static gboolean
ask_for_model (SfServer *self, double timeout, GError **error)
{
  static const struct {
    const char *path;
    gboolean (*read) (JsonObject *reply, SfServedModel *model, GError **error);
  } questions[] = { { "/InputSizes", sf_protocol_read_input_sizes },
                    { "/OutputSizes", sf_protocol_read_output_sizes },
                    { "/ModelInfo", sf_protocol_read_support } };
  g_autofree char *query = sf_protocol_write_query (self->name);

  self->http = sf_http_new (self->url);

  g_autoptr (JsonObject) info = ask (self, "/Info", NULL, timeout, error);

  if (!info || !sf_protocol_read_info (info, self->name, error))
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (questions); i++) {
    g_autoptr (JsonObject) reply = ask (self, questions[i].path, query, timeout, error);

    if (!reply || !questions[i].read (reply, &self->model, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
sf_server_connect (SfServer *self, double timeout, SfServedModel *model, GError **error)
{
  g_autoptr (GError) failure = NULL;
  gboolean is_there =
      !self->command || (launch (self, &failure) && wait_until_listening (self, timeout, &failure));

  if (is_there && ask_for_model (self, timeout, &failure)) {
    *model = self->model;
    return TRUE;
  }
  append_output (self, failure);
  return sf_fail (error, SF_ERROR_SIMULATOR, "%s", failure->message);
}

static void
append_run (const SfServer *self, const double *inputs, GError *error)
{
  g_autoptr (GString) state = g_string_new (NULL);

  for (guint i = 0; i < MIN (self->model.n_states, MOST_NAMED); i++)
    g_string_append_printf (state, i ? ", %.4g" : "%.4g", inputs[i]);
  g_string_append (state, self->model.n_states > MOST_NAMED ? ", …" : "");

  g_autofree char *text =
      g_strdup_printf (_ ("That run was from the state (%s), for the duration %.4g."), state->str,
                       inputs[self->model.n_states + self->model.n_parameters]);

  append (error, "\n", text);
}

gboolean
sf_server_run (SfServer *self, const double *inputs, const double *direction, double timeout,
               double *result, GError **error)
{
  g_autofree char *body = sf_protocol_write_run (self->name, &self->model, inputs, direction);
  g_autoptr (GError) failure = NULL;
  g_autoptr (JsonObject) reply =
      ask (self, direction ? "/ApplyJacobian" : "/Evaluate", body, timeout, &failure);

  if (reply &&
      sf_protocol_read_output (reply, direction != NULL, self->model.n_outputs, result, &failure))
    return TRUE;
  append_run (self, inputs, failure);
  append_output (self, failure);
  return sf_fail_with (error, failure);
}
