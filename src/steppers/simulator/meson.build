sources = files(
  'simulator-map.c',
  'simulator-stepper.c',
)
subdir('client')
subdir('random')
