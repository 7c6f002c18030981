bindings_option = get_option('bindings').require(have_introspection,
  error_message: 'The bindings need introspection',
)

# The first python3 on the path is often a private one that lacks PyGObject.
python_module = import('python')
python = python_module.find_installation(get_option('python'), modules: ['gi'],
  required: bindings_option.allowed() ? false : bindings_option,
)
if not python.found()
  python = python_module.find_installation('/usr/bin/python3', modules: ['gi'],
    required: bindings_option,
  )
endif
have_python = python.found()

gjs = find_program('gjs', required: bindings_option)
have_gjs = gjs.found()

have_vala = (find_program('vapigen', required: bindings_option).found()
             and add_languages('vala', native: false, required: bindings_option))

languages = {'python': have_python, 'gjs': have_gjs, 'vala': have_vala}
foreach language, wanted : languages
  if wanted
    subdir(language)
  endif
endforeach
