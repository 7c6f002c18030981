# An archive, so that a test links only the parts that it uses.
test_support = static_library('test-support',
  'test-init.c',
  dependencies: corm_internal_dep,
)
test_support_dep = declare_dependency(
  link_with: test_support,
  dependencies: corm_internal_dep,
)
