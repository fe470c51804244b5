sources = files(
  'arguments.c',
  'lessons.c',
  'model.c',
  'study.c',
)
