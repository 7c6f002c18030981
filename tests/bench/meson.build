# tests/bench/run builds these. They are no tests, and need the peers' development files.
peer_deps = [
  dependency('gom-1.0', required: false, disabler: true, include_type: 'system'),
  dependency('libpq', required: false, disabler: true, include_type: 'system'),
]
programs = [executable('bench',
  'bench-corm.c',
  'bench-gom.c',
  'bench-libpq.c',
  'bench-sqlite.c',
  'bench.c',
  'objects.c',
  dependencies: [corm_dep, sqlite_dep, peer_deps],
  build_by_default: false,
)]
if have_vala
  programs += executable('bench-vala', 'bench.vala',
    c_args: '-w',
    dependencies: corm_vala_deps,
    build_by_default: false,
  )
endif
if have_python and have_vala
  alias_target('bench-all', programs, corm_gir, python_speedups)
endif
