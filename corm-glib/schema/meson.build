corm_sources += files(
  'corm-catalog-variant.c',
  'corm-compare-columns.c',
  'corm-compare-keys.c',
  'corm-compare-names.c',
  'corm-compare-obstacles.c',
  'corm-compare.c',
  'corm-drop.c',
  'corm-history.c',
  'corm-inspect-mysql.c',
  'corm-inspect-postgresql.c',
  'corm-inspect-sqlite.c',
  'corm-inspect.c',
  'corm-migration.c',
  'corm-schema-async.c',
  'corm-schema-plan.c',
  'corm-schema.c',
  'corm-statements.c',
  'corm-survey.c',
)
corm_headers += [
  'schema/corm-schema-plan.h',
  'schema/corm-schema.h',
]
