# Meson's own choice is not on Debian's search path under /usr/local, nor under ~/.local.
python_folder = run_command(python, '-c', '''
import site, sys
lib = sys.argv[1] + "/lib"
found = [path for path in site.getsitepackages() if path.startswith(lib)]
print(found[0] if found else "%s/python%d.%d/site-packages" % (lib, *sys.version_info[:2]))
''', get_option('prefix'), check: true).stdout().strip()
if get_option('python.platlibdir') != ''
  python_folder = python.get_install_dir(pure: false)
endif

speedups_sources = files('speedups/corm-speedups-slot.c', 'speedups/corm-speedups.c')

subdir('gi/overrides')

# Not beside PyGObject, where they would take the place of its own stubs.
install_subdir('hints', install_dir: get_option('datadir') / package_name / 'python')

# PyGObject looks for gi/overrides in every folder of the search path.
corm_paths += [
  ['PYTHONPATH', meson.current_source_dir()],
  ['PYTHONPATH', meson.current_build_dir()],
  ['MYPYPATH', meson.current_source_dir() / 'hints'],
]
