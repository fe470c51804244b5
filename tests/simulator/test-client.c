/* The client of a simulator, against a server with one fault at a time. */
#include "command.h"
#include "steppers/simulator/client/simulator.h"

#define OPERATORS "[model]\npar k=1\n[lifting]\ncoord z=1\nx = z\ny = 0\n[restriction]\nr = x\n"

typedef struct {
  SfDocument *document;
  SfSimulator *simulator;
  SfSimulatorCaller caller;
} Client;

static Client
open_client (const char *lines)
{
  g_autofree char *text = g_strconcat ("[simulator]\nstate = x, y\n", lines, "\n" OPERATORS, NULL);
  SfDocument *document = test_document (text, "");

  return (Client){ .document = document,
                   .simulator =
                       sf_simulator_new (document->model->simulator, SOURCES "/tests/simulator"),
                   .caller = { .model = document->model } };
}

static void
client_clear (Client *self)
{
  sf_simulator_unref (self->simulator);
  sf_document_unref (self->document);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Client, client_clear)

static gboolean
run (const Client *self, double x, double duration, double *result, GError **error)
{
  return sf_simulator_run (
      self->simulator, &self->caller,
      &(SfSimulatorRun){ .state = (double[]){ x, 2 }, .duration = duration, .result = result }, 1,
      error);
}

static void
test_exact_numbers (void)
{
  enum {
    COUNT = 300
  };
  g_auto (Client) client = open_client ("start = python3 faulty.py none");
  g_autoptr (GRand) random = g_rand_new_with_seed (17);
  double states[COUNT][2] = { { -0.0, 5e-324 },
                              { DBL_MAX, -DBL_MIN },
                              { 1e22, 9007199254740993.0 },
                              { 0.1, 1e15 } },
         results[COUNT][2];
  SfSimulatorRun runs[COUNT];

  for (int i = 0; i < COUNT; i++) {
    for (int k = 0; k < 2 && i >= 4; k++)
      states[i][k] = ldexp (g_rand_double_range (random, -1, 1),
                            g_rand_int_range (random, -1000, 1000) / (1 + i % 50));
    runs[i] = (SfSimulatorRun){ .state = states[i], .result = results[i] };
  }
  for (int pass = 0; pass < 2; pass++) {
    g_assert_true (sf_simulator_run (client.simulator, &client.caller, runs, COUNT, NULL));
    for (int i = 0; i < 2 * COUNT; i++) {
      double sent = states[i / 2][i % 2], back = results[i / 2][i % 2];

      g_assert_true (back == sent && !signbit (back) == !signbit (sent));
    }
    g_assert_cmpuint (sf_simulator_get_status (client.simulator).runs, ==, COUNT);
  }

  g_auto (Client) other = open_client ("start = python3 faulty.py numbers");

  g_assert_true (run (&other, 0, 2, results[0], NULL));
  g_assert_cmpfloat (results[0][0], ==, 123456789012345678901234567890.0);
  g_assert_cmpfloat (results[0][1], ==, 100);
}

