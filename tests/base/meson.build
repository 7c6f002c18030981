foreach name : ['codec', 'converter', 'dates', 'decimal', 'types']
  c_tests += {'base/test-' + name: files('test-@0@.c'.format(name), 'test-codec-support.c')}
endforeach
