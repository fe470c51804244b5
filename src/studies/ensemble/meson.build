sources = files(
  'drift.c',
  'histogram.c',
  'noise-path.c',
  'sample-path.c',
  'spread.c',
)
