sources = files(
  'base.c',
  'cache.c',
  'cpu.c',
  'markup-source.c',
  'names.c',
  'number.c',
  'parallel.c',
  'typeset.c',
)
