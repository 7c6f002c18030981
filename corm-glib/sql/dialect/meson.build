corm_sources += files(
  'corm-counter-sql.c',
  'corm-dialect-mysql.c',
  'corm-dialect-postgresql.c',
  'corm-dialect-sqlite.c',
  'corm-plain-sql.c',
  'corm-sql.c',
  'corm-write-sql.c',
)
