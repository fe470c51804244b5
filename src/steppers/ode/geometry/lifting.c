#include "steppers/ode/geometry/lifting.h"
#include "steppers/ode/integrator.h"

/* In widths of the box: the step within it, which looks smooth; its growth with the distance
 * outside, where nothing shows; the distance from which a curve that moves away is not expected
 * back; and the length within it after which a curve is taken to be closed. */
#define STEP 0.01
#define STEP_PER_DISTANCE 0.3
#define FAR_OUTSIDE 0.5
#define LONGEST_CURVE 4

/* Where L is slow the step in the coordinate grows only by this factor, so as not to leap over a
 * turn. */
#define STEP_GROWTH 1.5

/* The longest curve takes 400; the rest are for the way outside. */
#define MAX_POINTS 600

/* In units of 1/d_tr, which leaves less than a drawing shows. The runs need no more precision than
 * that, and one of more steps had better leave a hole than hold up hundreds of others. */
#define HEALING 6
#define TOLERANCE 1e-6
#define MAX_STEPS 5000

static gboolean
is_drawable (const SfBox *box, const double *u)
{
  for (guint k = 0; k < box->n_axes; k++)
    if (!isfinite (u[box->axes[k]]))
      return FALSE;
  return TRUE;
}

GArray *
sf_lifting_trace (const SfModel *model, SfProgram *lifting, const SfBox *box, guint coordinate,
                  int direction, GCancellable *cancellable)
{
  g_assert (coordinate < model->coords.n && ABS (direction) == 1);

  gsize n = model->states.n, d = model->coords.n;
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (double));
  g_autofree double *u = g_new (double, 2 * n);
  g_autofree double *z = g_new0 (double, 2 * d);
  double dz = INFINITY, excess = INFINITY, travelled = 0;

  sf_copy (z, model->coords.values, d);
  z[d + coordinate] = 1;
  for (int count = 0; count < MAX_POINTS && travelled < LONGEST_CURVE; count++) {
    sf_program_run (lifting, 0, z, u);
    if (!is_drawable (box, u) || g_cancellable_is_cancelled (cancellable))
      break;
    g_array_append_vals (rows, u, model->states.n);

    double outside = sf_box_excess (box, u), speed = sf_box_length (box, u + n);

    dz = fmin (STEP_GROWTH * dz, (STEP + STEP_PER_DISTANCE * outside) / speed);
    if ((outside > FAR_OUTSIDE && outside >= excess) || !isfinite (dz))
      break;
    excess = outside;
    travelled += outside > 0 ? 0 : dz * speed;
    z[coordinate] += direction * dz;
  }
  return rows;
}

GArray *
sf_lifting_heal (const SfModel *model, const SfRates *rates, const double *coordinates, guint count,
                 GCancellable *cancellable)
{
  g_autoptr (SfProgram) lifting = sf_program_new (model->lifting);
  g_autoptr (SfIntegrator) integrator = sf_integrator_new (model, 0, 0, TOLERANCE);
  g_autoptr (SfOdeState) state = sf_integrator_new_state (integrator);
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (double));

  sf_integrator_set_max_steps (integrator, MAX_STEPS);
  for (gsize i = 0; i < count; i++) {
    sf_program_run (lifting, 0, coordinates + i * model->coords.n, state->y);
    sf_ode_state_restart (state);
    if (!sf_integrator_advance (integrator, state, HEALING / rates->transversal, cancellable, NULL))
      sf_fill (state->y, NAN, state->n);
    g_array_append_vals (rows, state->y, model->states.n);
  }
  return rows;
}
