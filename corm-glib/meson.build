# Each folder adds its files to these lists. A folder uses only the folders before it.
corm_sources = []
corm_headers = []

foreach folder : ['base', 'mapping', 'entity', 'sql', 'db', 'manager', 'query', 'schema', 'json',
                  'live']
  subdir(folder)
endforeach

includes = []
foreach header : corm_headers
  includes += '#include "corm-glib/@0@"'.format(header)
endforeach
umbrella = configure_file(
  input: 'corm-glib.h.in',
  output: 'corm-glib.h',
  configuration: {'INCLUDES': '\n'.join(includes)},
)

corm_deps = [gio_dep, gda_dep, sqlite_dep, json_dep, math_dep]

# The tests link this archive, so that they can reach private functions.
corm_static = static_library('corm-internal', corm_sources,
  c_args: ['-DG_LOG_DOMAIN="Corm"'],
  dependencies: corm_deps,
  include_directories: root_include,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
corm_internal_dep = declare_dependency(
  link_with: corm_static,
  dependencies: corm_deps,
  include_directories: root_include,
)
