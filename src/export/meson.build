sources = files(
  'export-options.c',
  'export.c',
  'frames.c',
  'panes.c',
  'png.c',
)
