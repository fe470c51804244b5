/* The connection to a simulator's server, which it starts if need be. Any thread may use it. */
#pragma once

#include "lang/lang.h"
#include "steppers/simulator/client/protocol.h"

typedef struct SfServer SfServer;

/* It copies what it needs, and does nothing yet. */
SfServer *sf_server_new (const SfSimulatorModel *model, const char *folder);

/* Ends the requests and the program, without waiting. */
void sf_server_stop (SfServer *self);

/* No call may be under way. */
void sf_server_free (SfServer *self);

/* Starts it, waits for it and asks for its model. Call it once, before any run. Timeouts are in
 * seconds. */
gboolean sf_server_connect (SfServer *self, double timeout, SfServedModel *model, GError **error);

/* The arguments are those of sf_protocol_write_run(), and the errors as for sf_simulator_run(). */
gboolean sf_server_run (SfServer *self, const double *inputs, const double *direction,
                        double timeout, double *result, GError **error);

/* Empty unless it was started here. */
char *sf_server_dup_output (SfServer *self);
