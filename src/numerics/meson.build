sources = files(
  'continuation.c',
  'decay-fit.c',
  'jackknife.c',
  'linear.c',
  'local-regression.c',
  'roots.c',
  'stability.c',
)
