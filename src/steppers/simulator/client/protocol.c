#include "steppers/simulator/client/protocol.h"

#include "base/number.h"

#define PROTOCOL_VERSION 1.0

/* The parser recurses, and a proper reply is three deep. */
#define DEEPEST 32

/* Of a simulator's own words in a message: enough for the end of a traceback. */
#define QUOTED_LINES 8
#define QUOTED_CHARACTERS 800

/* Outside strings: the words that Python and others write for what JSON lacks, and whole numbers
 * that the parser would not keep exactly. */
#define SPECIAL_NUMBERS                                                                            \
  "\"(?:[^\"\\\\]++|\\\\.)*+\"(*SKIP)(*FAIL)|(-?(?i:nan|infinity|inf))\\b|(?<![\\w.+-])(-0|-?\\d{" \
  "16,})(?![\\w.])"

/* With a point, so that Python takes it as a float. */
static void
append_numbers (GString *text, const double *values, guint count)
{
  g_string_append_c (text, '[');
  for (guint i = 0; i < count; i++) {
    SfNumberText number = sf_number_exact (fabs (values[i]));

    g_string_append_printf (text, "%s%s%s%s", i ? "," : "", signbit (values[i]) ? "-" : "",
                            number.text, strpbrk (number.text, ".e") ? "" : ".0");
  }
  g_string_append_c (text, ']');
}

static GString *
begin_request (const char *name)
{
  g_autoptr (JsonNode) node = json_node_init_string (json_node_alloc (), name);
  g_autofree char *quoted = json_to_string (node, FALSE);
  GString *text = g_string_new (NULL);

  g_string_printf (text, "{\"name\":%s,\"config\":{}", quoted);
  return text;
}

char *
sf_protocol_write_query (const char *name)
{
  return g_string_free (g_string_append_c (begin_request (name), '}'), FALSE);
}

char *
sf_protocol_write_run (const char *name, const SfServedModel *model, const double *inputs,
                       const double *direction)
{
  GString *text = begin_request (name);

  append_numbers (g_string_append (text, ",\"input\":["), inputs, model->n_states);
  append_numbers (g_string_append_c (text, ','), inputs + model->n_states, model->n_parameters);
  append_numbers (g_string_append_c (text, ','), inputs + model->n_states + model->n_parameters, 2);
  g_string_append_c (text, ']');
  if (direction)
    append_numbers (g_string_append (text, ",\"outWrt\":0,\"inWrt\":0,\"vec\":"), direction,
                    model->n_states);
  return g_string_free (g_string_append_c (text, '}'), FALSE);
}

char *
sf_protocol_quote (const char *text)
{
  g_autofree char *whole = g_strchomp (g_strdup (text));
  const char *start = whole + strlen (whole);
  GString *quoted = g_string_new (NULL);

  for (int lines = 0, characters = 0; start > whole && characters < QUOTED_CHARACTERS;
       characters++) {
    if (start[-1] == '\n' && ++lines == QUOTED_LINES)
      break;
    start = g_utf8_prev_char (start);
  }
  for (const char *p = start; *p; p = g_utf8_next_char (p))
    if (*p == '\n' || g_unichar_isprint (g_utf8_get_char (p)))
      g_string_append_unichar (quoted, g_utf8_get_char (p));
  return g_string_free (quoted, FALSE);
}

static gboolean
mend_number (const GMatchInfo *match, GString *out, gpointer data)
{
  g_autofree char *whole = g_match_info_fetch (match, 2);

  if (whole && *whole)
    g_string_append_printf (out, "%s.0", whole);
  else
    g_string_append (out, "null");
  return FALSE;
}

static gboolean
is_too_deep (const char *text)
{
  gboolean in_string = FALSE;
  int depth = 0;

  for (const char *p = text; *p && depth <= DEEPEST; p++)
    if (in_string && *p == '\\' && p[1])
      p++;
    else if (*p == '"')
      in_string = !in_string;
    else if (!in_string && strchr ("[{", *p))
      depth++;
    else if (!in_string && strchr ("]}", *p))
      depth--;
  return depth > DEEPEST;
}

