# It reads the private description of a database, so it links the archive.
corm_tool = executable('corm',
  'corm-diagram.c',
  'corm-draft-columns.c',
  'corm-draft.c',
  'corm-listing.c',
  'corm-main.c',
  'corm-names.c',
  'corm-source.c',
  'corm-write-c.c',
  'corm-write-js.c',
  'corm-write-python.c',
  'corm-write-vala.c',
  c_args: ['-DPACKAGE_VERSION="@0@"'.format(meson.project_version())],
  dependencies: corm_internal_dep,
  install: true,
)
install_man('corm.1')
