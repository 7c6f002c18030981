corm_sources += files(
  'corm-access.c',
  'corm-collection-items.c',
  'corm-collection.c',
  'corm-entity.c',
  'corm-event.c',
  'corm-key.c',
  'corm-link.c',
  'corm-rules.c',
  'corm-slot-install.c',
  'corm-slot-named.c',
  'corm-slot.c',
  'corm-tracker.c',
  'corm-validation.c',
)
corm_headers += [
  'entity/corm-collection.h',
  'entity/corm-entity.h',
  'entity/corm-event.h',
  'entity/corm-validation.h',
]
