foreach name : ['write']
  c_tests += {'db/test-' + name: files('test-' + name + '.c', 'fixture.c')}
endforeach
