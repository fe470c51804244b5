sources = files(
  'cobweb.c',
  'equilibrium-marks.c',
  'manifold.c',
  'plane-layers.c',
  'plane.c',
  'portrait.c',
  'profile.c',
  'slow-curves.c',
  'space-view.c',
  'space.c',
  'time-marks.c',
  'trajectories.c',
)
