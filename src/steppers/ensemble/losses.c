#include "steppers/ensemble/losses.h"
#include "base/number.h"

/* The edge of the domain is sought at distances that double, from far below any size that a
 * variable has to where exp would overflow for a variable of the size 1. */
#define LEAST_POWER (-60)
#define GREATEST_POWER 8
#define HALVINGS 60

/* What is left of the edge's distance after those halvings is no part of its digits. */
#define EDGE_DIGITS 9

/* Each variable takes a hundred evaluations of all equations. */
#define MOST_VARIABLES 100

typedef struct {
  SfProgram *equations;
  double *inputs; /* the state, and a noise of 1 */
  double *outputs;
} Probe;

static gboolean
is_defined_at (const Probe *self, guint variable, double value)
{
  double before = self->inputs[variable];

  self->inputs[variable] = value;
  sf_program_run (self->equations, 0, self->inputs, self->outputs);
  self->inputs[variable] = before;
  for (guint i = 0; i < self->equations->n_outputs; i++)
    if (isnan (self->outputs[i]))
      return FALSE;
  return TRUE;
}

/* Where the equations stop being defined as one variable moves one way; infinite if they do not. */
static double
find_edge (const Probe *self, guint variable, int direction)
{
  double start = self->inputs[variable], inside = start;

  for (int power = LEAST_POWER; power <= GREATEST_POWER; power++) {
    double outside = start + direction * ldexp (fmax (fabs (start), 1), power);

    if (is_defined_at (self, variable, outside)) {
      inside = outside;
      continue;
    }

    double resolution = sf_nice_step (fabs (outside - start) * pow (10, -EDGE_DIGITS));

    for (int k = 0; k < HALVINGS; k++) {
      double middle = (inside + outside) / 2;

      *(is_defined_at (self, variable, middle) ? &inside : &outside) = middle;
    }
    return sf_round_to_step (inside, resolution) + 0.0;
  }
  return direction * (double) INFINITY;
}

static char *
explain_edge (const SfModel *model, guint variable, SfRange domain)
{
  const char *name = model->states.names[variable];
  gboolean is_low = isfinite (domain.low);
  SfNumberText low = sf_number_exact (domain.low), high = sf_number_exact (domain.high);
  const char *edge = is_low ? low.text : high.text;

  if (model->states.n == 1)
    return g_strdup_printf (_ ("They step beyond %s = %s, where the equation is not defined. Keep "
                               "them in with: bounds = %s:%s"),
                            name, edge, is_low ? low.text : "-inf",
                            isfinite (domain.high) ? high.text : "inf");
  return g_strdup_printf (_ ("They step beyond %s = %s, where the equations are not defined. Under "
                             "roots and logarithms, write %s(%s, %s) for it."),
                          name, edge, is_low ? "max" : "min", name, edge);
}

/* The first variable whose equations are undefined somewhere within the bounds, and the part of
 * those that is left; or −1. */
static int
find_limited_variable (const SfModel *model, const SfSettings *settings, SfRange *domain)
{
  guint n = model->states.n;
  g_autoptr (SfProgram) equations = sf_program_new (model->forced);
  g_autofree double *memory = g_new (double, equations->n_inputs + n);
  Probe probe = { equations, memory, memory + equations->n_inputs };

  sf_fill (probe.inputs, 1, equations->n_inputs);
  sf_copy (probe.inputs, model->states.values, n);

  gboolean has_start = is_defined_at (&probe, 0, probe.inputs[0]);

  for (guint i = 0; has_start && i < MIN (n, MOST_VARIABLES); i++) {
    *domain = (SfRange){ fmax (find_edge (&probe, i, -1), settings->bounds.low),
                         fmin (find_edge (&probe, i, 1), settings->bounds.high) };
    if (domain->low > settings->bounds.low || domain->high < settings->bounds.high)
      return (int) i;
  }
  return -1;
}

gboolean
sf_find_keeping_bounds (const SfModel *model, const SfSettings *settings, SfRange *bounds)
{
  return model->states.n == 1 && find_limited_variable (model, settings, bounds) == 0;
}

char *
sf_explain_lost_particles (const SfModel *model, const SfSettings *settings)
{
  SfRange domain;
  int variable = find_limited_variable (model, settings, &domain);

  if (variable >= 0)
    return explain_edge (model, (guint) variable, domain);
  return g_strdup (
      settings->tamed
          ? _ ("They diverge. Take a shorter step, or check that the model does not blow up.")
          : _ ("They diverge. Take a shorter step, choose the tamed scheme, or make the lifting "
               "narrower."));
}
