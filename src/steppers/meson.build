sources = files('stepper.c', 'table.c')
