sources = files(
  'continuation.c',
  'decay-fit.c',
  'linear.c',
)
