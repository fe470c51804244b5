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
  dependencies: [simulator_deps, cc.find_library('m')],
  install: true,
  install_dir: examples_dir,
)
