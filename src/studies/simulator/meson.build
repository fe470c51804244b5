sources = files(
  'course.c',
  'curve.c',
  'healed-curve.c',
  'states.c',
  'trajectory.c',
)
