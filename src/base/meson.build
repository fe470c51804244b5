sources = files(
  'base.c',
  'cache.c',
  'cpu.c',
  'names.c',
  'number.c',
  'parallel.c',
  'typeset.c',
)
