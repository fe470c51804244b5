#include "server.h"

#include <json-glib/json-glib.h>
#include <libsoup/soup.h>
#include <math.h>
#include <stdlib.h>

#define MODEL_NAME "forward"
#define DEFAULT_PORT "4242"
#define BYTES_PER_NUMBER 64   /* A double takes at most 24. The rest allows for indented JSON. */
#define SPARE_BODY_BYTES 4096 /* for the keys, the name and a config */

typedef struct {
  const Simulator *simulator;
  GThreadPool *threads;
} Server;

typedef struct {
  const Simulator *simulator;
  SoupServerMessage *message;
  double *state;
  double *parameters;
  double duration_and_seed[2];
  double *outputs;
} Run;

static void
run_free (Run *run)
{
  g_object_unref (run->message);
  g_free (run->state);
  g_free (run->parameters);
  g_free (run->outputs);
  g_free (run);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Run, run_free)

G_GNUC_PRINTF (3, 4)
static void
reply (SoupServerMessage *message, guint status, const char *format, ...)
{
  va_list arguments;
  char *json;

  va_start (arguments, format);
  json = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  soup_server_message_set_status (message, status, NULL);
  soup_server_message_set_response (message, "application/json", SOUP_MEMORY_TAKE, json,
                                    strlen (json));
}

/* The text must need no escapes in JSON. */
static void
reply_error (SoupServerMessage *message, guint status, const char *type, const char *text)
{
  reply (message, status, "{\"error\": {\"type\": \"%s\", \"message\": \"%s\"}}", type, text);
}

static void
reply_outputs (const Run *run)
{
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < run->simulator->outputs; i++) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];

    if (!isfinite (run->outputs[i])) {
      reply_error (run->message, SOUP_STATUS_INTERNAL_SERVER_ERROR, "RunFailed",
                   "The result is not finite.");
      return;
    }
    g_string_append (list, i > 0 ? ", " : "");
    g_string_append (list, g_ascii_dtostr (digits, sizeof digits, run->outputs[i]));
  }
  reply (run->message, SOUP_STATUS_OK, "{\"output\": [[%s]]}", list->str);
}

/* In the main thread, which alone may use libsoup. */
static void
finish_run (gpointer data)
{
  g_autoptr (Run) run = data;

  reply_outputs (run);
  soup_server_message_unpause (run->message);
}

static void
compute_run (gpointer data, G_GNUC_UNUSED gpointer unused)
{
  Run *run = data;

  run->simulator->evolve (run->state, run->parameters, run->duration_and_seed[0],
                          (uint32_t) run->duration_and_seed[1], run->outputs);
  g_idle_add_once (finish_run, run);
}

/* NULL unless the node is an array of this length. */
static JsonArray *
get_array (JsonNode *node, guint length)
{
  JsonArray *array = node && JSON_NODE_HOLDS_ARRAY (node) ? json_node_get_array (node) : NULL;

  return array && json_array_get_length (array) == length ? array : NULL;
}

static gboolean
read_vector (JsonArray *input, guint index, guint length, double *values)
{
  JsonArray *array = get_array (json_array_get_element (input, index), length);

  for (guint i = 0; array && i < length; i++) {
    JsonNode *node = json_array_get_element (array, i);
    GType type = json_node_get_value_type (node);

    if ((type != G_TYPE_DOUBLE && type != G_TYPE_INT64) || !isfinite (json_node_get_double (node)))
      return FALSE;
    values[i] = json_node_get_double (node);
  }
  return array != NULL;
}

static gboolean
read_run (JsonObject *request, Run *run)
{
  JsonArray *input = get_array (json_object_get_member (request, "input"), 3);
  const double *duration = &run->duration_and_seed[0];
  const double *seed = &run->duration_and_seed[1];

  return input && read_vector (input, 0, run->simulator->states, run->state) &&
         read_vector (input, 1, run->simulator->parameters, run->parameters) &&
         read_vector (input, 2, 2, run->duration_and_seed) && *duration >= 0 && *seed >= 0 &&
         *seed <= UINT32_MAX && *seed == floor (*seed);
}

static void
start_run (const Server *server, SoupServerMessage *message, JsonObject *request)
{
  g_autoptr (Run) run = g_new0 (Run, 1);

  run->simulator = server->simulator;
  run->message = g_object_ref (message);
  run->state = g_new0 (double, server->simulator->states);
  run->parameters = g_new0 (double, server->simulator->parameters);
  run->outputs = g_new0 (double, server->simulator->outputs);
  if (!read_run (request, run)) {
    reply_error (message, SOUP_STATUS_BAD_REQUEST, "InvalidInput",
                 "input must be the state, the parameters and (duration, seed), with the sizes "
                 "of /InputSizes, a duration from 0, and a whole seed from 0 and below 2^32.");
    return;
  }
  soup_server_message_pause (message);
  g_thread_pool_push (server->threads, g_steal_pointer (&run), NULL);
}

