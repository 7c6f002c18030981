corm_sources += files(
  'corm-json-graph.c',
  'corm-json-parse.c',
  'corm-json-read.c',
  'corm-json-value.c',
  'corm-json-write.c',
  'corm-json.c',
  'corm-proxy.c',
)
corm_headers += [
  'json/corm-json.h',
  'json/corm-proxy.h',
]
