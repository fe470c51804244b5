sources = files(
  'catalogue.c',
  'document.c',
  'edit.c',
  'import.c',
  'sections.c',
  'settings.c',
  'text.c',
  'zoom.c',
)
