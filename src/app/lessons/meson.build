sources += files(
  'lesson-bar.c',
  'lesson-menu.c',
)
