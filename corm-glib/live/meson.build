corm_sources += files(
  'corm-block.c',
  'corm-changes-replay.c',
  'corm-changes-sync.c',
  'corm-changes.c',
  'corm-history.c',
  'corm-key-diff.c',
  'corm-key-list.c',
  'corm-live-item.c',
  'corm-live-list.c',
  'corm-live-pump.c',
  'corm-live-read.c',
)
corm_headers += [
  'live/corm-history.h',
  'live/corm-live-item.h',
  'live/corm-live-list.h',
]
