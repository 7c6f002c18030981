/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/json/library.h"

static const char classes[] =
    "class Album: filter:{name:shop, where:\"{shop} = :shop\"};" ID
    "  string title:; int shop:; int version: version; bytes cover: lazy; string notes: lazy;"
    "  list tracks: target:Track, mapped-by:album, cascade:all-remove-orphan, order-by:name, lazy;"
    "  list tags: target:Tag, many-to-many, cascade:[save-update, merge], lazy;"
    "  string secret: transient;"
    "class Track: inheritance:single-table, delete:mark, mark-property:gone,"
    "    filter:{name:cheap, where:\"{price} is null\"};" ID
    "  string name:; decimal price: precision:38, scale:2; bool gone:;"
    "  Album album: lazy, cascade:[save-update, merge];"
    "class Video < Track:; int width: nullable;"
    "class Tag:; string name: id, length:20;"
    "class Rating:; Tag tag: id; int64 user: id; bytes scan: lazy;"
    "class Review:;" ID "Rating rating: lazy;"
    "class Link:;" ID "ref next: target:Link, lazy, cascade:all;"
    "class Sample:;" ID
    "  int64 big:; double real:; decimal exact:; string text:; bytes data:; instant seen-at:;"
    "  date day:; uuid code:; sex sex:;"
    "class Plain < GObject:; plain int64 id: id; plain int size:; plain ref peer: target:Plain;";

CormModel *
library_get_model (void)
{
  static CormModel *model;

  if (model == NULL)
    model = declare_model (classes);
  return model;
}

GType
library_type (const char *name)
{
  return class_named (library_get_model (), name)->type;
}

char *
requote (const char *text)
{
  return g_strdelimit (g_strdup (text), "'", '"');
}

GObject *
read_graph (CormJson *json, const char *text)
{
  g_autofree char *document = requote (text);
  GError *error = NULL;
  GObject *root = corm_json_read (json, G_TYPE_OBJECT, document, &error);

  g_assert_no_error (error);
  return root;
}

void
assert_writes (CormJson *json, gpointer entity, const char *expected)
{
  GError *error = NULL;
  g_autofree char *written = corm_json_write (json, entity, &error);
  g_autofree char *document = requote (expected);

  g_assert_no_error (error);
  g_assert_cmpstr (written, ==, document);
}

void
graph_free (Graph *root)
{
  g_autoptr (CormJson) json = corm_json_new (library_get_model ());

  corm_json_release (json, root);
  g_assert_finalize_object (root);
}

char *
make_chain (guint length)
{
  g_autoptr (GString) text = g_string_new ("{'corm':1,'roots':[{'$ref':1}],'objects':[\n");

  for (guint i = 1; i < length; i++)
    g_string_append_printf (text, "{'$id':%u,'$type':'Link','id':0,'next':{'$ref':%u}},\n", i,
                            i + 1);
  g_string_append_printf (text, "{'$id':%u,'$type':'Link','id':0,'next':null}\n]}\n", length);
  return requote (text->str);
}
