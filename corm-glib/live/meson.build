corm_sources += files(
  'corm-changes-replay.c',
  'corm-changes-sync.c',
  'corm-changes.c',
  'corm-history.c',
)
corm_headers += [
  'live/corm-history.h',
]
