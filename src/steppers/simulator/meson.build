sources = files(
  'simulator-stepper.c',
)
subdir('client')
subdir('random')
