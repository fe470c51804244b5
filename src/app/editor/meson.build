sources += files(
  'choice-row.c',
  'completion.c',
  'controls.c',
  'editor.c',
  'fix-buttons.c',
  'sidebar.c',
  'source-view.c',
)
