examples_dir = datadir / 'slowflow' / 'examples'

examples = files(
  'desai-zwanzig.py',
  'desai-zwanzig.slowflow',
  'index',
  'opinions.c',
  'opinions.slowflow',
  'schloegl.py',
  'schloegl.slowflow',
  'server.c',
  'server.h',
)
install_data(examples, install_dir: examples_dir)

# It lies beside its document, which starts it as ./opinions.
examples += executable(
  'opinions',
  'opinions.c',
  'server.c',
  dependencies: [
    dependency('json-glib-1.0', include_type: 'system'),
    dependency('libsoup-3.0', version: '>= 3.2', include_type: 'system'),
    cc.find_library('m'),
  ],
  install: true,
  install_dir: examples_dir,
)