static void
test_faults_of_a_run (void)
{
  static const struct {
    const char *lines;
    SfErrorCode code;
    const char *message;
  } cases[] = {
    { "nan", SF_ERROR_UNDEFINED, "NaN or infinity as entry 1" },
    { "infinity", SF_ERROR_UNDEFINED, "NaN or infinity as entry 2" },
    { "raises", SF_ERROR_UNDEFINED, "\nValueError: too long[2J\n" },
    { "trouble", SF_ERROR_UNDEFINED, "duration 3.\nIts last output was:\nmy last words" },
    { "size", SF_ERROR_SIMULATOR, "result is 1, and should be 2" },
    { "broken", SF_ERROR_SIMULATOR,
      "not the JSON of UM-Bridge. It ends:\n{\"output\": [[1.0, 2\n" },
    { "shape", SF_ERROR_SIMULATOR, "lacks a proper “output”" },
    { "deep", SF_ERROR_SIMULATOR, "not the JSON" },
    { "endless", SF_ERROR_SIMULATOR, "does not end" },
    { "redirect", SF_ERROR_SIMULATOR, "is not followed" },
    { "crash", SF_ERROR_SIMULATOR,
      "has crashed: Killed.\nThat run was from the state (5, 2), for the duration 3.\nIts last "
      "output was:\nmy last words" },
    { "hang", SF_ERROR_SIMULATOR,
      "raise “timeout” in [simulator].\nThat run was from the state (5, 2), for the duration "
      "3.\nIts last output was:\nmy last words" },
    { "drip", SF_ERROR_SIMULATOR, "has not answered within" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *lines = g_strconcat ("start = python3 faulty.py ", cases[i].lines, NULL);
    g_auto (Client) client = open_client (lines);
    g_autoptr (GError) error = NULL;
    double result[2];

    g_test_message ("%s", lines);
    g_assert_true (run (&client, 1, 1, result, NULL));
    if (g_str_equal (cases[i].lines, "hang") || g_str_equal (cases[i].lines, "drip"))
      client.document->model->simulator->timeout = 0.3;
    g_assert_false (run (&client, 5, 3, result, &error));
    g_assert_error (error, SF_ERROR, (int) cases[i].code);
    assert_contains (error->message, cases[i].message);

    /* What it has made stays, and only a fault of the whole ends it. */
    g_assert_true (run (&client, 1, 1, result, NULL));
    g_assert_cmpint (run (&client, 7, 1, result, NULL), ==, cases[i].code == SF_ERROR_UNDEFINED);
  }
}

static void
test_faults_of_the_start (void)
{
  static const char *const cases[][2] = {
    { "start = ./no-such-program", "could not be started" },
    { "start = python3 faulty.py exit", "exit status 1.\nIts last output was:\nmy last words" },
    { "start = python3 faulty.py mute\ntimeout = 0.3", "has not begun to listen" },
    { "start = python3 faulty.py none\nname = backward", "one of its models: forward" },
    { "start = python3 faulty.py none\noutputs = x, a, b", "result is 2, and should be 3" },
    { "start = python3 faulty.py words 'a b' $HOME * ; > c",
      "['a b', '$HOME', '*', ';', '>', 'c']" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Client) client = open_client (cases[i][0]);
    g_autoptr (GError) error = NULL;

    g_assert_false (run (&client, 1, 1, (double[3]){ 0 }, &error));
    g_assert_error (error, SF_ERROR, SF_ERROR_SIMULATOR);
    assert_contains (error->message, cases[i][1]);
  }
}

/* A socket of our own on loopback. Until it listens, calls at it are refused. */
static GSocket *
reserve_port (guint16 *port)
{
  GSocket *socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, NULL);
  g_autoptr (GSocketAddress) any = g_inet_socket_address_new_from_string ("127.0.0.1", 0);

  g_assert_true (g_socket_bind (socket, any, FALSE, NULL));

  g_autoptr (GSocketAddress) bound = g_socket_get_local_address (socket, NULL);

  *port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound));
  return socket;
}

static void
test_absent (void)
{
  guint16 port;
  g_autoptr (GSocket) socket G_GNUC_UNUSED = reserve_port (&port);
  g_autofree char *line = g_strdup_printf ("url = http://127.0.0.1:%u", port);
  g_auto (Client) client = open_client (line);
  g_autoptr (GError) error = NULL;

  g_assert_false (run (&client, 1, 1, (double[2]){ 0 }, &error));
  assert_contains (error->message, line + strlen ("url = "));
  assert_contains (error->message, "refused");
}

static void
test_requests_in_flight (void)
{
  g_auto (Client) client = open_client ("start = python3 faulty.py slow");
  double results[15][2];
  SfSimulatorRun runs[15];

  client.caller.in_flight = 5;
  for (guint i = 0; i < G_N_ELEMENTS (runs); i++)
    runs[i] = (SfSimulatorRun){
      .state = (const double *) results[i], .duration = 2, .seed = i, .result = results[i]
    };
  memset (results, 0, sizeof results);
  g_assert_true (
      sf_simulator_run (client.simulator, &client.caller, runs, G_N_ELEMENTS (runs), NULL));
  g_assert_cmpfloat (results[14][0], ==, 5);
}

static void
cancel_once_sent (guint count, gpointer data)
{
  const Client *client = data;

  if (sf_simulator_get_status (client->simulator).in_flight > 0)
    g_cancellable_cancel (client->caller.cancellable);
}

