# The C that valac writes is not free of warnings.
executable('music', 'music.vala', c_args: '-w', dependencies: corm_vala_deps)
