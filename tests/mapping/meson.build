c_tests += {'mapping/test-annotations': files('test-annotations.c')}
foreach name : ['test-mistakes', 'test-model', 'test-registration']
  c_tests += {'mapping/' + name: files(name + '.c', 'classes.c')}
endforeach
foreach name : ['test-associations', 'test-columns', 'test-dates', 'test-deletes', 'test-generators',
                'test-inheritance', 'test-lookups']
  c_tests += {'mapping/' + name: files(name + '.c', 'classes.c', 'scene.c')}
endforeach
