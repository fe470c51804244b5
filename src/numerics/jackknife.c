#include "numerics/jackknife.h"

#include "numerics/linear.h"

SfJackknife
sf_jackknife (const double *sums, gsize groups, gsize width, SfStatisticFunc statistic,
              gconstpointer data)
{
  g_assert (groups >= 2 && width > 0);

  g_autofree double *total = g_new0 (double, width);
  g_autofree double *rest = g_new (double, width);

  for (gsize group = 0; group < groups; group++)
    sf_add_scaled (total, 1, sums + group * width, width);

  SfJackknife result = { .value = statistic (total, data) };

  for (gsize group = 0; group < groups; group++) {
    sf_copy (rest, total, width);
    sf_add_scaled (rest, -1, sums + group * width, width);
    result.standard_error = hypot (result.standard_error, statistic (rest, data) - result.value);
  }
  return result;
}
