sources = files(
  'lesson.c',
)