static void
test_cancel_and_retry (void)
{
  g_auto (Client) client = open_client ("start = python3 faulty.py hang");
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GError) error = NULL;
  double result[2];

  g_assert_true (run (&client, 1, 1, result, NULL));
  client.caller = (SfSimulatorCaller){ .model = client.document->model,
                                       .on_runs = cancel_once_sent,
                                       .data = &client,
                                       .cancellable = cancellable };
  g_assert_false (run (&client, 1, 2, result, &error));
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  sf_simulator_stop (client.simulator);

  g_autoptr (SfSimulator) stopped = client.simulator;

  client.simulator = sf_simulator_new_retry (stopped);
  client.caller = (SfSimulatorCaller){ .model = client.document->model };
  g_assert_true (run (&client, 1, 1, result, NULL));
  g_assert_true (run (&client, 3, 1, result, NULL));
  g_assert_cmpuint (sf_simulator_get_status (client.simulator).runs, ==, 2);
}

static void
test_consent (void)
{
  guint16 port;
  g_autoptr (GSocket) socket = reserve_port (&port);
  g_autofree char *remote =
      g_strdup_printf ("[simulator]\nurl = http://127.0.0.1:%u\nstate = x, y\n" OPERATORS, port);

  g_assert_true (g_socket_listen (socket, NULL));
  write_scratch ("remote.slowflow", remote);
  write_scratch ("local.slowflow", "[simulator]\nstart = touch started\nstate = x, y\n" OPERATORS);
  assert_succeeds (
      "for name in local remote; do slowflow-cli check $name.slowflow && slowflow-cli show "
      "$name.slowflow && "
      "! slowflow-cli propose $name.slowflow && ! slowflow-cli figure $name.slowflow -o a.png && "
      "slowflow-cli flow $name.slowflow 2>&1 | grep -q -e --allow-simulator || exit 1; done; ! "
      "test -e started");
  g_assert_cmpint (g_socket_condition_check (socket, G_IO_IN), ==, 0);
  assert_succeeds ("mkdir -p elsewhere && cd elsewhere && ! slowflow-cli flow ../local.slowflow "
                   "--allow-simulator && test -e ../started");

  /* It holds for that command alone, and not for one that a pin or a later text names. */
  g_auto (Client) allowed = open_client ("start = python3 faulty.py none"),
                  other = open_client ("start = python3 faulty.py nan");
  g_autoptr (SfCache) cache = sf_simulator_new_cache (allowed.simulator);
  g_autoptr (GError) error = NULL;

  g_assert_true (sf_simulator_find (cache, allowed.document->model, NULL) == allowed.simulator);
  g_assert_null (sf_simulator_find (cache, other.document->model, &error));
  g_assert_error (error, SF_ERROR, SF_ERROR_CONSENT);
}

/* The simulator and its child both ignore the polite signal. */
static void
test_ends_with_us (void)
{
  write_scratch ("hang.slowflow",
                 "[simulator]\nstart = python3 '" SOURCES
                 "/tests/simulator/faulty.py' hang pids\nstate = x, y\n" OPERATORS);
  assert_succeeds ("lives () { for pid in $(cat pids); do grep -qs 'State:.[^Z]' /proc/$pid/status "
                   "&& return; done; false; }; "
                   "slowflow-cli flow hang.slowflow --tskip 5 --allow-simulator >/dev/null 2>&1 & "
                   "for i in $(seq 600); do test -s pids && break; sleep 0.1; done; lives && kill "
                   "-9 $! || exit 1; "
                   "for i in $(seq 600); do lives || exit 0; sleep 0.1; done; exit 1");
}

static void
test_rows_stay (void)
{
  write_scratch ("crash.slowflow", "[simulator]\nstart = python3 '" SOURCES
                                   "/tests/simulator/faulty.py' crash\nstate = x, y\n" OPERATORS);

  g_auto (Command) command = run_command ("slowflow-cli map crash.slowflow --time 2 --rows 4 "
                                          "--delta 0.1 --threads 1 --allow-simulator");

  g_assert_cmpint (command.status, ==, 1);
  assert_contains (command.out, "\n0.5,1");
  assert_contains (command.err, "my last words");
}

