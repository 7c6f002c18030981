corm_sources += files()
