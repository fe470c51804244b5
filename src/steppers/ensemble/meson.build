sources = files(
  'block-runner.c',
  'cloud.c',
  'conditional-drift.c',
  'distribution.c',
  'ensemble-map.c',
  'ensemble-stepper.c',
  'ensemble.c',
  'importance-sampling.c',
  'losses.c',
  'particle-formulas.c',
  'particle-sums.c',
  'random.c',
)
