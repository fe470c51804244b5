sources = files(
  'constrained.c',
  'discrete-rates.c',
  'gap-search.c',
  'geometry.c',
  'integrator.c',
  'ode-map.c',
  'ode-stepper.c',
  'rates.c',
  'system.c',
  'tangent-space.c',
  'trace.c',
)
