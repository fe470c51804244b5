config = configuration_data()
config.set_quoted('GETTEXT_PACKAGE', meson.project_name())
config.set_quoted('SF_APP_ID', app_id)
config.set_quoted('SF_LOCALEDIR', get_option('prefix') / get_option('localedir'))
config.set_quoted('SF_RESOURCE_PREFIX', resource_prefix)
config.set_quoted('SF_VERSION', meson.project_version())
configure_file(output: 'config.h', configuration: config)

# The architecture. Each layer is a folder and a library, and is compiled with an include path that
# holds only the folders and headers that it may use, so that any other #include fails to build.
# lang/lang.h and what it includes. The parser and the compiler's state stay out of reach.
lang = [
  'lang/lang.h',
  'lang/compile/compile.h',
  'lang/compile/formulas.h',
  'lang/compile/functions.h',
  'lang/compile/graph-shorthand.h',
  'lang/compile/graph.h',
  'lang/compile/jacobian.h',
  'lang/compile/model.h',
  'lang/compile/ops.h',
  'lang/compile/stored-tables.h',
  'lang/eval/domain.h',
  'lang/eval/forcing.h',
  'lang/eval/lanes.h',
  'lang/eval/program.h',
  'lang/mathematics/equations.h',
  'lang/mathematics/latex.h',
  'lang/mathematics/notation.h',
  'lang/parse/scan.h',
  'lang/source.h',
]
modelling = ['base', 'numerics', lang, 'document', 'core', 'steppers/stepper.h', 'steppers/exact-diagram.h']
any_stepper = modelling + ['steppers/table.h', 'figure', 'studies']
output = any_stepper + ['render', 'export']
program = output + ['lessons', 'steppers/simulator/client/simulator.h']
layers = {
  'base': {'uses': ['base']},
  'numerics': {'uses': ['base', 'numerics'], 'libraries': [klu_dep]},
  'lang': {'uses': ['base', 'lang']},
  'document': {'uses': ['base', lang, 'document']},
  'core': {'uses': ['base', 'numerics', 'core']},
  'steppers/ode': {'uses': modelling + ['steppers/ode']},
  'steppers/density': {'uses': modelling + ['steppers/density']},
  'steppers/ensemble': {'uses': modelling + ['steppers/ensemble', 'steppers/ode', 'steppers/density/density-stepper.h']},
  'steppers/simulator': {'uses': modelling + ['steppers/simulator'], 'libraries': [simulator_deps]},
  'steppers': {'uses': ['base', 'numerics', lang, 'document', 'core', 'steppers']},
  'figure': {'uses': ['base', lang, 'document', 'figure']},
  'render': {'uses': ['base', lang, 'document', 'figure', 'render'], 'libraries': [cairo_dep, plplot_dep]},
  'studies': {'uses': any_stepper},
  'studies/ode': {'uses': any_stepper + ['steppers/ode']},
  'studies/simulator': {'uses': any_stepper + ['steppers/simulator', 'steppers/ode']},
  'studies/density': {'uses': any_stepper + ['steppers/density']},
  'studies/ensemble': {'uses': any_stepper + ['steppers/ensemble', 'steppers/density']},
  'studies/equations': {'uses': any_stepper + ['steppers/ode', 'steppers/density', 'steppers/ensemble']},
  'lessons': {'uses': any_stepper + ['lessons']},
  'export': {'uses': output, 'libraries': [cairo_dep, gif_dep, zlib_dep]},
  'cli': {'uses': program + ['cli'], 'libraries': [cairo_dep]},
  'app': {'uses': program + ['app'], 'libraries': [cairo_dep, app_deps]},
}

link_headers = find_program('../build-aux/link-headers')
includes = {}
libraries = {}
shared_libraries = []
foreach folder, layer : layers
  name = folder.replace('/', '-')
  run_command(
    link_headers,
    meson.current_build_dir() / 'include' / name,
    meson.current_source_dir(),
    meson.current_build_dir() / 'config.h',
    layer['uses'],
    check: true,
  )
  subdir(folder)
  includes += {name: include_directories('include' / name)}
  libraries += {
    name: static_library(
      name,
      sources,
      include_directories: includes[name],
      implicit_include_directories: false,
      dependencies: [core_deps, layer.get('libraries', [])],
    ),
  }
  if name not in ['cli', 'app']
    shared_libraries += libraries[name]
  endif
endforeach

# Generated code is not held to this project's warnings.
core_resource_library = static_library('core-resources', core_resources, dependencies: core_deps, c_args: '-w')
app_resource_library = static_library('app-resources', app_resources, dependencies: core_deps, c_args: '-w')

# All that both programs share, and all that the window adds.
shared = declare_dependency(link_with: shared_libraries, link_whole: core_resource_library, dependencies: [core_deps, cairo_dep])
app = declare_dependency(link_with: libraries['app'], link_whole: app_resource_library, dependencies: [shared, app_deps])

cli = executable(
  'slowflow-cli',
  'cli/main.c',
  include_directories: includes['cli'],
  implicit_include_directories: false,
  link_with: libraries['cli'],
  dependencies: shared,
  install: true,
)
gui = executable(
  'slowflow',
  'app/main.c',
  include_directories: includes['app'],
  implicit_include_directories: false,
  dependencies: app,
  install: true,
)

# The tests may look into every layer.
all_headers = declare_dependency(include_directories: '.')