static JsonObject *
parse_object (const char *text)
{
  static GRegex *special;

  if (g_once_init_enter (&special))
    g_once_init_leave (&special, g_regex_new (SPECIAL_NUMBERS, G_REGEX_RAW, 0, NULL));

  g_autofree char *mended =
      is_too_deep (text) ? NULL
                         : g_regex_replace_eval (special, text, -1, 0, 0, mend_number, NULL, NULL);
  g_autoptr (JsonNode) root = mended ? json_from_string (mended, NULL) : NULL;

  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_dup_object (root) : NULL;
}

static JsonNode *
get_member (JsonObject *object, const char *name, JsonNodeType type)
{
  JsonNode *node = object ? json_object_get_member (object, name) : NULL;

  return node && json_node_get_node_type (node) == type ? node : NULL;
}

static JsonObject *
get_object (JsonObject *object, const char *name)
{
  JsonNode *node = get_member (object, name, JSON_NODE_OBJECT);

  return node ? json_node_get_object (node) : NULL;
}

static JsonArray *
get_array (JsonObject *object, const char *name)
{
  JsonNode *node = get_member (object, name, JSON_NODE_ARRAY);

  return node ? json_node_get_array (node) : NULL;
}

static const char *
as_string (JsonNode *node)
{
  return node && JSON_NODE_HOLDS_VALUE (node) && json_node_get_value_type (node) == G_TYPE_STRING
             ? json_node_get_string (node)
             : "";
}

/* NaN for anything else. */
static double
as_number (JsonNode *node)
{
  GType type = node && JSON_NODE_HOLDS_VALUE (node) ? json_node_get_value_type (node) : G_TYPE_NONE;

  return type == G_TYPE_DOUBLE || type == G_TYPE_INT64 ? json_node_get_double (node) : NAN;
}

/* The protocol's own errors concern the request, and would be the same for every run. */
static gboolean
concerns_one_run (const char *type)
{
  static const char *const general[] = { "ModelNotFound", "UnsupportedFeature", "InvalidOutput",
                                         NULL };

  return !g_strv_contains (general, type);
}

JsonObject *
sf_protocol_parse (const char *text, guint status, GError **error)
{
  g_autoptr (JsonObject) reply = parse_object (text);
  JsonObject *reported = get_object (reply, "error");

  if (reply && !reported && status == 200)
    return g_steal_pointer (&reply);

  g_autofree char *words = sf_protocol_quote (
      reported ? as_string (json_object_get_member (reported, "message")) : text);

  if (reported)
    sf_fail (error,
             concerns_one_run (as_string (json_object_get_member (reported, "type")))
                 ? SF_ERROR_UNDEFINED
                 : SF_ERROR_SIMULATOR,
             _ ("The simulator reports an error:\n%s"), words);
  else if (status / 100 == 3)
    sf_fail (error, SF_ERROR_SIMULATOR,
             _ ("The server redirects to another address, which is not followed. Give the "
                "simulator’s own address."));
  else if (status != 200)
    sf_fail (error, status == 500 ? SF_ERROR_UNDEFINED : SF_ERROR_SIMULATOR,
             _ ("The simulator answers with the HTTP status %u:\n%s"), status, words);
  else
    sf_fail (error, SF_ERROR_SIMULATOR,
             _ ("The simulator’s reply is not the JSON of UM-Bridge. It ends:\n%s"), words);
  return NULL;
}

static gboolean
fail_for_member (const char *name, GError **error)
{
  return sf_fail (
      error, SF_ERROR_SIMULATOR,
      _ ("The simulator’s reply lacks a proper “%s”. It must follow the UM-Bridge protocol 1.0."),
      name);
}

