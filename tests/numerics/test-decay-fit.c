/* The fitted rate of errors that are sums of exponentials. */
#include "numerics/decay-fit.h"
#include "support.h"

#define POINTS 31

typedef struct {
  double times[POINTS], errors[POINTS], floors[POINTS];
} Curve;

/* 3·exp(−t) + other·exp(−rate·t) + floor, at the times 0 to 30. */
static Curve
make_curve (double other, double rate, double floor)
{
  Curve curve;

  for (int t = 0; t < POINTS; t++) {
    curve.times[t] = t;
    curve.errors[t] = 3 * exp (-t) + other * exp (-rate * t) + floor;
    curve.floors[t] = floor;
  }
  return curve;
}

static SfDecayFit
fit (Curve curve, guint n)
{
  return sf_fit_decay (curve.times, curve.errors, curve.floors, n);
}

static void
test_exponential (void)
{
  SfDecayFit result = fit (make_curve (0, 0, 0), POINTS);

  assert_close (result.slope, -1, 1e-13);
  assert_close (result.uncertainty, 0, 1e-13);
  g_assert_cmpfloat (result.first, ==, 10);
  g_assert_cmpfloat (result.last, ==, 30);
  assert_close (result.height / exp (-10), 3, 1e-12);
}

static void
test_transient (void)
{
  assert_close (fit (make_curve (100, 4, 0), POINTS).slope, -1, 1e-11);
}

/* The error meets the floor at t = 15. */
static void
test_floor (void)
{
  SfDecayFit result = fit (make_curve (0, 0, 3 * exp (-15)), POINTS);

  g_assert_cmpfloat (result.last, <, 15);
  assert_close (result.slope, -1, 0.005);
  assert_close (result.slope, -1, 2 * result.uncertainty);
}

/* A mode of half the rate takes over at t = 20, in the middle of the fit. */
static void
test_bend (void)
{
  SfDecayFit result = fit (make_curve (3 * exp (-10), 0.5, 0), POINTS);

  assert_close (result.slope, -0.75, 1e-12);
  assert_close (result.uncertainty, 0.2, 0.05);
}

static void
test_missing_points (void)
{
  Curve curve = make_curve (0, 0, 0);

  for (int t = 0; t < POINTS; t += 2)
    curve.errors[t] = NAN;
  curve.floors[29] = NAN;
  assert_close (fit (curve, POINTS).slope, -1, 1e-13);
  g_assert_cmpfloat (fit (curve, POINTS).last, ==, 27);
}

static void
test_too_few_points (void)
{
  for (guint n = 0; n < 4; n++)
    g_assert_true (isnan (fit (make_curve (0, 0, 0), n).slope));
  assert_close (fit (make_curve (0, 0, 0), 4).slope, -1, 1e-13);
  g_assert_true (isnan (fit (make_curve (0, 0, 1), POINTS).slope));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/decay-fit/an-exponential-gives-its-rate", test_exponential);
  g_test_add_func ("/decay-fit/a-fast-transient-is-left-out", test_transient);
  g_test_add_func ("/decay-fit/the-floor-is-left-out", test_floor);
  g_test_add_func ("/decay-fit/a-bend-shows-in-the-uncertainty", test_bend);
  g_test_add_func ("/decay-fit/missing-points-are-passed-over", test_missing_points);
  g_test_add_func ("/decay-fit/too-few-points-give-no-rate", test_too_few_points);
  return g_test_run ();
}
