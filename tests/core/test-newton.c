/* Newton's method, and the homotopy that keeps it on one root, on maps in closed form. */
#include "closed-form-map.h"
#include "core/homotopy.h"
#include "support.h"

/* (a·cos b, a·sin b). Its roots repeat after 2π in b, and have mirror images at negative a. */
static gboolean
polar (const double *parameters, double t, const double *x, guint order, SfJet *jet, GError **error)
{
  double a = x[0], c = cos (x[1]), s = sin (x[1]);

  sf_copy (jet->value, (double[]){ a * c, a * s }, 2);
  sf_copy (jet->first, (double[]){ c, -a * s, s, a * c }, 4);
  if (order > 1)
    sf_copy (jet->second, (double[]){ 0, -s, -s, -a * c, 0, c, c, -a * s }, 8);
  return TRUE;
}

/* Newton's method for its zero diverges from beyond 1.39. */
static gboolean
arctangent (const double *parameters, double t, const double *x, guint order, SfJet *jet,
            GError **error)
{
  jet->value[0] = atan (x[0]);
  jet->first[0] = 1 / (1 + x[0] * x[0]);
  return TRUE;
}

static gboolean
square (const double *parameters, double t, const double *x, guint order, SfJet *jet,
        GError **error)
{
  jet->value[0] = x[0] * x[0];
  jet->first[0] = 2 * x[0];
  return TRUE;
}

static gboolean
logarithm (const double *parameters, double t, const double *x, guint order, SfJet *jet,
           GError **error)
{
  jet->value[0] = log (x[0]);
  jet->first[0] = 1 / x[0];
  return TRUE;
}

/* The identity, with jumps of the size parameters[0] that its derivative does not know, as an
 * adaptive stepper has. It takes no value between −size and size. */
static gboolean
rough (const double *parameters, double t, const double *x, guint order, SfJet *jet, GError **error)
{
  jet->value[0] = x[0] - 1 + copysign (parameters[0], x[0] - 1);
  jet->first[0] = 1;
  return TRUE;
}

typedef struct {
  SfMap *map;
  SfNewton newton;
  SfJet *target;
  GError *error;
} Solver;

static Solver
solver_new (ClosedForm form, const double *target)
{
  Solver self = { .map = closed_form_map_new (&form), .target = sf_jet_new (form.d) };

  sf_newton_init (&self.newton, self.map);
  sf_copy (self.target->value, target, form.d);
  return self;
}

static Solver
scalar_solver_new (ClosedForm form, double target)
{
  form.d = 1;
  return solver_new (form, &target);
}

static Solver
polar_solver_new (double radius, double angle)
{
  return solver_new ((ClosedForm){ .evaluate = polar, .d = 2 },
                     (double[]){ radius * cos (angle), radius * sin (angle) });
}

static void
solver_clear (Solver *self)
{
  g_clear_error (&self->error);
  sf_newton_clear (&self->newton);
  sf_jet_free (self->target);
  sf_map_free (self->map);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Solver, solver_clear)

static gboolean
solve (Solver *self, SfNewtonProblem problem, double *y)
{
  problem.target = self->target;
  g_clear_error (&self->error);
  return sf_newton_solve (&self->newton, &problem, y, NULL, &self->error);
}

static gboolean
invert (Solver *self, double *y)
{
  g_clear_error (&self->error);
  return sf_invert_map (&self->newton, 0, self->target, 1, y, NULL, &self->error);
}

static void
test_step (void)
{
  g_auto (Solver) solver =
      solver_new ((ClosedForm){ .evaluate = polar, .d = 2 }, (double[]){ 1, 5 });
  const double y[] = { 2, G_PI / 2 };

  /* P is (0, 2) there, and its Jacobian has the rows (0, −2) and (1, 0). */
  solver.target->noise[0] = 1e-6;
  g_assert_true (sf_newton_linearise (&solver.newton, 0, y, 1, NULL, NULL));
  sf_newton_find_step (&solver.newton, solver.target, y);
  g_assert_cmpint (solver.newton.orientation, ==, 1);
  assert_close (solver.newton.step[0], 3, 1e-14);
  assert_close (solver.newton.step[1], -0.5, 1e-14);
  assert_close (solver.newton.rounding_error[0], 0, 1e-14);
  assert_close (solver.newton.rounding_error[1], 0.5e-6, 1e-14);
}

