sources += files(
  'help.c',
  'presentation.c',
  'window.c',
)
