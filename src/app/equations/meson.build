sources += files(
  'equation-band.c',
  'equation-columns.c',
  'equation-list.c',
  'equation-row.c',
  'line-breaking.c',
  'math-box.c',
  'math-layout.c',
  'math-style.c',
  'session-equations.c',
)