static void
test_convergence (void)
{
  for (guint order = 1; order <= SF_MAX_ORDER; order++) {
    g_auto (Solver) solver = polar_solver_new (2, 1);
    double y[] = { 1.8, 1.1 };

    g_assert_true (solve (&solver, (SfNewtonProblem){ .order = order }, y));
    assert_close (y[0], 2, 1e-15);
    assert_close (y[1], 1, 1e-15);

    /* The digits double from one to sixteen, and one more evaluation shows that they have. */
    g_assert_cmpuint (closed_form_map_count_evaluations (solver.map), <=, 5);
    assert_close (solver.newton.jet->first[1], -2 * sin (1), 1e-12);
    if (order == 2)
      assert_close (solver.newton.jet->second[3], -2 * cos (1), 1e-12);
  }
}

static void
test_tolerance (void)
{
  g_auto (Solver) solver = scalar_solver_new ((ClosedForm){ .evaluate = square }, 2);
  double y = 1;

  /* Heron's iterates are 3/2, 17/12 and 577/408. */
  g_assert_true (solve (&solver, (SfNewtonProblem){ .tolerance = 0.01 }, &y));
  assert_close (y, 577.0 / 408, 1e-15);
}

static void
test_orientation (void)
{
  g_auto (Solver) solver = scalar_solver_new ((ClosedForm){ .evaluate = square }, 4);
  double y = -2.1;

  g_assert_false (solve (&solver, (SfNewtonProblem){ .orientation = 1 }, &y));
  g_assert_error (solver.error, SF_ERROR, SF_ERROR_NO_CONVERGENCE);
  g_assert_true (solve (&solver, (SfNewtonProblem){ .orientation = -1 }, &y));
  assert_close (y, -2, 1e-15);
}

static void
test_roughness (void)
{
  g_auto (Solver) slight =
      scalar_solver_new ((ClosedForm){ .evaluate = rough, .parameters = { 1e-9 } }, 0);
  g_auto (Solver) gross =
      scalar_solver_new ((ClosedForm){ .evaluate = rough, .parameters = { 1e-3 } }, 0);
  double y = 2;

  g_assert_true (solve (&slight, (SfNewtonProblem){ 0 }, &y));
  g_assert_true (slight.newton.stalled);
  assert_close (y, 1, 2e-9);
  y = 2;
  g_assert_false (solve (&gross, (SfNewtonProblem){ 0 }, &y));
  g_assert_error (gross.error, SF_ERROR, SF_ERROR_NO_CONVERGENCE);
}

static void
test_failures (void)
{
  static const struct {
    ClosedForm form;
    double target, start;
    SfErrorCode code;
    const char *words;
  } cases[] = {
    { { .evaluate = square }, 4, 0, SF_ERROR_SINGULAR, "near a = 0" },
    { { .evaluate = square }, -1, 0.5, SF_ERROR_NO_CONVERGENCE, "does not converge" },
    { { .evaluate = arctangent }, 0, 2, SF_ERROR_NO_CONVERGENCE, "does not converge" },
    { { .evaluate = logarithm }, -3, 1, SF_ERROR_UNDEFINED, "from a = -2" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Solver) solver = scalar_solver_new (cases[i].form, cases[i].target);
    double y = cases[i].start;

    g_assert_false (solve (&solver, (SfNewtonProblem){ 0 }, &y));
    g_assert_error (solver.error, SF_ERROR, (int) cases[i].code);
    assert_contains (solver.error->message, cases[i].words);

    /* It gives up at once, and so finds no other root. */
    g_assert_cmpuint (closed_form_map_count_evaluations (solver.map), <=, 2);
  }
}

static void
test_homotopy (void)
{
  g_auto (Solver) flat = scalar_solver_new ((ClosedForm){ .evaluate = arctangent }, 0.1);
  g_auto (Solver) bounded = scalar_solver_new ((ClosedForm){ .evaluate = logarithm }, -3);
  g_auto (Solver) mirrored = scalar_solver_new ((ClosedForm){ .evaluate = square }, 0.01);
  double y[] = { 20, 1, -5 };

  g_assert_true (invert (&flat, &y[0]));
  assert_close (y[0], tan (0.1), 1e-15);
  g_assert_true (invert (&bounded, &y[1]));
  assert_close (y[1], exp (-3), 1e-15);
  g_assert_true (invert (&mirrored, &y[2]));
  assert_close (y[2], -0.1, 1e-15);
}

static void
test_out_of_reach (void)
{
  g_auto (Solver) solver = scalar_solver_new ((ClosedForm){ .evaluate = square }, -1.5);
  double y = 1;

  /* The target passes the fold at 0 after 1/2.5 of its way. */
  g_assert_false (invert (&solver, &y));
  g_assert_error (solver.error, SF_ERROR, SF_ERROR_NO_CONVERGENCE);
  g_assert_true (g_regex_match_simple ("after (39|40)%", solver.error->message, 0, 0));
}

