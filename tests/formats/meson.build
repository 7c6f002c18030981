c_tests += {
  'formats/test-formats': files('test-formats.c', 'sample.c', '../mapping/classes.c',
                                '../mapping/scene.c'),
}