/* NULL unless the body is a JSON object. The parser owns the result. */
static JsonObject *
parse_request (JsonParser *parser, SoupServerMessage *message)
{
  SoupMessageBody *body = soup_server_message_get_request_body (message);
  JsonNode *root;

  if (body->length == 0 || !json_parser_load_from_data (parser, body->data, body->length, NULL))
    return NULL;
  root = json_parser_get_root (parser);
  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_get_object (root) : NULL;
}

static gboolean
names_our_model (JsonObject *request)
{
  JsonNode *name = json_object_get_member (request, "name");

  return name && json_node_get_value_type (name) == G_TYPE_STRING &&
         g_str_equal (json_node_get_string (name), MODEL_NAME);
}

static void
on_request (G_GNUC_UNUSED SoupServer *soup, SoupServerMessage *message, const char *path,
            G_GNUC_UNUSED GHashTable *query, gpointer data)
{
  const Server *server = data;
  g_autoptr (JsonParser) parser = json_parser_new ();
  JsonObject *request = parse_request (parser, message);

  if (g_str_equal (path, "/Info"))
    reply (message, SOUP_STATUS_OK, "{\"protocolVersion\": 1.0, \"models\": [\"%s\"]}", MODEL_NAME);
  else if (!request)
    reply_error (message, SOUP_STATUS_BAD_REQUEST, "InvalidInput", "Send a JSON object.");
  else if (!names_our_model (request))
    reply_error (message, SOUP_STATUS_BAD_REQUEST, "ModelNotFound",
                 "The model here is called " MODEL_NAME ".");
  else if (g_str_equal (path, "/InputSizes"))
    reply (message, SOUP_STATUS_OK, "{\"inputSizes\": [%u, %u, 2]}", server->simulator->states,
           server->simulator->parameters);
  else if (g_str_equal (path, "/OutputSizes"))
    reply (message, SOUP_STATUS_OK, "{\"outputSizes\": [%u]}", server->simulator->outputs);
  else if (g_str_equal (path, "/ModelInfo"))
    reply (message, SOUP_STATUS_OK,
           "{\"support\": {\"Evaluate\": true, \"Gradient\": false, "
           "\"ApplyJacobian\": false, \"ApplyHessian\": false}}");
  else if (g_str_equal (path, "/Evaluate"))
    start_run (server, message, request);
  else
    reply_error (message, SOUP_STATUS_BAD_REQUEST, "UnsupportedFeature",
                 "This simulator offers only /Evaluate.");
}

/* A request that is answered here does not reach on_request(), and its body is not kept. */
static void
on_headers (G_GNUC_UNUSED SoupServer *soup, SoupServerMessage *message,
            G_GNUC_UNUSED const char *path, G_GNUC_UNUSED GHashTable *query, gpointer data)
{
  const Simulator *simulator = ((const Server *) data)->simulator;
  SoupMessageHeaders *headers = soup_server_message_get_request_headers (message);
  const char *host = g_uri_get_host (soup_server_message_get_uri (message));
  goffset most_bytes =
      SPARE_BODY_BYTES + (goffset) BYTES_PER_NUMBER * (simulator->states + simulator->parameters);

  /* A browser lets any page send requests to this computer, also under the page's host name. */
  if (soup_message_headers_get_one (headers, "Origin") ||
      !g_strv_contains ((const char *[]){ "127.0.0.1", "localhost", "::1", NULL }, host))
    reply_error (message, SOUP_STATUS_FORBIDDEN, "InvalidInput",
                 "Requests from web pages, or for other hosts, are refused.");
  else if (soup_message_headers_get_encoding (headers) == SOUP_ENCODING_CHUNKED)
    reply_error (message, SOUP_STATUS_LENGTH_REQUIRED, "InvalidInput",
                 "The request needs a Content-Length.");
  else if (soup_message_headers_get_content_length (headers) > most_bytes)
    reply_error (message, SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE, "InvalidInput",
                 "The request is too long for this model.");
  else
    return;
  soup_message_body_set_accumulate (soup_server_message_get_request_body (message), FALSE);
}

int
serve (const Simulator *simulator)
{
  const char *port_text = g_getenv ("PORT") ? g_getenv ("PORT") : DEFAULT_PORT;
  g_autoptr (SoupServer) soup = soup_server_new (NULL, NULL);
  g_autoptr (GError) error = NULL;
  Server server = { .simulator = simulator };
  guint64 port;

  if (!g_ascii_string_to_unsigned (port_text, 10, 1, G_MAXUINT16, &port, &error) ||
      !soup_server_listen_local (soup, (guint) port, SOUP_SERVER_LISTEN_IPV4_ONLY, &error)) {
    g_printerr ("Cannot listen on port %s: %s. Set PORT to a free port.\n", port_text,
                error->message);
    return EXIT_FAILURE;
  }
  server.threads = g_thread_pool_new (compute_run, NULL, (int) g_get_num_processors (), TRUE, NULL);
  soup_server_add_early_handler (soup, NULL, on_headers, &server, NULL);
  soup_server_add_handler (soup, NULL, on_request, &server, NULL);
  g_print ("Serving \"%s\" at http://127.0.0.1:%s\n", MODEL_NAME, port_text);
  for (;;)
    g_main_context_iteration (NULL, TRUE);
}
