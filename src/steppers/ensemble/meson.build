sources = files(
  'block-runner.c',
  'cloud.c',
  'ensemble-map.c',
  'ensemble-stepper.c',
  'ensemble.c',
  'particle-formulas.c',
  'particle-sums.c',
  'random.c',
)
