corm_vapi = gnome.generate_vapi(package_name,
  sources: [corm_gir[0], vapi_custom_sources],
  packages: ['gio-2.0', 'libgda-5.0', 'libxml-2.0'],
  metadata_dirs: vapi_metadata_dir,
  install: true,
)
corm_vala_deps = [corm_dep, corm_vapi, dependency('libxml-2.0')]
