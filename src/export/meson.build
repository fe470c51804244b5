sources = files(
  'animated.c',
  'animation.c',
  'document-export.c',
  'document-panes.c',
  'export.c',
  'gif.c',
  'palette.c',
  'panes.c',
  'png.c',
)
