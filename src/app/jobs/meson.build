sources += files(
  'figure-renderer.c',
  'loader.c',
  'worker.c',
)
