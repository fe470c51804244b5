sources += files(
  'axis-form.c',
  'form.c',
  'part-popover.c',
  'pins-form.c',
  'texts-form.c',
)
