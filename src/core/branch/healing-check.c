#include "core/branch/healing-check.h"

#include "numerics/linear.h"

/* The healing time grows by this share of δ as well. It is far from any simple fraction, after
 * which a run that goes round would be back. */
#define ODD_SHARE 0.38

/* So a quantity far below its scale must keep its own size to a tenth. Where a rate goes to zero,
 * every point is near an equilibrium, but at a rate of another order of magnitude. A restriction
 * below the last share of its scale is as good as zero. */
#define OWN_SIZES 5
#define LEAST_SHARE 0.01

/* Chance exceeds the first once in twenty times, which suits an error bar, and the second once in
 * some hundreds, which suits a verdict on as many points. */
#define STATED_ERRORS 2
#define EXCUSED_ERRORS 3

/* Other seeds show how far chance moves a special point along its branch. Their scatter is itself
 * uncertain, so it is widened to Student's t for as many. */
#define SEEDS 6
#define STUDENT_FACTOR 1.25

/* A move below this share of the units may be the solvers' error, and tells of no contraction. */
#define LEAST_MOVE 1e-5

/* The error is taken to be so many times the move: where doubled healing halves it at least, and
 * where no contraction is seen. */
#define LEAST_MOVES 2
#define MOST_MOVES 1000

/* In an uncertainty, extrapolated moves count so many times, since the contraction may slow down.
 */
#define REST_FACTOR 3

/* Near a fold, the parameter has less than this part in the branch's unit tangent. */
#define FOLD_TANGENT 0.3

double
sf_map_family_double_tskip (const SfMapFamily *family)
{
  double more = family->delta * (floor (family->tskip / family->delta) + ODD_SHARE);

  return family->tskip + (family->is_discrete ? ceil (more) : more);
}

static void
find_units (const SfEquilibrium *point, const SfEquilibrium *other, const SfMapFamily *family,
            double *units)
{
  guint d = family->d;

  for (guint i = 0; i < d; i++) {
    double scale = fmax (point->healed_scale[i], other->healed_scale[i]);

    units[i] = CLAMP (OWN_SIZES * fabs (point->healed[i]), LEAST_SHARE * scale, scale);
  }
  units[d] = family->scales[d];
  if (family->keeps_sign)
    units[d] = CLAMP (OWN_SIZES * fabs (point->point.w[d]), DBL_EPSILON * units[d], units[d]);
}

/* At right angles to this, Newton's step is the shortest in the parameter's own unit. */
static void
find_normal (const SfEquilibrium *point, const SfMapFamily *family, double *normal)
{
  double units[SF_MAX_COORDS + 1];
  guint d = family->d;

  find_units (point, point, family, units);
  sf_copy (normal, point->point.tangent, d + 1);
  if (point->point.kind == SF_POINT_REGULAR)
    normal[d] *= pow (family->scales[d] / units[d], 2);
  sf_orthonormalise (normal, NULL, 0, d + 1);
}

static gboolean
inspect (SfEquilibrium *other, SfMapFamily *family, const SfEquilibrium *point,
         const double *normal, GError **error)
{
  return family->problem.klass->inspect (&family->problem, &other->point, &point->point, normal,
                                         error);
}

/* The function along the branch that is zero at a special point. */
static double
apply_test (const SfEquilibrium *special, const SfEquilibrium *point, guint d)
{
  guint index = 0;

  for (guint k = 1; k < d; k++)
    if (fabs (special->point.growth[k]) < fabs (special->point.growth[index]))
      index = k;
  if (special->point.kind != SF_POINT_FOLD)
    return point->point.growth[index];
  return point->point.tangent[d];
}

/* The test at the point of another family that lies beside the special point; or NaN. */
static double
test_beside (const SfEquilibrium *special, SfMapFamily *family, const double *normal)
{
  g_autoptr (SfEquilibrium) other = sf_equilibrium_copy (special, family);

  /* At a branch point the equations are singular, and Newton's method would leave it. */
  if (special->point.kind != SF_POINT_BRANCH &&
      !sf_equilibrium_correct (other, family, special, normal, SF_TOLERATED_SHIFT, NULL))
    return NAN;
  return inspect (other, family, special, normal, NULL) ? apply_test (special, other, family->d)
                                                        : NAN;
}

/* How far along the branch a special point moves with the longer healing time, and by chance. */
static void
find_moves_along (const SfEquilibrium *point, const SfEquilibrium *neighbour,
                  const SfMapFamily *family, SfMapFamily *longer, const double *normal,
                  double *move, double *standard_error)
{
  SfMapFamily reseeded = *family;
  guint d = family->d;
  double distance = 0, scatter = 0;

  for (guint i = 0; i <= d; i++)
    distance = hypot (distance, (point->point.w[i] - neighbour->point.w[i]) / family->scales[i]);

  double slope = fabs (apply_test (point, neighbour, d)) / distance;

  *move = fabs (test_beside (point, longer, normal)) / slope;
  for (guint seed = 1; family->replica && seed <= SEEDS; seed++) {
    *family->replica = seed;
    scatter = hypot (scatter, test_beside (point, &reseeded, normal));
    *family->replica = 0;
  }
  *standard_error = STUDENT_FACTOR * scatter / sqrt (SEEDS) / slope;
}

