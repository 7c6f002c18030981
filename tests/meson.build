# A folder adds its C tests as c_tests += {'folder/test-name': files('test-name.c')}.
c_tests = {}

test_env = environment()
test_env.set('G_TEST_SRCDIR', meson.current_source_dir())
test_env.set('G_TEST_BUILDDIR', meson.current_build_dir())

subdir('support')
foreach folder : ['base', 'mapping', 'db', 'manager', 'query', 'schema', 'json', 'live', 'proof',
                  'fuzz', 'tool', 'python', 'gjs', 'vala']
  subdir(folder)
endforeach

foreach path, sources : c_tests
  name = path.replace('/', '-')
  test(name, executable(name, sources, dependencies: test_support_dep),
    args: ['--tap'],
    env: test_env,
    protocol: 'tap',
    suite: ['c', path.split('/')[0]],
    timeout: 300,
  )
endforeach
