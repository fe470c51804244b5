/* What the benchmarks share. Each prints its figures and fails if one misses its target. */
#pragma once

#include "support.h"

/* The shortest of some timings of `func`, in seconds. */
double bench_time (void (*func) (gpointer data), gpointer data, int repeats);

/* Times one eigen-decomposition of order 300, reports it, and returns its seconds. */
double bench_measure_unit (void);

/* The same, without reporting it. */
double bench_time_unit (int repeats);

void bench_report (const char *what, double value, const char *unit);
void bench_at_most (const char *what, double value, double target, const char *unit);
void bench_at_least (const char *what, double value, double target, const char *unit);

/* The exit status. */
int bench_finish (void);

/* A field of /proc/self/status such as VmRSS, in megabytes. */
double bench_memory (const char *field);
