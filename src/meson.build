config = configuration_data()
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
config.set_quoted('SF_APP_ID', app_id)
config.set_quoted('SF_LOCALEDIR', get_option('prefix') / get_option('localedir'))
config.set_quoted('SF_RESOURCE_PREFIX', resource_prefix)
config.set_quoted('SF_VERSION', meson.project_version())
configure_file(output: 'config.h', configuration: config)

includes = include_directories('.')

# Generated code is not held to this project's warnings.
core_resource_library = static_library('core-resources', core_resources, dependencies: core_deps, c_args: '-w')

# Each library is given only its own dependencies, so a layer cannot include what it should not.
core_library = static_library(
  'core',
  'base/base.c',
  'base/cache.c',
  'base/cpu.c',
  'base/names.c',
  'base/number.c',
  'lang/calls.c',
  'lang/catalog.c',
  'lang/cursor.c',
  'lang/document.c',
  'lang/edit.c',
  'lang/expression.c',
  'lang/formulas.c',
  'lang/functions.c',
  'lang/graph.c',
  'lang/lanes.c',
  'lang/lexer.c',
  'lang/model.c',
  'lang/ops.c',
  'lang/program.c',
  'lang/random.c',
  'lang/sections.c',
  'lang/settings.c',
  'lang/statements.c',
  'lang/symbols.c',
  'lang/text.c',
  'core/exact.c',
  'core/flow.c',
  'core/homotopy.c',
  'core/jet.c',
  'core/linear.c',
  'core/map.c',
  'core/newton.c',
  'core/slope.c',
  'steppers/density/basis.c',
  'steppers/density/density-map.c',
  'steppers/density/diffusion.c',
  'steppers/density/evolution.c',
  'steppers/density/forward.c',
  'steppers/density/lifted.c',
  'steppers/density/meshing.c',
  'steppers/density/modes.c',
  'steppers/density/resolvent.c',
  'steppers/density/solution.c',
  'steppers/density/survey.c',
  'steppers/ode/geometry.c',
  'steppers/ode/integrator.c',
  'steppers/ode/ode-map.c',
  'steppers/ode/rates.c',
  'steppers/ode/system.c',
  'steppers/ode/trace.c',
  'steppers/stepper.c',
  'figure/contour.c',
  'figure/figure.c',
  'figure/result.c',
  'figure/style.c',
  'figure/table.c',
  'studies/chart.c',
  'studies/columns.c',
  'studies/convergence.c',
  'studies/density.c',
  'studies/error-parts.c',
  'studies/flow.c',
  'studies/manifold.c',
  'studies/map.c',
  'studies/modal-coordinates.c',
  'studies/plane-layers.c',
  'studies/plane.c',
  'studies/portrait.c',
  'studies/readout.c',
  'studies/registry.c',
  'studies/right-hand-side.c',
  'studies/slow-flow.c',
  'studies/spectrum.c',
  'studies/study.c',
  'studies/summary.c',
  'studies/sweep.c',
  'studies/trajectory.c',
  dependencies: core_deps,
)
core = declare_dependency(
  link_with: core_library,
  link_whole: core_resource_library,
  include_directories: includes,
  dependencies: core_deps,
)

render_library = static_library(
  'render',
  'render/colours.c',
  'render/export.c',
  'render/ink.c',
  'render/legend.c',
  'render/marks.c',
  'render/plot.c',
  'render/png.c',
  'render/render.c',
  'render/scale.c',
  'render/theme.c',
  dependencies: [core_deps, render_deps],
)
render = declare_dependency(link_with: render_library, dependencies: [core, render_deps[0]])

cli = executable('slowflow-cli', 'cli/arguments.c', 'cli/main.c', dependencies: render, install: true)

app_resource_library = static_library('app-resources', app_resources, dependencies: core_deps, c_args: '-w')
app_library = static_library(
  'app',
  'app/application.c',
  'app/canvas-input.c',
  'app/canvas.c',
  'app/controls.c',
  'app/easel.c',
  'app/editor.c',
  'app/export-dialog.c',
  'app/healing-bar.c',
  'app/layers.c',
  'app/panel.c',
  'app/readouts.c',
  'app/runner.c',
  'app/session.c',
  'app/sheet.c',
  'app/sidebar.c',
  'app/slider.c',
  'app/source-view.c',
  'app/views.c',
  'app/widgets.c',
  'app/window-files.c',
  'app/window.c',
  'app/worker.c',
  dependencies: [render, app_deps],
)
app = declare_dependency(link_with: app_library, link_whole: app_resource_library, dependencies: [render, app_deps])

gui = executable('slowflow', 'app/main.c', dependencies: app, install: true)
