sources = files(
  'backward.c',
  'equilibrium.c',
  'exact.c',
  'explicit.c',
  'flow.c',
  'homotopy.c',
  'jet.c',
  'map.c',
  'newton.c',
  'projective.c',
  'sampled.c',
)
