test_args = [
  '-DSAMPLES="@0@"'.format(meson.current_source_dir() / 'samples'),
  '-DSOURCES="@0@"'.format(meson.project_source_root()),
  '-DPROGRAMS="@0@"'.format(meson.project_build_root() / 'src'),
]
test_env = {
  'G_DEBUG': 'gc-friendly',
  'G_SLICE': 'always-malloc',
  'GDK_BACKEND': 'x11',
  'GIO_USE_VFS': 'local',
  'GSETTINGS_BACKEND': 'memory',
  'GTK_A11Y': 'test',
  'GTK_USE_PORTAL': '0',
  'ADW_DISABLE_PORTAL': '1',
  'ASAN_OPTIONS': 'abort_on_error=1',
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'support/lsan.supp',
  'TSAN_OPTIONS': 'halt_on_error=1:suppressions=' + meson.current_source_dir() / 'support/tsan.supp',
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
}

support = declare_dependency(
  link_with: static_library(
    'support',
    'support/bench.c',
    'support/closed-form-map.c',
    'support/closed-form-stepper.c',
    'support/command.c',
    'support/support.c',
    c_args: test_args,
    dependencies: [shared, all_headers],
  ),
  compile_args: test_args,
  include_directories: 'support',
  dependencies: [shared, all_headers],
)
driver = declare_dependency(
  link_with: static_library('driver', 'support/driver.c', dependencies: [app, all_headers]),
  dependencies: [support, app],
)
headless = find_program('support/headless')

foreach source : [
  'cli/test-cli.c',
  'core/test-flow.c',
  'core/test-newton.c',
  'core/test-steps.c',
  'document/test-embedding.c',
  'document/test-habits.c',
  'document/test-panel-settings.c',
  'document/test-parameters.c',
  'document/test-xppaut.c',
  'lang/test-analysis.c',
  'lang/test-language.c',
  'lang/test-mathematics.c',
  'lang/test-program.c',
  'lessons/test-lessons.c',
  'numerics/test-continuation.c',
  'numerics/test-decay-fit.c',
  'numerics/test-factors.c',
  'numerics/test-linear.c',
  'numerics/test-regression.c',
  'numerics/test-roots.c',
  'render/test-animation.c',
  'render/test-figures.c',
  'render/test-revision.c',
  'render/test-render.c',
  'simulator/test-black-box.c',
  'simulator/test-client.c',
  'simulator/test-seeds.c',
  'simulator/test-simulated-states.c',
  'steppers/density/test-density.c',
  'steppers/ensemble/test-ensemble.c',
  'steppers/ensemble/test-few-samples.c',
  'steppers/ode/test-events.c',
  'steppers/ode/test-integrator.c',
  'steppers/test-table.c',
  'studies/test-branch.c',
  'studies/test-cases.c',
  'studies/test-digits.c',
  'studies/test-exact-branch.c',
  'studies/test-invariance.c',
  'studies/test-diagnosis.c',
  'studies/test-large.c',
  'studies/test-methods.c',
  'studies/test-pages.c',
  'studies/test-portrait.c',
  'studies/test-remedies.c',
  'studies/test-space.c',
  'studies/test-trajectories.c',
]
  name = fs.stem(source).substring(5)
  program = executable('test-' + name, source, dependencies: support)
  test(name, program, depends: [cli, simulator_files], env: test_env, protocol: 'tap', timeout: 600)
endforeach

thread_sources = []
thread_link_args = []
if get_option('b_sanitize') == 'thread'
  thread_sources = ['support/tsan-glib.c']
  foreach name : ['g_atomic_rc_box_release_full', 'g_cond_wait', 'g_cond_wait_until', 'g_mutex_lock', 'g_mutex_unlock']
    thread_link_args += '-Wl,--wrap=' + name
  endforeach
endif
program = executable(
  'test-worker',
  ['app/test-worker.c', thread_sources],
  dependencies: support,
  link_args: thread_link_args,
  link_with: libraries['app'],
)
test('worker', program, env: test_env, protocol: 'tap', timeout: 600)
foreach source : ['base/test-parallel.c', 'studies/test-draft.c']
  name = fs.stem(source).substring(5)
  program = executable('test-' + name, [source, thread_sources], dependencies: support, link_args: thread_link_args)
  test(name, program, env: test_env, protocol: 'tap', timeout: 600)
endforeach

# GTK, GtkSourceView and the OpenGL drivers leak, in ways that depend on timing.
test_env += {'ASAN_OPTIONS': 'abort_on_error=1:detect_leaks=0'}
foreach name : [
  'chooser',
  'clipboard',
  'equations',
  'export-dialog',
  'files',
  'lesson-bar',
  'manual',
  'monkey',
  'notices',
  'panel-state',
  'panels',
  'saving',
  'simulator-bar',
  'sliders',
  'window',
]
  program = executable(
    'test-' + name,
    'app/test-@0@.c'.format(name),
    dependencies: driver,
    link_args: {
      'files': ['-Wl,--wrap=sf_propose'],
      'lesson-bar': ['-Wl,--wrap=sf_document_new'],
      'saving': ['-Wl,--wrap=sf_file_replace'],
    }.get(name, []),
  )
  test(name, headless, args: program, depends: [cli, compiled_schemas, simulator_files], env: test_env, is_parallel: false, protocol: 'tap', timeout: 900)
endforeach

test('module', files('simulator/test-module'), args: [meson.project_source_root(), meson.project_build_root()], depends: simulator_files, protocol: 'tap', timeout: 600)
test('mouse', headless, args: [files('app/test-mouse'), gui], env: test_env, is_parallel: false, protocol: 'tap', timeout: 600)
test('accessibility', headless, args: [files('app/test-accessibility'), gui], env: test_env, is_parallel: false, protocol: 'tap', suite: 'installed', timeout: 600)
test('project', files('project/test-project'), args: [meson.project_source_root(), cli], protocol: 'tap', suite: 'installed', timeout: 600)
test('references', files('references/michaelis-menten.py'), args: ['--check', '--quick'], protocol: 'tap', suite: 'installed', timeout: 600)
test('zoo', files('zoo/test-zoo'), args: cli, is_parallel: false, protocol: 'tap', suite: 'installed', timeout: 1800)
test('structure', files('project/test-structure'), args: [meson.project_source_root(), meson.project_build_root()], depends: [cli, gui], protocol: 'tap', suite: 'installed', timeout: 600)
test(
  'installed',
  headless,
  args: [files('project/test-installed'), meson.project_build_root()],
  depends: [cli, gui],
  env: test_env,
  is_parallel: false,
  protocol: 'tap',
  suite: 'installed',
  timeout: 600,
)

foreach name : ['branch', 'density', 'ensemble', 'simulator', 'sweep']
  benchmark(name, executable('bench-' + name, 'benchmarks/bench-@0@.c'.format(name), dependencies: support), timeout: 900, verbose: true)
endforeach
benchmark('stiff', files('benchmarks/bench-stiff'), args: cli, timeout: 900, verbose: true)
benchmark('release', files('benchmarks/bench-release'), args: [cli, meson.current_build_dir() / 'first-release'], timeout: 3600, verbose: true)
benchmark('pages', executable('bench-pages', 'benchmarks/bench-pages.c', dependencies: support), timeout: 3600, verbose: true)
program = executable('bench-window', 'benchmarks/bench-window.c', dependencies: driver)
benchmark('window', headless, args: program, env: {'GTK_A11Y': 'none'}, timeout: 300, verbose: true)
