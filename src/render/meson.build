sources = files(
  'colours.c',
  'ink.c',
  'legend.c',
  'marks.c',
  'plot.c',
  'render.c',
  'scale.c',
  'space.c',
  'theme.c',
)
