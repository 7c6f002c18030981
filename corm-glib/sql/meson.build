subdir('dialect')
subdir('select')
subdir('ddl')
corm_sources += files('corm-row-sql.c')
