/* Requests with JSON to one server, from any number of threads. No proxy is used, and no redirect
 * followed, so that only the address which the user has seen is contacted. */
#pragma once

#include "base/base.h"

typedef struct SfHttp SfHttp;

SfHttp *sf_http_new (const char *url);
void sf_http_free (SfHttp *self);

typedef struct {
  const char *path; /* such as /Info */
  const char *body; /* NULL for a GET */
  gsize most_bytes; /* of the reply */
  double timeout;   /* in seconds, for all of it */
} SfHttpRequest;

/* The text of the reply, whatever its `status`. Errors are those of GIO: G_IO_ERROR_TIMED_OUT and
 * G_IO_ERROR_MESSAGE_TOO_LARGE among them. */
char *sf_http_send (SfHttp *self, const SfHttpRequest *request, guint *status,
                    GCancellable *cancellable, GError **error);
