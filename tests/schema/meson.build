foreach name : [
  'create', 'evolution', 'existing', 'processes', 'steps', 'types', 'update',
]
  c_tests += {'schema/test-' + name: files('fixture.c', 'test-' + name + '.c')}
endforeach
