subdir('c')
foreach language, wanted : languages
  if wanted
    subdir(language)
  endif
endforeach
subdir('gtk')
