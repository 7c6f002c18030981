# PyGObject looks for gi/overrides in every folder of the search path.
python_overrides = python.get_install_dir(pure: false) / 'gi' / 'overrides'

install_data('gi/overrides/Corm.py', install_dir: python_overrides)
install_subdir('gi/overrides/_corm', install_dir: python_overrides,
  exclude_directories: '__pycache__',
)
corm_paths += [['PYTHONPATH', meson.current_source_dir()]]
