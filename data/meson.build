schema = app_id + '.gschema.xml'
compiled_schemas = gnome.compile_schemas(build_by_default: true, depend_files: schema)
install_data(schema, install_dir: get_option('datadir') / 'glib-2.0' / 'schemas')

datadir = get_option('datadir')
i18n.merge_file(input: 'desktop.in', output: app_id + '.desktop', type: 'desktop', po_dir: '../po', install: true, install_dir: datadir / 'applications')
install_data(app_id + '.metainfo.xml', install_dir: datadir / 'metainfo')
install_data('mime.xml', rename: app_id + '.xml', install_dir: datadir / 'mime' / 'packages')
install_data('icon.svg', rename: app_id + '.svg', install_dir: datadir / 'icons' / 'hicolor' / 'scalable' / 'apps')
install_data('icon-symbolic.svg', rename: app_id + '-symbolic.svg', install_dir: datadir / 'icons' / 'hicolor' / 'symbolic' / 'apps')
install_data('completion.bash', rename: 'slowflow-cli', install_dir: datadir / 'bash-completion' / 'completions')
install_man('slowflow.1', 'slowflow-cli.1')

subdir('examples')
python_module = files('python/slowflow.py')
install_data(python_module, install_dir: datadir / 'slowflow' / 'python')

# The programs look for these files in ../share/slowflow, whether they are installed or not.
simulator_files = []
foreach folder, contents : {'python': python_module, 'examples': examples}
  simulator_files += custom_target(
    'copy-' + folder,
    input: contents,
    output: folder + '.stamp',
    command: ['install', '-Dvt', meson.project_build_root() / 'share' / 'slowflow' / folder, '@INPUT@'],
    capture: true,
    build_by_default: true,
  )
endforeach

gnome.post_install(glib_compile_schemas: true, update_desktop_database: true, update_mime_database: true)
