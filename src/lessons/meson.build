sources = files(
  'assignments.c',
  'lesson.c',
  'numbers.c',
)
