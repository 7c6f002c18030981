foreach name : ['create', 'evolution', 'existing', 'processes', 'steps', 'update']
  c_tests += {'schema/test-' + name: files('fixture.c', 'test-' + name + '.c')}
endforeach
