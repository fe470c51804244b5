sources = files(
  'linear.c',
)
