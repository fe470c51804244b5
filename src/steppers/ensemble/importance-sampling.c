#include "steppers/ensemble/importance-sampling.h"

/* A density given by a formula is sought at the offsets scale·sinh (i/SCAN_DENSITY) for |i| up to
 * SCAN_POINTS. They are 0.5% apart, from FINEST_SCALE of its deviation, or at first of 1, to 5e6
 * times that. */
#define SCAN_POINTS 6000
#define SCAN_DENSITY 200.0
#define FINEST_SCALE 1e-6

/* Of the second moment: keeps the variance positive where one point of a scan has all the mass. */
#define LEAST_VARIANCE 1e-6

/* A weight that is lost in the rounding of a sum of weights near 1. */
#define NEGLIGIBLE_WEIGHT 1e-14

/* The share of the mass that one point of a scan may hold where the density ends by overflowing, or
 * the scan itself ends. A constant density has five times as much there. */
#define LARGEST_EDGE 1e-3

typedef struct {
  SfProgram *program;
  double *inputs;
  double *variable; /* among those */
  SfRange bounds;
} Density;

typedef struct {
  double mean, deviation;
  gboolean is_unbounded; /* the density does not fall off */
} Location;

/* On a scale that grows with the distance from the centre. */
static Location
scan (const Density *self, double centre, double scale)
{
  double mass = 0, first = 0, second = 0, edge = 0;

  for (int direction = -1; direction <= 1; direction += 2) {
    double last = 0;

    for (int i = direction < 0; i <= SCAN_POINTS; i++) {
      double offset = direction * scale * sinh (i / SCAN_DENSITY), density = 0;

      *self->variable = centre + offset;
      if (*self->variable >= self->bounds.low && *self->variable <= self->bounds.high)
        sf_program_run (self->program, 0, self->inputs, &density);
      density = fabs (density) * cosh (i / SCAN_DENSITY);
      if (isinf (density * offset * offset))
        continue;
      last = isfinite (density) ? density : 0;
      mass += last;
      first += last * offset;
      second += last * offset * offset;
    }
    edge = fmax (edge, last);
  }
  return (Location){ .mean = centre + first / mass,
                     .deviation = sqrt (fmax (second / mass - pow (first / mass, 2),
                                              LEAST_VARIANCE * second / mass)),
                     .is_unbounded = edge > LARGEST_EDGE * mass };
}

/* The mean and deviation of the density, roughly, at the point x. */
static gboolean
locate (const SfModel *model, SfRange bounds, const SfComponent *component, Location *location,
        GError **error)
{
  g_autoptr (SfGraph) graph = sf_graph_copy (model->lifting->graph);
  guint d = model->coords.n, n = model->states.n;
  g_autoptr (SfFormulas) formula = sf_formulas_new (graph, d + n, 1);
  g_autofree double *inputs = g_new0 (double, d + n);
  const char *name = model->states.names[component->state];

  for (guint i = 0; i < d + n; i++)
    formula->inputs[i] =
        i < d ? model->lifting->inputs[i] : sf_graph_input (graph, SF_INPUT_SAMPLE, i - d);
  formula->outputs[0] = component->a;
  sf_copy (inputs, model->coords.values, d);

  g_autoptr (SfProgram) program = sf_program_new (formula);
  Density density = { program, inputs, inputs + d + component->state, bounds };
  Location rough = scan (&density, CLAMP (0, bounds.low, bounds.high), FINEST_SCALE);

  *location = scan (&density, rough.mean, FINEST_SCALE * rough.deviation);
  if (location->is_unbounded || (rough.is_unbounded && !isnormal (location->deviation)))
    return sf_fail (error, SF_ERROR_UNDEFINED,
                    _ ("The lifted density of %s does not fall off far away, so its mass is "
                       "infinite. Set the bounds within which it counts, such as: bounds = 0:inf"),
                    name);
  if (isnormal (location->deviation))
    return TRUE;
  return sf_fail (error, SF_ERROR_UNDEFINED,
                  _ ("The lifted density of %s is zero, or too narrow to find. Widen it, or write "
                     "it with gauss(…)."),
                  name);
}

static SfNode
cut_off (SfGraph *graph, SfNode density, SfNode sample, SfRange bounds)
{
  if (isfinite (bounds.low))
    density =
        sf_graph_select (graph, BINARY (LESS, sample, CONSTANT (bounds.low)), SF_ZERO, density);
  if (isfinite (bounds.high))
    density =
        sf_graph_select (graph, BINARY (LESS, CONSTANT (bounds.high), sample), SF_ZERO, density);
  return density;
}

/* Samples come from mean + deviation·sinh ξ, whose tails are heavier than exponential, with the
 * ratio of the two densities as the weight. */
gboolean
sf_sample_formula (SfGraph *graph, const SfModel *model, SfRange bounds,
                   const SfComponent *component, SfNode random, SfNode *sample, SfNode *weight,
                   GError **error)
{
  SfNode input = sf_graph_input (graph, SF_INPUT_SAMPLE, component->state), density = component->a;
  Location at;

  if (!locate (model, bounds, component, &at, error))
    return FALSE;
  *sample =
      BINARY (ADD, CONSTANT (at.mean), BINARY (MUL, CONSTANT (at.deviation), UNARY (SINH, random)));
  sf_graph_substitute (graph, &input, sample, 1, &density, 1);
  *weight = BINARY (
      MUL, cut_off (graph, density, *sample, bounds),
      BINARY (MUL, BINARY (MUL, CONSTANT (at.deviation * sqrt (2 * G_PI)), UNARY (COSH, random)),
              UNARY (EXP, BINARY (MUL, CONSTANT (0.5), BINARY (MUL, random, random)))));

  /* A particle that weighs nothing should not count as lost for starting far out. */
  *sample = sf_graph_select (
      graph,
      BINARY (LESS, UNARY (ABS, BINARY (DIV, *weight, CONSTANT (NEGLIGIBLE_WEIGHT))), SF_ONE),
      CONSTANT (at.mean), *sample);
  return TRUE;
}
