core_resources = gnome.compile_resources(
  'core-resources',
  configure_file(input: 'core.gresource.xml.in', output: '@BASENAME@', configuration: names),
  c_name: 'sf_core',
)

app_resources = gnome.compile_resources(
  'app-resources',
  configure_file(input: 'app.gresource.xml.in', output: '@BASENAME@', configuration: names),
  c_name: 'sf_app',
  source_dir: ['.', '..'],
)
