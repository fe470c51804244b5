sources = files(
  'manifold.c',
  'plane-layers.c',
  'plane.c',
  'portrait.c',
  'profile.c',
  'space-view.c',
  'space.c',
)
