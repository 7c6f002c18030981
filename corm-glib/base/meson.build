corm_sources += files(
  'corm-calendar.c',
  'corm-cell.c',
  'corm-decimal-math.c',
  'corm-decimal-text.c',
  'corm-decimal.c',
  'corm-error.c',
  'corm-refuse.c',
  'corm-suggest.c',
  'corm-time.c',
  'corm-uuid.c',
)
corm_headers += [
  'base/corm-decimal.h',
  'base/corm-error.h',
  'base/corm-time.h',
  'base/corm-uuid.h',
  'base/corm-version.h',
]
