#include "bench.h"

#include <stdio.h>

static int misses;

double
bench_time (void (*func) (gpointer data), gpointer data, int repeats)
{
  double best = INFINITY;

  for (int i = 0; i < repeats; i++) {
    gint64 start = g_get_monotonic_time ();

    func (data);
    best = fmin (best, (double) (g_get_monotonic_time () - start) / G_USEC_PER_SEC);
  }
  return best;
}

void
bench_report (const char *what, double value, const char *unit)
{
  printf ("%-62s %9.3g %s\n", what, value, unit);
}

static void
compare_with_target (const char *what, double value, const char *relation, double target,
                     const char *unit, gboolean met)
{
  printf ("%-62s %9.3g %s (target %s %g)%s\n", what, value, unit, relation, target,
          met ? "" : " MISSED");
  misses += !met;
}

void
bench_at_most (const char *what, double value, double target, const char *unit)
{
  compare_with_target (what, value, "≤", target, unit, value <= target);
}

void
bench_at_least (const char *what, double value, double target, const char *unit)
{
  compare_with_target (what, value, "≥", target, unit, value >= target);
}

int
bench_finish (void)
{
  return misses > 0;
}

double
bench_memory (const char *field)
{
  g_autofree char *status = test_read ("/proc/self/status");

  return g_ascii_strtod (strstr (status, field) + strlen (field) + 1, NULL) / 1024;
}
