sources += files(
  'consent.c',
  'examples.c',
  'new-simulator.c',
  'simulator-bar.c',
)