/* Where the equilibrium of a longer healing time lies, to first order. */
static double
find_displacement (const SfEquilibrium *point, const SfEquilibrium *other, guint d, guint i)
{
  return (i < d ? other->healed[i] - point->healed[i] : 0) + other->correction[i];
}

/* How far each quantity moves. A run that leaves and comes back solves the equation at every
 * healing time, so the run from the same x must stay where it is too; a stable one for a further δ.
 */
static void
find_moves (const SfEquilibrium *point, const SfEquilibrium *other, guint d, double *moves)
{
  for (guint i = 0; i <= d; i++) {
    moves[i] = i < d ? fabs (other->healed[i] - point->healed[i]) : 0;
    if (i < d && point->point.unstable == 0)
      moves[i] = fmax (moves[i], fabs (other->evolved[i] - point->healed[i]));
    if (point->point.kind != SF_POINT_BRANCH)
      moves[i] = fmax (moves[i], fabs (find_displacement (point, other, d, i)));
  }
}

/* The same at the parameter of the point, unless the branch is near a fold there. The branches of
 * several healing times differ in slope, so in any other direction their distances mislead. */
static double
find_offset (const SfEquilibrium *point, const SfEquilibrium *other, guint d, guint i)
{
  double displacement = find_displacement (point, other, d, i);

  if (fabs (point->point.tangent[d]) < FOLD_TANGENT)
    return displacement;
  return displacement - other->direction[i] / other->direction[d] * other->correction[d];
}

/* The error that is left at `other`, in units of the move there. The healing time grows by as much
 * again, and the point moves q times as far. All further moves then add up to q/(1 − q) of the
 * first (Aitken's Δ² process). It is 0 if q cannot be seen. */
static double
extrapolate_moves (const SfEquilibrium *point, const SfEquilibrium *other,
                   const SfMapFamily *family, const double *normal, const double *units)
{
  g_autoptr (SfEquilibrium) third = sf_equilibrium_copy (point, family);
  SfMapFamily longest = *family;
  double first_squared = 0, product = 0;
  guint d = family->d;

  longest.tskip = 2 * sf_map_family_double_tskip (family) - family->tskip;
  if (!inspect (third, &longest, point, normal, NULL))
    return 0;
  for (guint i = 0; i <= d; i++) {
    double first = find_offset (point, other, d, i) / units[i];

    first_squared += first * first;
    product += first * (find_offset (point, third, d, i) / units[i] - first);
  }

  double q = product / first_squared;

  if (!(sqrt (first_squared) > LEAST_MOVE))
    return 0;
  return q >= 1 ? MOST_MOVES : CLAMP (q / (1 - q), 0, MOST_MOVES);
}

SfHealingCheck
sf_check_by_healing (const SfEquilibrium *point, const SfEquilibrium *neighbour,
                     const SfMapFamily *family)
{
  g_autoptr (SfEquilibrium) other = sf_equilibrium_copy (point, family);
  g_autoptr (GError) failure = NULL;
  gboolean is_special = point->point.kind != SF_POINT_REGULAR;
  SfMapFamily longer = *family;
  SfHealingCheck check = { .keeps_stability = TRUE };
  double normal[SF_MAX_COORDS + 1] = { 0 }, units[SF_MAX_COORDS + 1] = { 0 },
                                moves[SF_MAX_COORDS + 1];
  double along = 0, along_error = 0;
  guint d = family->d;

  longer.tskip = sf_map_family_double_tskip (family);
  find_normal (point, family, normal);
  if (!inspect (other, &longer, point, normal, &failure)) {
    gboolean is_hidden = failure->code == SF_ERROR_PRECISION || failure->code == SF_ERROR_SINGULAR;

    check.shift = is_hidden ? NAN : INFINITY;
    sf_fill (check.uncertainties, check.shift, d + 1);
    return check;
  }
  check.keeps_stability = is_special || other->point.unstable == point->point.unstable;
  if (is_special)
    find_moves_along (point, neighbour, family, &longer, normal, &along, &along_error);
  find_units (point, other, family, units);
  find_moves (point, other, d, moves);
  for (guint i = 0; i <= d; i++) {
    double slope = fabs (point->direction[i]);
    double error = hypot (point->standard_errors[i], along_error * slope);
    double move = moves[i] + along * slope;
    double excess = move - EXCUSED_ERRORS * hypot (error, other->standard_errors[i]);

    check.uncertainties[i] =
        isnan (move + error) ? INFINITY : LEAST_MOVES * move + STATED_ERRORS * error;
    check.shift = hypot (check.shift, isnan (excess) ? INFINITY : fmax (excess, 0) / units[i]);
  }

  /* A special point stands only if those around it do. */
  if (is_special || !(check.shift > LEAST_MOVE) || isinf (check.shift))
    return check;

  double rest = extrapolate_moves (point, other, family, normal, units);
  double further = fmax (1 + REST_FACTOR * rest - LEAST_MOVES, 0);

  for (guint i = 0; i <= d; i++)
    check.uncertainties[i] += further * fabs (find_offset (point, other, d, i));
  check.shift *= fmax ((1 + rest) / LEAST_MOVES, 1);
  return check;
}
