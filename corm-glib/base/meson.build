corm_sources += files(
  'corm-cell.c',
)
corm_headers += [
  'base/corm-error.h',
  'base/corm-version.h',
]
