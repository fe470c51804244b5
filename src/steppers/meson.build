sources = files(
  'exact-diagram.c',
  'stepper.c',
  'table.c',
)
