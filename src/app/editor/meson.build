sources += files(
  'choice-row.c',
  'completion.c',
  'controls.c',
  'editor.c',
  'sidebar.c',
  'source-view.c',
)
