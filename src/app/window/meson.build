sources += files(
  'chooser.c',
  'document-card.c',
  'help.c',
  'presentation.c',
  'thumbnails.c',
  'toasts.c',
  'window.c',
)
