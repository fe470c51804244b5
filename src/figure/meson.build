sources = files(
  'contour.c',
  'description.c',
  'figure.c',
  'result.c',
  'scene.c',
  'style.c',
  'table.c',
)
