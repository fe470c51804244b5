sources = files(
  'density.c',
  'error-parts.c',
  'exact-flow.c',
  'modal-coordinates.c',
  'spectrum.c',
)
