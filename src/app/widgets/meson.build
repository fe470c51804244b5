sources += files(
  'accessibility.c',
  'dialogs.c',
  'markdown.c',
  'prose-layout.c',
  'readouts.c',
  'saved-state.c',
  'slider.c',
  'widgets.c',
)