/* Round the unit circle, as far as *data. */
static gboolean
round_circle (gpointer data, double s, SfJet *target, GCancellable *cancellable, GError **error)
{
  if (fabs (s) > *(double *) data)
    return sf_fail (error, SF_ERROR_BLOW_UP, "The path ends.");
  sf_copy (target->value, (double[]){ cos (s), sin (s) }, 2);
  sf_copy (target->rate, (double[]){ -sin (s), cos (s) }, 2);
  return TRUE;
}

/* After whole turns the target is back where it was, and y is already a root. */
static void
test_winding (void)
{
  static const double ends[] = { 1, -4, 2 * G_PI, 6 * G_PI, -20 };

  for (gsize i = 0; i < G_N_ELEMENTS (ends); i++) {
    g_auto (Solver) solver = polar_solver_new (1, ends[i]);
    double y[] = { 1, 0 };

    g_assert_true (sf_follow_root (&solver.newton, 0, round_circle, &(double){ INFINITY }, ends[i],
                                   y, NULL, NULL));
    g_assert_true (solve (&solver, (SfNewtonProblem){ 0 }, y));
    assert_close (y[0], 1, 1e-14);
    assert_close (y[1], ends[i], 1e-14);
  }
}

static void
test_failing_path (void)
{
  g_auto (Solver) solver = polar_solver_new (1, 0);
  double y[] = { 1, 0 };

  g_assert_false (
      sf_follow_root (&solver.newton, 0, round_circle, &(double){ 1 }, 2, y, NULL, &solver.error));
  g_assert_error (solver.error, SF_ERROR, SF_ERROR_BLOW_UP);
}

/* A target that is P(t + s; x), whose derivative in x passes through zero at s = 1 as a fold comes
 * by. */
static gboolean
through_fold (gpointer data, double s, SfJet *target, GCancellable *cancellable, GError **error)
{
  target->value[0] = (1 - s) * (1 - s);
  target->rate[0] = -2 * (1 - s);
  target->first[0] = 2 * (1 - s);
  return TRUE;
}

static void
test_fold (void)
{
  g_auto (Solver) solver = scalar_solver_new ((ClosedForm){ .evaluate = square }, 0);
  double y = 1;

  /* The root is y = 1 − s. At the end, its mirror image 0.7 has the orientation of the start. */
  g_assert_false (
      sf_follow_root (&solver.newton, 0, through_fold, NULL, 1.7, &y, NULL, &solver.error));
  g_assert_error (solver.error, SF_ERROR, SF_ERROR_RESTRICTION);
  assert_contains (solver.error->message, "turns back after 58%");
}

static void
test_cancellation (void)
{
  g_auto (Solver) solver = polar_solver_new (2, 1);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  SfNewtonProblem problem = { .target = solver.target };
  double y[] = { 1, 0 };

  g_cancellable_cancel (cancellable);
  g_assert_false (sf_newton_solve (&solver.newton, &problem, y, cancellable, &solver.error));
  g_assert_error (solver.error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_clear_error (&solver.error);
  g_assert_false (
      sf_invert_map (&solver.newton, 0, solver.target, 1, y, cancellable, &solver.error));
  g_assert_error (solver.error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_assert_cmpuint (closed_form_map_count_evaluations (solver.map), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/newton/step-and-noise-go-through-the-inverse", test_step);
  g_test_add_func ("/newton/converges-quadratically", test_convergence);
  g_test_add_func ("/newton/stops-at-its-tolerance", test_tolerance);
  g_test_add_func ("/newton/keeps-its-orientation", test_orientation);
  g_test_add_func ("/newton/bears-slight-roughness-only", test_roughness);
  g_test_add_func ("/newton/failures-name-their-cause", test_failures);
  g_test_add_func ("/newton/can-be-cancelled", test_cancellation);
  g_test_add_func ("/homotopy/reaches-roots-that-newton-misses", test_homotopy);
  g_test_add_func ("/homotopy/says-how-far-it-came", test_out_of_reach);
  g_test_add_func ("/homotopy/counts-whole-turns", test_winding);
  g_test_add_func ("/homotopy/hands-on-a-failure-of-the-path", test_failing_path);
  g_test_add_func ("/homotopy/stops-at-a-fold", test_fold);
  return g_test_run ();
}
