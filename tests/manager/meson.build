shop = files('shop-entities.c', 'shop.c')
foreach name : ['async', 'detached', 'events', 'lifetime', 'merge', 'order', 'plain', 'transactions',
                'verbs']
  c_tests += {'manager/test-' + name: files('test-@0@.c'.format(name)) + shop}
endforeach
c_tests += {'manager/test-history': files('test-history.c', '../mapping/classes.c') + shop}
c_tests += {'manager/test-model': files('reference.c', 'test-model.c', 'world.c') + shop}
