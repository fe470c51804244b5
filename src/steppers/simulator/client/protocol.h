/* The messages of the UM-Bridge protocol 1.0. Numbers cross exactly, both ways. */
#pragma once

#include "base/base.h"

#include <json-glib/json-glib.h>

/* What a server says of one of its models. */
typedef struct {
  guint n_states;
  guint n_parameters;
  guint n_outputs;
  gboolean has_derivatives;
} SfServedModel;

/* The body of /InputSizes, /OutputSizes and /ModelInfo. */
char *sf_protocol_write_query (const char *name);

/* That of /Evaluate or, with a direction, of /ApplyJacobian. `inputs` are the state, the
 * parameters, the duration and the seed. */
char *sf_protocol_write_run (const char *name, const SfServedModel *model, const double *inputs,
                             const double *direction);

/* The object of a reply. The error is SF_ERROR_UNDEFINED if the server reports one of its own, and
 * SF_ERROR_SIMULATOR if the reply makes no sense, as in all that follow. */
JsonObject *sf_protocol_parse (const char *text, guint status, GError **error);

gboolean sf_protocol_read_info (JsonObject *reply, const char *name, GError **error);
gboolean sf_protocol_read_input_sizes (JsonObject *reply, SfServedModel *model, GError **error);
gboolean sf_protocol_read_output_sizes (JsonObject *reply, SfServedModel *model, GError **error);
gboolean sf_protocol_read_support (JsonObject *reply, SfServedModel *model, GError **error);

/* Takes `count` numbers. One that is not finite is SF_ERROR_UNDEFINED. */
gboolean sf_protocol_read_output (JsonObject *reply, gboolean is_derivative, guint count,
                                  double *values, GError **error);

/* Text of a simulator as it may stand in a message: its last lines, without control characters. */
char *sf_protocol_quote (const char *text);
