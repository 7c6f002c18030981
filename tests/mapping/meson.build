c_tests += {'mapping/test-annotations': files('test-annotations.c')}
foreach name : ['test-mistakes', 'test-model', 'test-registration']
  c_tests += {'mapping/' + name: files(name + '.c', 'classes.c')}
endforeach
