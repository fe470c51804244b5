sources = files(
  'continuation.c',
  'decay-fit.c',
  'jackknife.c',
  'linear.c',
  'local-regression.c',
  'lu.c',
  'null-space.c',
  'radau-tableau.c',
  'roots.c',
  'sparse-resolvent.c',
  'special-points.c',
  'stability.c',
)
