sources = files(
  'catalogue.c',
  'document.c',
  'edit.c',
  'embedding.c',
  'import.c',
  'sections.c',
  'settings.c',
  'sliders.c',
  'table-files.c',
  'text.c',
  'values.c',
  'zoom.c',
)
