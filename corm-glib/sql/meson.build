subdir('dialect')
subdir('select')
subdir('ddl')
