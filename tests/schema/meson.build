foreach name : [
  'create', 'evolution', 'existing', 'ids', 'obstacles', 'processes', 'renames', 'sequences',
  'steps', 'types', 'unseen', 'update',
]
  c_tests += {'schema/test-' + name: files('fixture.c', 'test-' + name + '.c')}
endforeach
