library_sources = files('library.c', '../mapping/classes.c')

foreach name : ['test-documents', 'test-manager', 'test-relations']
  c_tests += {'json/' + name: files(name + '.c') + library_sources}
endforeach
