sources += files(
  'animation-rows.c',
  'export-dialog.c',
  'export-form.c',
  'export-job.c',
  'export-preview.c',
  'export-texts.c',
)
