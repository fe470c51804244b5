sources = files(
  'colours.c',
  'frame.c',
  'legend.c',
  'look.c',
  'marks.c',
  'painter.c',
  'plot.c',
  'render.c',
  'scale.c',
  'space.c',
  'text.c',
  'theme.c',
)
