/* The standard error of a statistic of sums, from leaving out each of some independent groups in
 * turn (M. H. Quenouille, 1956; J. W. Tukey, 1958). */
#pragma once

#include "base/base.h"

typedef struct {
  double value;
  double standard_error;
} SfJackknife;

typedef double (*SfStatisticFunc) (const double *sums, gconstpointer data);

/* `sums` has `width` numbers for each of two or more groups. The value is the statistic of their
 * total.
 *
 * The variance is the sum of the squared changes of that value, without the usual factor
 * (groups − 1)/groups. So it errs on the large side: the standard error by 0.8% for 64 groups. */
SfJackknife sf_jackknife (const double *sums, gsize groups, gsize width, SfStatisticFunc statistic,
                          gconstpointer data);
