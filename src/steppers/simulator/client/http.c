#include "steppers/simulator/client/http.h"

#include <libsoup/soup.h>

struct SfHttp {
  char *url;
  GAsyncQueue *idle;     /* sessions, each of which keeps one connection */
  GMainContext *context; /* of the thread that ends requests whose time is up */
  GThread *clock;
  int is_closing; /* atomic */
};

static gpointer
run_clock (gpointer data)
{
  SfHttp *self = data;

  while (!g_atomic_int_get (&self->is_closing))
    g_main_context_iteration (self->context, TRUE);
  return NULL;
}

SfHttp *
sf_http_new (const char *url)
{
  SfHttp *self = g_new (SfHttp, 1);

  *self = (SfHttp){ .url = g_strndup (url, strlen (url) - (g_str_has_suffix (url, "/") ? 1 : 0)),
                    .idle = g_async_queue_new_full (g_object_unref),
                    .context = g_main_context_new () };
  self->clock = g_thread_new ("sf-timeouts", run_clock, self);
  return self;
}

void
sf_http_free (SfHttp *self)
{
  g_atomic_int_set (&self->is_closing, TRUE);
  g_main_context_wakeup (self->context);
  g_thread_join (self->clock);
  g_async_queue_unref (self->idle);
  g_main_context_unref (self->context);
  g_free (self->url);
  g_free (self);
}

static SoupSession *
take_session (SfHttp *self)
{
  SoupSession *session = g_async_queue_try_pop (self->idle);

  if (session)
    return session;

  g_autoptr (GProxyResolver) direct = g_simple_proxy_resolver_new (NULL, NULL);

  session = soup_session_new_with_options ("proxy-resolver", direct, "timeout", 0, "idle-timeout",
                                           0, NULL);

  /* A compressed reply could be endless in few bytes. */
  soup_session_remove_feature_by_type (session, SOUP_TYPE_CONTENT_DECODER);
  return session;
}

static char *
read_reply (GInputStream *stream, gsize most_bytes, GCancellable *cancellable, GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);
  char bytes[8192];

  for (gssize count;
       (count = g_input_stream_read (stream, bytes, sizeof bytes, cancellable, error)) != 0;) {
    if (count < 0)
      return NULL;
    if (g_string_append_len (text, bytes, count)->len > most_bytes) {
      g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_MESSAGE_TOO_LARGE, "");
      return NULL;
    }
  }
  return g_utf8_make_valid (text->str, (gssize) text->len);
}

/* It cancels `cancellable` after a failure, so that closing the stream does not read on. */
static char *
exchange (SoupSession *session, SoupMessage *message, gsize most_bytes, GCancellable *cancellable,
          GError **error)
{
  g_autoptr (GInputStream) stream = soup_session_send (session, message, cancellable, error);
  char *text = stream ? read_reply (stream, most_bytes, cancellable, error) : NULL;

  if (!text)
    g_cancellable_cancel (cancellable);
  if (stream)
    g_input_stream_close (stream, cancellable, NULL);
  return text;
}

static gboolean
on_time_up (gpointer cancellable)
{
  g_cancellable_cancel (cancellable);
  return G_SOURCE_REMOVE;
}

static void
pass_on_cancel (GCancellable *cancellable, gpointer other)
{
  g_cancellable_cancel (other);
}

char *
sf_http_send (SfHttp *self, const SfHttpRequest *request, guint *status, GCancellable *cancellable,
              GError **error)
{
  g_autofree char *url = g_strconcat (self->url, request->path, NULL);
  g_autoptr (SoupMessage) message = soup_message_new (request->body ? "POST" : "GET", url);

  if (!message) {
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT,
                 _ ("“%s” should have the form %s."), self->url, "http://HOST:PORT");
    return NULL;
  }

  g_autoptr (SoupSession) session = take_session (self);
  g_autoptr (GBytes) body =
      request->body ? g_bytes_new (request->body, strlen (request->body)) : NULL;
  g_autoptr (GCancellable) own = g_cancellable_new ();
  g_autoptr (GSource) timer =
      g_timeout_source_new ((guint) fmin (ceil (1000 * request->timeout), G_MAXINT));
  gulong handler = g_cancellable_connect (cancellable, G_CALLBACK (pass_on_cancel), own, NULL);
  g_autoptr (GError) failure = NULL;

  /* A run may be asked for again, if the server has closed a connection that was kept. */
  soup_message_add_flags (message, SOUP_MESSAGE_NO_REDIRECT | SOUP_MESSAGE_IDEMPOTENT);
  if (body)
    soup_message_set_request_body_from_bytes (message, "application/json", body);
  g_source_set_callback (timer, on_time_up, g_object_ref (own), g_object_unref);
  g_source_attach (timer, self->context);

  char *text = exchange (session, message, request->most_bytes, own, &failure);

  g_source_destroy (timer);
  g_cancellable_disconnect (cancellable, handler);
  *status = soup_message_get_status (message);
  if (text)
    g_async_queue_push (self->idle, g_steal_pointer (&session));
  else if (sf_error_is_cancelled (failure) && !g_cancellable_is_cancelled (cancellable))
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_TIMED_OUT, "");
  else
    g_propagate_error (error, g_steal_pointer (&failure));
  return text;
}
