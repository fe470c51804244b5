sources += files('random-map.c', 'random-stepper.c', 'seed-average.c')
