adw_dep = dependency('libadwaita-1', version: '>= 1.2', include_type: 'system', required: false)

if adw_dep.found()
  # The tests drive the same window.
  music_window = files('columns.c', 'editor.c', 'track.c', 'window.c')
  music_window += gnome.compile_resources('music-resources', 'music.gresource.xml')
  music_gtk = executable('music', 'main.c', music_window, dependencies: [corm_dep, adw_dep])
endif
