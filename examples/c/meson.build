executable('music', 'music.c', dependencies: corm_dep)
