examples_dir = datadir / 'slowflow' / 'examples'
examples = files('index')
install_data(examples, install_dir: examples_dir)
