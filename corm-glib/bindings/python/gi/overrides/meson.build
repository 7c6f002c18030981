install_data('Corm.py', install_dir: python_folder / 'gi/overrides')
install_subdir('_corm',
  install_dir: python_folder / 'gi/overrides',
  exclude_directories: '__pycache__',
)

# The override is complete without this extension, which is built when its headers are there.
python_dep = python.dependency(required: false, include_type: 'system')
pygobject_dep = dependency('pygobject-3.0', version: '>= 3.42', required: false,
  include_type: 'system',
)
python_speedups = []
if python_dep.found() and pygobject_dep.found()
  python_speedups += python.extension_module('_corm_speedups', speedups_sources,
    dependencies: [corm_dep, python_dep, pygobject_dep],
    install: true,
    install_dir: python_folder / 'gi/overrides',
  )
endif
