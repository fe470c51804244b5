sources = files(
  'accuracy.c',
  'expansion.c',
  'noise.c',
  'rates-by-flow.c',
  'rates-by-states.c',
  'rates.c',
  'runner.c',
  'simulator-map.c',
  'simulator-stepper.c',
)
subdir('client')
subdir('random')
