/* Pseudo-arclength continuation of the equilibria of plane vector fields, with no map in between.
 */
#include "numerics/continuation.h"
#include "numerics/linear.h"
#include "support.h"

enum {
  X,
  Y,
  P,
  UNKNOWNS
};

/* The two equations at w, and their rows of the Jacobian. */
typedef struct {
  double value[UNKNOWNS];
  double jacobian[UNKNOWNS * UNKNOWNS];
} Equations;

typedef Equations (*Field) (double x, double y, double p);

typedef struct {
  SfBranchProblem problem;
  Field field;
  double mirror; /* the orientation changes where x passes this; NaN for nowhere */
  int points;    /* that have not been freed */
} Problem;

typedef struct {
  SfBranchPoint point;
  Problem *problem;
} Point;

static SfBranchPoint *
new_point (SfBranchProblem *problem, const SfBranchPoint *from)
{
  Point *self = g_new0 (Point, 1);

  self->problem = (Problem *) problem;
  self->problem->points++;
  sf_branch_point_init (&self->point, problem->n);
  if (from)
    sf_branch_point_assign (&self->point, from, problem->n);
  return &self->point;
}

static void
free_point (SfBranchPoint *point)
{
  ((Point *) point)->problem->points--;
  sf_branch_point_clear (point);
  g_free (point);
}

/* With `normal` as the last row. All scales are 1. */
static Equations
linearise (const SfBranchProblem *problem, const double *w, const double *normal)
{
  Equations equations = ((const Problem *) problem)->field (w[X], w[Y], w[P]);

  sf_copy (equations.jacobian + (gsize) P * UNKNOWNS, normal, UNKNOWNS);
  return equations;
}

static gboolean
inspect (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
         const double *normal, GError **error)
{
  Equations equations = linearise (problem, point->w, normal);
  const double *a = equations.jacobian, *b = a + UNKNOWNS;
  double cross[] = { a[Y] * b[P] - a[P] * b[Y], a[P] * b[X] - a[X] * b[P],
                     a[X] * b[Y] - a[Y] * b[X] };
  double imaginary[2];

  point->determinant = sf_dot (cross, normal, UNKNOWNS);
  for (int i = 0; i < UNKNOWNS; i++)
    point->tangent[i] = cross[i] / copysign (sf_norm (cross, UNKNOWNS), point->determinant);
  g_assert_true (sf_eigenvalues (equations.jacobian, 2, UNKNOWNS, point->growth, imaginary));
  point->unstable = 0;
  for (int i = 0; i < 2; i++) {
    point->oscillates[i] = imaginary[i] != 0;
    point->unstable += point->growth[i] > 0;
  }
  point->orientation = point->w[X] < ((Problem *) problem)->mirror ? -1 : 1;
  point->kind = SF_POINT_REGULAR;
  return TRUE;
}

static guint
correct (SfBranchProblem *problem, SfBranchPoint *point, const SfBranchPoint *previous,
         const double *normal, double tolerance, GError **error)
{
  if (g_cancellable_set_error_if_cancelled (problem->cancellable, error))
    return 0;
  for (guint count = 1; count <= 10; count++) {
    Equations equations = linearise (problem, point->w, normal);
    double inverse[UNKNOWNS * UNKNOWNS], step[UNKNOWNS];

    if (!sf_invert (equations.jacobian, UNKNOWNS, inverse))
      break;
    sf_apply (inverse, equations.value, UNKNOWNS, step);
    sf_add_scaled (point->w, -1, step, UNKNOWNS);
    if (sf_norm (step, UNKNOWNS) < tolerance * fmax (1, sf_norm (point->w, UNKNOWNS)))
      return inspect (problem, point, previous, normal, error) ? count : 0;
  }
  sf_fail (error, SF_ERROR_NO_CONVERGENCE, "The corrector fails.");
  return 0;
}

static const SfBranchProblemClass problem_class = {
  .new_point = new_point, .free_point = free_point, .correct = correct, .inspect = inspect
};

