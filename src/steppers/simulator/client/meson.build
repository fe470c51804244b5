sources += files(
  'http.c',
  'process.c',
  'protocol.c',
  'server.c',
  'simulator.c',
)
