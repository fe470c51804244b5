#include "closed-form-stepper.h"

#include "closed-form-map.h"
#include "steppers/table.h"

enum {
  P,
  EPS,
  GAP
};

static const char *const parameter_names[] = { [P] = "p", [EPS] = "eps", [GAP] = "gap" };

/* The solutions c and s of y″ = q·y that start from (1, 0) and (0, 1). */
static void
solve_linear (double q, double t, double *c, double *s)
{
  double root = sqrt (fabs (q));

  if (q > 0) {
    *c = cosh (root * t);
    *s = sinh (root * t) / root;
  } else {
    *c = cos (root * t);
    *s = q < 0 ? sin (root * t) / root : t;
  }
}

/* Riccati's substitution u = y′/y solves u′ = q − u², until y = c + x·s reaches zero. */
static gboolean
evaluate (const double *parameters, double t, const double *x, guint order, SfJet *jet,
          GError **error)
{
  double slow_time = parameters[EPS] * t, fast = exp (-parameters[GAP] * t) / 4;
  gsize d = jet->d;

  for (gsize i = 0; i < d; i++) {
    double q = parameters[P] + (i > 0), c, s;

    solve_linear (q, slow_time, &c, &s);

    double y = c + x[i] * s, u = (x[i] * c + q * s) / y;

    if (!(y > 0) || -q * slow_time * slow_time >= G_PI * G_PI)
      return sf_fail (error, SF_ERROR_BLOW_UP, "The closed form blows up before t = %g.", t);
    jet->value[i] = u + fast * (1 + x[i]);
    jet->rate[i] = parameters[EPS] * (q - u * u) - parameters[GAP] * fast * (1 + x[i]);
    if (order > 0)
      jet->first[i * d + i] = 1 / (y * y) + fast;
    if (order > 1)
      jet->second[(i * d + i) * d + i] = -2 * s / (y * y * y);
  }
  return TRUE;
}

/* Those at the stable equilibrium, where runs end. */
static SfRates
get_rates (const double *parameters, const double *x, guint d)
{
  return (SfRates){ .backward = 2 * parameters[EPS] * sqrt (fmax (parameters[P] + (d > 1), 0)),
                    .transversal = parameters[GAP],
                    .fastest = parameters[GAP] };
}

static gboolean
suits (const SfModel *model)
{
  for (gsize k = 0; k < G_N_ELEMENTS (parameter_names); k++)
    if (sf_quantities_find (&model->parameters, parameter_names[k]) < 0)
      return FALSE;
  return TRUE;
}

/* Completes `form` from the request. */
static SfMap *
new_map (const SfMapRequest *request, ClosedForm form, GError **error)
{
  const SfModel *model = request->model;

  for (gsize k = 0; k < G_N_ELEMENTS (parameter_names); k++)
    if (!sf_model_get_value (model, parameter_names[k], &form.parameters[k], error))
      return NULL;
  form.evaluate = evaluate;
  form.d = model->coords.n;
  form.names = model->coords.names;
  return closed_form_map_new (&form);
}

static SfMap *
new_map_with_rates (const SfMapRequest *request, GError **error)
{
  return new_map (request, (ClosedForm){ .get_rates = get_rates }, error);
}

static SfMap *
new_bare_map (const SfMapRequest *request, GError **error)
{
  return new_map (request, (ClosedForm){ 0 }, error);
}

static SfMap *
new_sampled_map (const SfMapRequest *request, GError **error)
{
  ClosedForm form = { .samples = (guint64) request->settings->particles,
                      .deviation = CLOSED_FORM_DEVIATION };

  return new_map (request, form, error);
}

static const SfStepper steppers[] = {
  { .name = "closed-form", .title = "Closed form", .suits = suits, .new_map = new_map_with_rates },
  { .name = "closed-form-sampled",
    .title = "Sampled closed form",
    .capabilities = SF_STEPPER_SAMPLES,
    .suits = suits,
    .new_map = new_sampled_map,
    .reference = &steppers[0] },
  { .name = "closed-form-bare",
    .title = "Bare closed form",
    .suits = suits,
    .new_map = new_bare_map },
  { .name = "closed-form-sampled-bare",
    .title = "Bare sampled closed form",
    .capabilities = SF_STEPPER_SAMPLES,
    .suits = suits,
    .new_map = new_sampled_map },
};

void
closed_form_steppers_add (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (steppers); i++)
    sf_steppers_add (&steppers[i]);
}
