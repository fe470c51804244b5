sources += files(
  'export-dialog.c',
  'export-form.c',
  'export-job.c',
)
