sources += files(
  'clipboard.c',
  'closer.c',
  'document-list.c',
  'drafts.c',
  'file-watcher.c',
  'finished-results.c',
  'open-document.c',
  'opener.c',
  'runner.c',
  'saver.c',
  'session.c',
  'start-values.c',
)
