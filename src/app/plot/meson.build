sources += files(
  'canvas-input.c',
  'canvas.c',
  'data-window.c',
  'detail-popover.c',
  'figure-interaction.c',
  'gl-scene.c',
  'healing-bar.c',
  'layers-popover.c',
  'notice.c',
  'panel.c',
  'views.c',
)