/* x′ = f with these derivatives, and y′ = 10·(x − y). */
static Equations
scalar (double x, double y, double f, double f_x, double f_p)
{
  return (Equations){ { f, 10 * (x - y) }, { f_x, 0, f_p, 10, -10, 0 } };
}

static Equations
circle (double x, double y, double p)
{
  return scalar (x, y, 0.25 - x * x - p * p, -2 * x, -2 * p);
}

static Equations
parabola (double x, double y, double p)
{
  return scalar (x, y, p - 0.2 - x * x, -2 * x, 1);
}

static Equations
pitchfork (double x, double y, double p)
{
  return scalar (x, y, (p - 0.25) * x - x * x * x, p - 0.25 - 3 * x * x, x);
}

static Equations
hyperbola (double x, double y, double p)
{
  return scalar (x, y, 1 - p * x, -p, -x);
}

/* It ends at p = 0. */
static Equations
half_line (double x, double y, double p)
{
  return p < 0 ? scalar (x, y, NAN, NAN, NAN) : scalar (x, y, p - x, -1, 1);
}

/* It winds for ever within |p| ≤ 1/2. */
static Equations
wave (double x, double y, double p)
{
  return scalar (x, y, p - sin (10 * x) / 2, -5 * cos (10 * x), 1);
}

/* The equilibrium (1, p) has a Hopf point at p = 2. */
static Equations
brusselator (double x, double y, double p)
{
  return (Equations){ { 1 - (p + 1) * x + x * x * y, p * x - x * x * y },
                      { 2 * x * y - p - 1, x * x, -x, p - 2 * x * y, -x * x, x } };
}

typedef struct {
  double w[UNKNOWNS];
  guint unstable;
} Record;

typedef struct {
  /* The question. */
  Field field;
  double start[UNKNOWNS];
  int direction; /* of the parameter at first */
  SfRange range;
  const double *mirror;
  guint cancel_after; /* so many points, unless 0 */

  /* The answer. */
  GCancellable *cancellable;
  SfBranchEnd end;
  GError *error;
  GArray *points[SF_POINT_BRANCH + 1]; /* Record, by their kind */
} Branch;

