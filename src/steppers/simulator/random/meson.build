sources += files('random-stepper.c')