gboolean
sf_protocol_read_info (JsonObject *reply, const char *name, GError **error)
{
  JsonArray *models = get_array (reply, "models");
  JsonNode *version = json_object_get_member (reply, "protocolVersion");
  g_autoptr (GString) names = g_string_new (NULL);

  /* The specification has a string here, and UM-Bridge's own servers send a number. */
  if (as_number (version) != PROTOCOL_VERSION &&
      g_ascii_strtod (as_string (version), NULL) != PROTOCOL_VERSION)
    return fail_for_member ("protocolVersion", error);
  if (!models)
    return fail_for_member ("models", error);
  for (guint i = 0; i < json_array_get_length (models); i++) {
    const char *offered = as_string (json_array_get_element (models, i));

    if (g_str_equal (offered, name))
      return TRUE;
    g_string_append_printf (names, i ? ", %s" : "%s", offered);
  }

  g_autofree char *list = sf_protocol_quote (names->str);

  return sf_fail (error, SF_ERROR_SIMULATOR,
                  _ ("The simulator has no model “%s”. Set “name” to one of its models: %s."), name,
                  list);
}

static gboolean
read_sizes (JsonArray *array, guint *sizes, guint count)
{
  if (json_array_get_length (array) != count)
    return FALSE;
  for (guint i = 0; i < count; i++) {
    double size = as_number (json_array_get_element (array, i));

    if (!(size >= 0 && size <= G_MAXINT && size == floor (size)))
      return FALSE;
    sizes[i] = (guint) size;
  }
  return TRUE;
}

gboolean
sf_protocol_read_input_sizes (JsonObject *reply, SfServedModel *model, GError **error)
{
  JsonArray *array = get_array (reply, "inputSizes");
  guint sizes[3];

  if (!array)
    return fail_for_member ("inputSizes", error);
  if (!read_sizes (array, sizes, G_N_ELEMENTS (sizes)) || sizes[2] != 2)
    return sf_fail (error, SF_ERROR_SIMULATOR,
                    _ ("The simulator must take three vectors: the state, the parameters, and the "
                       "duration with the seed."));
  model->n_states = sizes[0];
  model->n_parameters = sizes[1];
  return TRUE;
}

gboolean
sf_protocol_read_output_sizes (JsonObject *reply, SfServedModel *model, GError **error)
{
  JsonArray *array = get_array (reply, "outputSizes");

  if (!array)
    return fail_for_member ("outputSizes", error);
  if (!read_sizes (array, &model->n_outputs, 1))
    return sf_fail (error, SF_ERROR_SIMULATOR, _ ("The simulator must return one vector."));
  return TRUE;
}

static gboolean
is_true (JsonObject *object, const char *name)
{
  JsonNode *node = get_member (object, name, JSON_NODE_VALUE);

  return node && json_node_get_value_type (node) == G_TYPE_BOOLEAN && json_node_get_boolean (node);
}

gboolean
sf_protocol_read_support (JsonObject *reply, SfServedModel *model, GError **error)
{
  JsonObject *support = get_object (reply, "support");

  model->has_derivatives = is_true (support, "ApplyJacobian");
  return is_true (support, "Evaluate") || fail_for_member ("support.Evaluate", error);
}

gboolean
sf_protocol_read_output (JsonObject *reply, gboolean is_derivative, guint count, double *values,
                         GError **error)
{
  JsonArray *array = get_array (reply, "output");

  if (array && !is_derivative) {
    JsonNode *first = json_array_get_length (array) == 1 ? json_array_get_element (array, 0) : NULL;

    array = first && JSON_NODE_HOLDS_ARRAY (first) ? json_node_get_array (first) : NULL;
  }
  if (!array)
    return fail_for_member ("output", error);
  if (json_array_get_length (array) != count)
    return sf_fail (error, SF_ERROR_SIMULATOR,
                    _ ("The size of the simulator’s result is %u, and should be %u."),
                    json_array_get_length (array), count);
  for (guint i = 0; i < count; i++) {
    values[i] = as_number (json_array_get_element (array, i));
    if (!isfinite (values[i]))
      return sf_fail (error, SF_ERROR_UNDEFINED,
                      _ ("The simulator returns NaN or infinity as entry %u of its result."),
                      i + 1);
  }
  return TRUE;
}
