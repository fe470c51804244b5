project(
  'slowflow',
  'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c17', 'warning_level=2', 'buildtype=release'],
)

app_id = 'org.slowflow.Slowflow'

fs = import('fs')
gnome = import('gnome')
i18n = import('i18n')
cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="Slowflow"',
  cc.get_supported_arguments(
    # Every product and sum rounds once, so that scalar and vector code give the same bits.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-fno-trapping-math',
    '-Wno-unused-parameter',
    '-Wcast-align',
    '-Wconversion',
    '-Wduplicated-cond',
    '-Werror=implicit-function-declaration',
    '-Wformat=2',
    '-Wno-format-nonliteral',
    '-Wmissing-prototypes',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
  ),
  language: 'c',
)

# Their headers count as the system's, so that the warnings above apply to this project alone.
core_deps = [
  dependency('gio-2.0', version: '>= 2.74', include_type: 'system'),
  dependency('gsl', version: '>= 2.7', include_type: 'system'),
  cc.find_library('m'),
]
# SuiteSparse has had a file for pkg-config only since version 7.
klu_dep = dependency('KLU', required: false, include_type: 'system')
if not klu_dep.found()
  klu_dep = cc.find_library('klu', has_headers: 'suitesparse/klu.h')
endif
cc.has_header('Random123/philox.h', required: true)
cairo_dep = dependency('pangocairo', include_type: 'system')
plplot_dep = dependency('plplot', version: '>= 5.15', include_type: 'system')
gif_dep = cc.find_library('gif', has_headers: 'gif_lib.h')
simulator_deps = [
  dependency('json-glib-1.0', version: '>= 1.6', include_type: 'system'),
  dependency('libsoup-3.0', version: '>= 3.2', include_type: 'system'),
]
zlib_dep = dependency('zlib')
app_deps = [
  dependency('epoxy', include_type: 'system'),
  dependency('graphene-1.0', include_type: 'system'),
  dependency('gtk4', version: '>= 4.8', include_type: 'system'),
  dependency('gtksourceview-5', include_type: 'system'),
  dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
  dependency('libcmark-gfm', include_type: 'system'),
]

resource_prefix = '/' + app_id.replace('.', '/')
names = {'APP_ID': app_id, 'RESOURCE_PREFIX': resource_prefix, 'VERSION': meson.project_version()}

subdir('po')
subdir('data')
subdir('resources')
subdir('src')
subdir('tests')
