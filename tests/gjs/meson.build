foreach name : ['chinook', 'features', 'lifetime', 'live', 'manager', 'mapping', 'query', 'schema',
                'values']
  test('gjs-' + name, find_program('env'),
    args: ['G_DEBUG=fatal-warnings', gjs.full_path(), '-m', files('test-@0@.js'.format(name))],
    depends: corm_gir,
    env: test_env,
    protocol: 'tap',
    suite: 'gjs',
    timeout: 300,
  )
endforeach
