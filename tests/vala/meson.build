# The C that valac writes is not free of warnings, and valac warns of each nullable number.
vala_test = executable('test-vala',
  'harness.vala',
  'music.vala',
  'test-chinook.vala',
  'test-features.vala',
  'test-live.vala',
  'test-manager.vala',
  'test-mapping.vala',
  'test-query.vala',
  c_args: '-w',
  dependencies: corm_vala_deps,
  override_options: ['werror=false'],
)
test('vala', vala_test, args: ['--tap'], env: test_env, protocol: 'tap', suite: 'vala', timeout: 300)
