sources += files(
  'accessibility.c',
  'dialogs.c',
  'markdown.c',
  'play-button.c',
  'playback.c',
  'prose-layout.c',
  'readouts.c',
  'saved-state.c',
  'slider-popover.c',
  'slider.c',
  'widgets.c',
)
