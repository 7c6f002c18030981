foreach folder : ['support', 'base', 'mapping', 'db', 'manager', 'query', 'schema', 'json', 'live']
  subdir(folder)
endforeach
