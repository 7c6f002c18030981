# An archive, so that a test links only the parts that it uses.
test_support = static_library('test-support',
  'test-chinook.c',
  'test-db.c',
  'test-init.c',
  'test-schema.c',
  'test-server.c',
  'test-sql.c',
  c_args: ['-DTEST_SOURCE_ROOT="@0@"'.format(meson.project_source_root())],
  dependencies: corm_internal_dep,
)
test_support_dep = declare_dependency(link_with: test_support, dependencies: corm_internal_dep)
