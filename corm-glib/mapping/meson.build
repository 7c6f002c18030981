corm_sources += files(
  'corm-declaration.c',
  'corm-keys.c',
  'corm-options.c',
  'corm-registry.c',
  'corm-syntax.c',
)
corm_headers += [
  'mapping/corm-model.h',
]