static void
test_every_run_fails (void)
{
  const char *text =
      "[simulator]\nstart = python3 faulty.py raises always\nstate = x, y\n" OPERATORS;
  g_autoptr (SfResult) result = test_draw ("map", text, "time=4 rows=2");

  g_assert_error (result->error, SF_ERROR, SF_ERROR_SIMULATOR);
  assert_contains (result->error->message, "ValueError");
}

static void
test_some_runs_fail (void)
{
  const char *text = "[simulator]\nstart = python3 faulty.py raises\nstate = x, y\n" OPERATORS;
  g_autoptr (SfResult) result = test_draw ("map", text, "time=2 rows=4 delta=0.1");

  g_assert_cmpuint (result->warnings->len, >, 0);
  g_assert_cmpstr (g_array_index (result->warnings, SfWarning, 0).concern.headline, ==,
                   "A run has no result");
}

static void
test_mistakes (void)
{
  static const struct {
    const char *text;
    int line;
    const char *message;
  } cases[] = {
    { "state = x, y\n" OPERATORS, 1, "either the address" },
    { "url = http://127.0.0.1\nstart = a\nstate = x, y\n" OPERATORS, 1, "either the address" },
    { "start = a\n" OPERATORS, 1, "names of its state" },
    { "url = file:///a\n", 2, "http://HOST:PORT" },
    { "start = a 'b\n", 2, "quotation marks" },
    { "start = a\u200b b\n", 2, "U+200B" },
    { "stat = x\n", 2, "Did you mean" },
    { "state = x, 2y\n", 2, "neither a name" },
    { "state = u[1..3], U2\n", 2, "stands twice" },
    { "start = a\nstate = x\n[model]\npar k=1\nx' = -k*x\n", 6, "no equations" },
    { "start = a\nstate = x\n[lifting]\ncoord z=1\nx ~ gauss(z, 1)\n", 6, "is not random" },
    { "start = a\nstate = x, y\noutputs = m\n" OPERATORS, 12, "does not return “x”" },
    { "start = a\nstate = x, k\n" OPERATORS, 3, "“k”" },
    { "start = a\nstate = x\n", 1, "needs a lifting" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *text = g_strconcat ("[simulator]\n", cases[i].text, NULL);
    g_autoptr (GError) error = NULL;

    g_assert_null (sf_document_new (text, NULL, &error));
    assert_contains (error->message, cases[i].message);
    g_assert_cmpint (sf_error_get_span (error).line, ==, cases[i].line);
  }

  g_autoptr (SfDocument) document = test_document (
      "[simulator]\nstart = a\nstate = u[1..40]\noutputs = total, u[2..3]\nrandom = "
      "yes\n[lifting]\ncoord z=1\nu[1..40] = z*[j]\n[restriction]\nr = expect(total + u[3])\n",
      "");
  const SfSimulatorModel *simulator = document->model->simulator;

  g_assert_true (simulator->n_inputs == 40 && simulator->n_outputs == 3 &&
                 document->model->is_random);
  g_assert_true (simulator->places[0] == 40 && simulator->places[1] == 1 &&
                 simulator->places[2] == 2);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/client/numbers-cross-exactly-and-once", test_exact_numbers);
  g_test_add_func ("/client/a-fault-of-a-run-is-told-with-its-last-words", test_faults_of_a_run);
  g_test_add_func ("/client/a-fault-of-the-start-is-told", test_faults_of_the_start);
  g_test_add_func ("/client/an-absent-server-is-told", test_absent);
  g_test_add_func ("/client/so-many-requests-are-in-flight", test_requests_in_flight);
  g_test_add_func ("/client/a-hang-can-be-cancelled-and-retried", test_cancel_and_retry);
  g_test_add_func ("/client/nothing-runs-without-consent", test_consent);
  g_test_add_func ("/client/what-we-started-ends-with-us", test_ends_with_us);
  g_test_add_func ("/client/the-rows-before-a-crash-stay", test_rows_stay);
  g_test_add_func ("/client/an-error-in-every-run-is-the-cause", test_every_run_fails);
  g_test_add_func ("/client/a-failed-run-is-not-blamed-on-a-formula", test_some_runs_fail);
  g_test_add_func ("/client/mistakes-in-the-section-are-told", test_mistakes);
  return g_test_run ();
}
