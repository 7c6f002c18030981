shop = files('shop-entities.c', 'shop.c')
foreach name : ['async', 'events', 'lifetime', 'merge', 'order', 'plain', 'transactions', 'verbs']
  c_tests += {'manager/test-' + name: files('test-@0@.c'.format(name)) + shop}
endforeach
