sources = files(
  'continuation.c',
  'decay-fit.c',
  'jackknife.c',
  'linear.c',
  'local-regression.c',
  'lu.c',
  'null-space.c',
  'roots.c',
  'stability.c',
)