static void
branch_clear (Branch *self)
{
  g_clear_error (&self->error);
  g_object_unref (self->cancellable);
  for (gsize kind = 0; kind < G_N_ELEMENTS (self->points); kind++)
    g_array_unref (self->points[kind]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Branch, branch_clear)

static void
on_point (const SfBranchPoint *point, gpointer data)
{
  Branch *self = data;
  const double *w = point->w;
  Record record = { { w[X], w[Y], w[P] }, point->unstable };

  assert_close (sf_norm (self->field (w[X], w[Y], w[P]).value, 2), 0, 1e-8 * (1 + fabs (w[X])));
  g_array_append_val (self->points[point->kind], record);
  if (self->cancel_after > 0 && self->points[SF_POINT_REGULAR]->len == self->cancel_after)
    g_cancellable_cancel (self->cancellable);
}

static void
follow (Branch *self)
{
  self->cancellable = g_cancellable_new ();
  for (gsize kind = 0; kind < G_N_ELEMENTS (self->points); kind++)
    self->points[kind] = g_array_new (FALSE, FALSE, sizeof (Record));

  Problem problem = { .problem = { .klass = &problem_class,
                                   .n = 2,
                                   .scales = (double[]){ 1, 1, 1 },
                                   .cancellable = self->cancellable },
                      .field = self->field,
                      .mirror = self->mirror ? *self->mirror : NAN };
  SfBranchPoint *start = new_point (&problem.problem, NULL);

  sf_copy (start->w, self->start, UNKNOWNS);
  inspect (&problem.problem, start, NULL, (double[]){ 0, 0, 1 }, NULL);
  self->end = sf_branch_follow (&problem.problem, start, self->direction, self->range, on_point,
                                self, &self->error);
  free_point (start);
  g_assert_cmpint (problem.points, ==, 0);
  g_assert_cmpint (self->end == SF_END_FAILURE, ==, self->error != NULL);
}

/* A negative index counts from the end. */
static Record
get_point (const Branch *self, SfPointKind kind, int index)
{
  int count = (int) self->points[kind]->len, place = index < 0 ? count + index : index;

  g_assert_true (place >= 0 && place < count);
  return g_array_index (self->points[kind], Record, place);
}

static void
assert_special_points (const Branch *self, guint folds, guint hopf_points, guint branch_points)
{
  g_assert_cmpuint (self->points[SF_POINT_FOLD]->len, ==, folds);
  g_assert_cmpuint (self->points[SF_POINT_HOPF]->len, ==, hopf_points);
  g_assert_cmpuint (self->points[SF_POINT_BRANCH]->len, ==, branch_points);
}

static void
test_circle (void)
{
  for (int direction = -1; direction <= 1; direction += 2) {
    g_auto (Branch) branch = {
      .field = circle, .start = { 0.5, 0.5, 0 }, .direction = direction, .range = { -1, 1 }
    };
    double angle = 0;

    follow (&branch);
    g_assert_cmpint (branch.end, ==, SF_END_LOOP);
    assert_special_points (&branch, 2, 0, 0);
    assert_close (get_point (&branch, SF_POINT_FOLD, 0).w[P], 0.5 * direction, 1e-12);
    assert_close (get_point (&branch, SF_POINT_FOLD, 1).w[P], -0.5 * direction, 1e-12);

    /* Once round, in short steps that never go back. */
    for (int k = 0; k < (int) branch.points[SF_POINT_REGULAR]->len; k++) {
      Record point = get_point (&branch, SF_POINT_REGULAR, k);
      double turn = remainder (atan2 (direction * point.w[P], point.w[X]) - angle, 2 * G_PI);

      assert_close (turn, 0.05, 0.05);
      angle += turn;
    }
    assert_close (angle, 2 * G_PI - 0.05, 0.05);
  }
}

static void
test_fold (void)
{
  g_auto (Branch) branch = {
    .field = parabola, .start = { 0.5, 0.5, 0.45 }, .direction = -1, .range = { 0, 1.2 }
  };

  follow (&branch);
  g_assert_cmpint (branch.end, ==, SF_END_RANGE);
  assert_special_points (&branch, 1, 0, 0);
  assert_close (get_point (&branch, SF_POINT_FOLD, 0).w[X], 0, 1e-9);
  assert_close (get_point (&branch, SF_POINT_FOLD, 0).w[P], 0.2, 1e-12);
  g_assert_cmpfloat (get_point (&branch, SF_POINT_REGULAR, -1).w[P], ==, 1.2);
  assert_close (get_point (&branch, SF_POINT_REGULAR, -1).w[X], -1, 1e-9);
}

static void
test_pitchfork (void)
{
  g_auto (Branch) trivial = {
    .field = pitchfork, .start = { 0, 0, -0.5 }, .direction = 1, .range = { -1, 1 }
  };
  g_auto (Branch) bent = {
    .field = pitchfork, .start = { 0.5, 0.5, 0.5 }, .direction = -1, .range = { -1, 1.25 }
  };

  follow (&trivial);
  assert_special_points (&trivial, 0, 0, 1);
  assert_close (get_point (&trivial, SF_POINT_BRANCH, 0).w[P], 0.25, 1e-9);
  assert_close (get_point (&trivial, SF_POINT_REGULAR, -1).w[X], 0, 1e-9);

  /* The parameter turns back here too, but the stability stays. The point is found on a chord. */
  follow (&bent);
  assert_special_points (&bent, 0, 0, 1);
  assert_close (get_point (&bent, SF_POINT_BRANCH, 0).w[P], 0.25, 1e-6);
  assert_close (get_point (&bent, SF_POINT_REGULAR, -1).w[X], -1, 1e-9);
}

static void
test_hopf (void)
{
  g_auto (Branch) branch = {
    .field = brusselator, .start = { 1, 1, 1 }, .direction = 1, .range = { 0, 3 }
  };

  follow (&branch);
  g_assert_cmpint (branch.end, ==, SF_END_RANGE);
  assert_special_points (&branch, 0, 1, 0);
  assert_close (get_point (&branch, SF_POINT_HOPF, 0).w[P], 2, 1e-9);
  g_assert_cmpuint (get_point (&branch, SF_POINT_HOPF, 0).unstable, ==, 2);
}

static void
test_start_at_edge (void)
{
  g_auto (Branch) branch = {
    .field = brusselator, .start = { 1, 1, 1 }, .direction = 1, .range = { 0, 1 }
  };

  follow (&branch);
  g_assert_cmpint (branch.end, ==, SF_END_RANGE);
  g_assert_cmpuint (branch.points[SF_POINT_REGULAR]->len, ==, 0);
}

static void
test_endless (void)
{
  g_auto (Branch) unbounded = {
    .field = hyperbola, .start = { 1, 1, 1 }, .direction = -1, .range = { -1, 2 }
  };
  g_auto (Branch) winding = { .field = wave, .direction = 1, .range = { -1, 1 } };

  follow (&unbounded);
  g_assert_cmpint (unbounded.end, ==, SF_END_INFINITY);
  assert_special_points (&unbounded, 0, 0, 0);
  g_assert_cmpfloat (get_point (&unbounded, SF_POINT_REGULAR, -1).w[X], >, 1e5);

  follow (&winding);
  g_assert_cmpint (winding.end, ==, SF_END_LENGTH);
  g_assert_cmpuint (winding.points[SF_POINT_REGULAR]->len, ==, SF_MAX_BRANCH_POINTS);
  g_assert_cmpuint (winding.points[SF_POINT_FOLD]->len, >, 3);
  for (int k = 0; k < (int) winding.points[SF_POINT_FOLD]->len; k++)
    assert_close (get_point (&winding, SF_POINT_FOLD, k).w[X], (k + 0.5) * G_PI / 10, 1e-9);
}

static void
test_failures (void)
{
  const Branch line = {
    .field = half_line, .start = { 1, 1, 1 }, .direction = -1, .range = { -1, 2 }
  };
  g_auto (Branch) ending = line;
  g_auto (Branch) mirrored = line;
  g_auto (Branch) cancelled = line;

  follow (&ending);
  g_assert_error (ending.error, SF_ERROR, SF_ERROR_NO_CONVERGENCE);
  assert_close (get_point (&ending, SF_POINT_REGULAR, -1).w[P], 0, 1e-6);

  mirrored.mirror = &(const double){ 0.5 };
  follow (&mirrored);
  g_assert_cmpint (mirrored.end, ==, SF_END_COORDINATES);
  assert_close (get_point (&mirrored, SF_POINT_REGULAR, -1).w[X], 0.5, 1e-4);

  cancelled.cancel_after = 3;
  follow (&cancelled);
  g_assert_error (cancelled.error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_assert_cmpuint (cancelled.points[SF_POINT_REGULAR]->len, ==, 3);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/continuation/a-circle-closes-after-two-folds", test_circle);
  g_test_add_func ("/continuation/a-fold-is-located-and-passed", test_fold);
  g_test_add_func ("/continuation/a-pitchfork-is-no-fold", test_pitchfork);
  g_test_add_func ("/continuation/a-hopf-point-is-located", test_hopf);
  g_test_add_func ("/continuation/a-start-at-the-edge-goes-nowhere", test_start_at_edge);
  g_test_add_func ("/continuation/endless-branches-end", test_endless);
  g_test_add_func ("/continuation/failures-end-it-where-they-happen", test_failures);
  return g_test_run ();
}
